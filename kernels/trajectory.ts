// One trajectory for each GPU.js thread, in float32: the method of src/ccs/flight.ts and src/ccs/potential.ts, on the
// tables of src/ccs/kernel.ts. It is one function of scalars, because the WebAssembly mode cannot call a function that
// returns several numbers. The force is written once: each turn of the main loop evaluates it at the trial point, for
// the start of the shot (phase 0), the middle of a step (1) or its end (2).

interface TrajectoryThread {
  readonly thread: { readonly x: number };
  /** `axisCount` is 0 for an atom, 1 for a rotor and 3 for the average over three axes. */
  readonly constants: { readonly atomCount: number; readonly isExp6: number; readonly axisCount: number };
}

/**
 * `gas` holds halfLength, endCharge, induction, orientationEnergy, coreStiffness and inertia; `job` holds the task,
 * stepScale, energyTolerance and maxSteps. Task 0 returns 1 − cos χ, the ending and the steps. Tasks 1 and 2 return the
 * energies and the force at the point that stands in the place of the shot's spin.
 */
export function trajectoryKernel(
  this: TrajectoryThread,
  atoms: Float32Array,
  shots: Float32Array,
  gas: Float32Array,
  job: Float32Array,
): number[] {
  const shot = this.thread.x * 16;
  const task = job[0];
  const halfLength = gas[0];
  const endCharge = gas[1];
  const induction = gas[2];
  const kT = gas[3];
  const stiffness = gas[4];
  const inertia = gas[5];
  let pull = 0.5;
  if (this.constants.axisCount > 0 && this.constants.axisCount < 2) pull = 0.05;
  const energy = shots[shot];
  const impact = shots[shot + 1];
  const startRadius = shots[shot + 2];
  const acrossX = shots[shot + 4];
  const acrossY = shots[shot + 5];
  const acrossZ = shots[shot + 6];
  const beamX = shots[shot + 7];
  const beamY = shots[shot + 8];
  const beamZ = shots[shot + 9];

  // The last state that passed the energy check: position, velocity, acceleration and jerk; then a rotor's axis, its
  // angular velocity, and the two derivatives of that.
  const depth = Math.sqrt(startRadius * startRadius - impact * impact);
  let xX = acrossX * impact + beamX * depth;
  let xY = acrossY * impact + beamY * depth;
  let xZ = acrossZ * impact + beamZ * depth;
  let vX = -beamX * Math.sqrt(2 * energy);
  let vY = -beamY * Math.sqrt(2 * energy);
  let vZ = -beamZ * Math.sqrt(2 * energy);
  let aX = 0;
  let aY = 0;
  let aZ = 0;
  let jX = 0;
  let jY = 0;
  let jZ = 0;
  let uX = shots[shot + 10];
  let uY = shots[shot + 11];
  let uZ = shots[shot + 12];
  let wX = shots[shot + 13];
  let wY = shots[shot + 14];
  let wZ = shots[shot + 15];
  let waX = 0;
  let waY = 0;
  let waZ = 0;
  let wjX = 0;
  let wjY = 0;
  let wjZ = 0;
  if (task > 0.5) {
    xX = wX;
    xY = wY;
    xZ = wZ;
  }
  const total = energy + 0.5 * inertia * (wX * wX + wY * wY + wZ * wZ);

  // The trial point and axis, the force and angular acceleration at the middle of the step, and the first direction.
  let pX = xX;
  let pY = xY;
  let pZ = xZ;
  let eX = uX;
  let eY = uY;
  let eZ = uZ;
  let mX = 0;
  let mY = 0;
  let mZ = 0;
  let wmX = 0;
  let wmY = 0;
  let wmZ = 0;
  let inX = 0;
  let inY = 0;
  let inZ = 0;
  let windingX = 0;
  let windingY = 0;
  let windingZ = 0;
  let phase = 0;
  let h = 0;
  let caution = 1;
  let lastError = 0;
  let lastGap = 0;
  let lastPotential = 0;
  let steps = 0;
  let touchedCore = 0;
  let result0 = 1;
  let result1 = 2;
  let result2 = 0;

  for (let turn = 0; turn < 16000000; turn++) {
    // At the centre: its charge, the cores, and the field E = Σ q d/d³ with its tensor Σ q d⊗d/d⁵.
    let potential = 0;
    let gap = 1000000;
    let inCore = 0;
    let fX = 0;
    let fY = 0;
    let fZ = 0;
    let fieldX = 0;
    let fieldY = 0;
    let fieldZ = 0;
    let diagonalX = 0;
    let diagonalY = 0;
    let diagonalZ = 0;
    let offX = 0;
    let offY = 0;
    let offZ = 0;
    for (let atom = 0; atom < this.constants.atomCount; atom++) {
      const row = atom * 12;
      const dX = pX - atoms[row];
      const dY = pY - atoms[row + 1];
      const dZ = pZ - atoms[row + 2];
      const separation = Math.sqrt(dX * dX + dY * dY + dZ * dZ);
      const inverse = 1 / separation;
      const overD = atoms[row + 3] * inverse;
      const overD3 = overD * inverse * inverse;
      const overD5 = overD3 * inverse * inverse;
      gap = Math.min(gap, separation - atoms[row + 10]);
      fieldX += overD3 * dX;
      fieldY += overD3 * dY;
      fieldZ += overD3 * dZ;
      diagonalX += overD5 * dX * dX;
      diagonalY += overD5 * dY * dY;
      diagonalZ += overD5 * dZ * dZ;
      offX += overD5 * dY * dZ;
      offY += overD5 * dZ * dX;
      offZ += overD5 * dX * dY;
      const ratio = atoms[row + 11] * inverse;
      const inside = Math.max(ratio * ratio - 1, 0);
      const push = 6 * stiffness * inside * inside * (inside + 1) * inverse * inverse;
      inCore += inside;
      potential += stiffness * inside * inside * inside - 2 * endCharge * overD;
      fX += push * dX;
      fY += push * dY;
      fZ += push * dZ;
    }
    const alongField = 2 * induction * (diagonalX + diagonalY + diagonalZ) - 2 * endCharge;
    potential -= induction * (fieldX * fieldX + fieldY * fieldY + fieldZ * fieldZ);
    fX += alongField * fieldX - 6 * induction * (diagonalX * fieldX + offZ * fieldY + offY * fieldZ);
    fY += alongField * fieldY - 6 * induction * (diagonalY * fieldY + offX * fieldZ + offZ * fieldX);
    fZ += alongField * fieldZ - 6 * induction * (diagonalZ * fieldZ + offY * fieldX + offX * fieldY);

    // The sites: 0 is the centre, and the others are the ends in pairs. Each pair joins a running Boltzmann average.
    let lowest = 1000000;
    let weights = 0;
    let meanEnergy = 0;
    let pairEnergy = 0;
    let isSecondEnd = 0;
    let axis = 0;
    let meanX = 0;
    let meanY = 0;
    let meanZ = 0;
    let pairX = 0;
    let pairY = 0;
    let pairZ = 0;
    let spinUpX = 0;
    let spinUpY = 0;
    let spinUpZ = 0;
    for (let site = 0; site < 1 + 2 * this.constants.axisCount; site++) {
      if (site > 0 || this.constants.axisCount < 3) {
        const isEnd = Math.min(site, 1);
        const reach = isEnd * halfLength * (1 - 2 * isSecondEnd);
        const charge = isEnd * endCharge;
        let armX = eX * reach;
        let armY = eY * reach;
        let armZ = eZ * reach;
        if (this.constants.axisCount > 1) {
          const first = Math.max(1 - axis, 0);
          const third = Math.max(axis - 1, 0);
          armX = reach * (first * acrossX + (1 - first - third) * beamX + third * (acrossY * beamZ - acrossZ * beamY));
          armY = reach * (first * acrossY + (1 - first - third) * beamY + third * (acrossZ * beamX - acrossX * beamZ));
          armZ = reach * (first * acrossZ + (1 - first - third) * beamZ + third * (acrossX * beamY - acrossY * beamX));
        }
        let siteEnergy = 0;
        let siteX = 0;
        let siteY = 0;
        let siteZ = 0;
        for (let other = 0; other < this.constants.atomCount; other++) {
          const at = other * 12;
          const term = at + 4 + 3 * isEnd;
          const sX = pX + armX - atoms[at];
          const sY = pY + armY - atoms[at + 1];
          const sZ = pZ + armZ - atoms[at + 2];
          const span = Math.sqrt(sX * sX + sY * sY + sZ * sZ);
          const inverse2 = 1 / (span * span);
          const inverse6 = inverse2 * inverse2 * inverse2;
          let steepness = 12;
          let repulsion = atoms[term] * inverse6 * inverse6;
          if (this.constants.isExp6 > 0) {
            steepness = Math.LN2 * atoms[term + 2] * span;
            // e^x as (e^(x/32))^32. Math.exp would leave WebAssembly for JavaScript, one lane at a time.
            const t = Math.max(Math.min(Math.LN2 * atoms[term] - steepness, 32), -32) / 32;
            repulsion =
              1 + t * (1 + t * (0.5 + t * (0.16666667 + t * (0.04166667 + t * (0.00833333 + t * 0.00138889)))));
            repulsion *= repulsion;
            repulsion *= repulsion;
            repulsion *= repulsion;
            repulsion *= repulsion;
            repulsion *= repulsion;
          }
          const dispersion = atoms[term + 1] * inverse6;
          const coulomb = charge * atoms[at + 3] * span * inverse2;
          const overDistance = (steepness * repulsion - 6 * dispersion + coulomb) * inverse2;
          siteEnergy += repulsion - dispersion + coulomb;
          siteX += overDistance * sX;
          siteY += overDistance * sY;
          siteZ += overDistance * sZ;
        }
        if (site < 1) {
          potential += siteEnergy;
          fX += siteX;
          fY += siteY;
          fZ += siteZ;
        } else {
          pairEnergy += siteEnergy;
          pairX += siteX;
          pairY += siteY;
          pairZ += siteZ;
          spinUpX += (armY * siteZ - armZ * siteY) / inertia;
          spinUpY += (armZ * siteX - armX * siteZ) / inertia;
          spinUpZ += (armX * siteY - armY * siteX) / inertia;
          if (isSecondEnd > 0.5) {
            const least = Math.min(lowest, pairEnergy);
            const kept = Math.exp(Math.max((least - lowest) / kT, -80));
            const weight = Math.exp(Math.max((least - pairEnergy) / kT, -80));
            lowest = least;
            weights = weights * kept + weight;
            meanEnergy = meanEnergy * kept + weight * pairEnergy;
            meanX = meanX * kept + weight * pairX;
            meanY = meanY * kept + weight * pairY;
            meanZ = meanZ * kept + weight * pairZ;
            pairEnergy = 0;
            pairX = 0;
            pairY = 0;
            pairZ = 0;
            axis += 1;
          }
          isSecondEnd = 1 - isSecondEnd;
        }
      }
    }
    let averaged = potential;
    if (this.constants.axisCount > 0) {
      averaged += meanEnergy / weights;
      potential += lowest - kT * Math.log(weights / axis);
      fX += meanX / weights;
      fY += meanY / weights;
      fZ += meanZ / weights;
    }
    if (this.constants.axisCount > 1) {
      spinUpX = 0;
      spinUpY = 0;
      spinUpZ = 0;
    }
    if (task > 0.5) {
      result0 = task > 1.5 ? fX : averaged;
      result1 = task > 1.5 ? fY : potential;
      result2 = fZ;
      break;
    }

    // The turn of a rotor from its last good axis to the next trial point, and the time that it takes.
    let angleX = 0;
    let angleY = 0;
    let angleZ = 0;
    let time = h;
    if (phase > 0.5 && phase < 1.5) {
      mX = fX;
      mY = fY;
      mZ = fZ;
      wmX = spinUpX;
      wmY = spinUpY;
      wmZ = spinUpZ;
      pX = xX + h * (vX + (h / 6) * (aX + 2 * mX));
      pY = xY + h * (vY + (h / 6) * (aY + 2 * mY));
      pZ = xZ + h * (vZ + (h / 6) * (aZ + 2 * mZ));
      angleX = h * (wX + (h / 6) * (waX + 2 * wmX));
      angleY = h * (wY + (h / 6) * (waY + 2 * wmY));
      angleZ = h * (wZ + (h / 6) * (waZ + 2 * wmZ));
      phase = 2;
    } else {
      let nextVX = vX + (h / 6) * (aX + 4 * mX + fX);
      let nextVY = vY + (h / 6) * (aY + 4 * mY + fY);
      let nextVZ = vZ + (h / 6) * (aZ + 4 * mZ + fZ);
      let nextWX = wX + (h / 6) * (waX + 4 * wmX + spinUpX);
      let nextWY = wY + (h / 6) * (waY + 4 * wmY + spinUpY);
      let nextWZ = wZ + (h / 6) * (waZ + 4 * wmZ + spinUpZ);
      const alongAxis = nextWX * eX + nextWY * eY + nextWZ * eZ;
      nextWX -= alongAxis * eX;
      nextWY -= alongAxis * eY;
      nextWZ -= alongAxis * eZ;
      if (phase < 0.5) {
        // The radial speed gained on the way in.
        const radial = (vX * pX + vY * pY + vZ * pZ) / startRadius;
        const gained = (-Math.sqrt(Math.max(radial * radial - 2 * potential, 0)) - radial) / startRadius;
        nextVX += gained * pX;
        nextVY += gained * pY;
        nextVZ += gained * pZ;
      }
      const kinetic =
        0.5 *
        (nextVX * nextVX +
          nextVY * nextVY +
          nextVZ * nextVZ +
          inertia * (nextWX * nextWX + nextWY * nextWY + nextWZ * nextWZ));
      const error = kinetic + potential - total;
      // Shaders may assume that there is no NaN, so a step that blew up is also caught by its size.
      if (phase < 0.5 || (Math.abs(error - lastError) < job[2] * (total + kinetic) && kinetic < 1000000)) {
        const factor = 1 - (pull * error * kinetic) / (kinetic * kinetic + 0.04 * total * total + 4 * error * error);
        let perTime = 0;
        if (phase > 0.5) perTime = 1 / h;
        jX = (aX - 4 * mX + 3 * fX) * perTime;
        jY = (aY - 4 * mY + 3 * fY) * perTime;
        jZ = (aZ - 4 * mZ + 3 * fZ) * perTime;
        wjX = (waX - 4 * wmX + 3 * spinUpX) * perTime;
        wjY = (waY - 4 * wmY + 3 * spinUpY) * perTime;
        wjZ = (waZ - 4 * wmZ + 3 * spinUpZ) * perTime;
        const perRadius2 = Math.min(phase, 1) / (xX * xX + xY * xY + xZ * xZ + 1);
        windingX += (xY * pZ - xZ * pY) * perRadius2;
        windingY += (xZ * pX - xX * pZ) * perRadius2;
        windingZ += (xX * pY - xY * pX) * perRadius2;
        xX = pX;
        xY = pY;
        xZ = pZ;
        vX = nextVX * factor;
        vY = nextVY * factor;
        vZ = nextVZ * factor;
        aX = fX;
        aY = fY;
        aZ = fZ;
        uX = eX;
        uY = eY;
        uZ = eZ;
        wX = nextWX * factor;
        wY = nextWY * factor;
        wZ = nextWZ * factor;
        waX = spinUpX;
        waY = spinUpY;
        waZ = spinUpZ;
        lastError = error + kinetic * (factor * factor - 1);
        lastGap = Math.max(gap, 0);
        lastPotential = potential;
        touchedCore += inCore;
        caution = Math.min(1.4 * caution, 1);
      } else {
        caution *= 0.5;
      }

      const speed2 = vX * vX + vY * vY + vZ * vZ;
      const outward = xX * vX + xY * vY + xZ * vZ;
      const radius2 = xX * xX + xY * xY + xZ * xZ;
      if (phase < 0.5 || (radius2 > startRadius * startRadius && outward > 0 && speed2 > -8 * lastPotential)) {
        // The direction at infinity, before the collision or after it.
        const asideX = (xX - (vX * outward) / speed2) / Math.sqrt(radius2);
        const asideY = (xY - (vY * outward) / speed2) / Math.sqrt(radius2);
        const asideZ = (xZ - (vZ * outward) / speed2) / Math.sqrt(radius2);
        const w2 = asideX * asideX + asideY * asideY + asideZ * asideZ;
        const series = 0.2 + w2 * (0.07142857 + w2 * (0.04166667 + w2 * 0.05681818));
        const impulse = ((phase - 1) * 2 * series * lastPotential) / (0.5 * speed2 + lastPotential);
        const farX = vX / Math.sqrt(speed2) + asideX * impulse;
        const farY = vY / Math.sqrt(speed2) + asideY * impulse;
        const farZ = vZ / Math.sqrt(speed2) + asideZ * impulse;
        const size = Math.sqrt(farX * farX + farY * farY + farZ * farZ);
        if (phase > 0.5) {
          const turnedX = farX / size - inX;
          const turnedY = farY / size - inY;
          const turnedZ = farZ / size - inZ;
          result0 = 0.5 * (turnedX * turnedX + turnedY * turnedY + turnedZ * turnedZ);
          result1 = Math.sign(touchedCore);
          break;
        }
        inX = farX / size;
        inY = farY / size;
        inZ = farZ / size;
      }
      // LONGEST_WINDING of src/ccs/flight.ts.
      if (windingX * windingX + windingY * windingY + windingZ * windingZ > 314.16 * 314.16) {
        result1 = Math.sign(touchedCore);
        break;
      }
      if (steps >= job[3] || caution < 0.000001) break;

      const stride = job[1] * caution * (0.25 + 0.4 * Math.min((2 * total) / speed2, 1) + 0.6 * lastGap);
      const sweep = job[1] * caution * (0.7 + 0.1 * lastGap);
      const rate2 = wX * wX + wY * wY + wZ * wZ + 3 * sweep * Math.sqrt(waX * waX + waY * waY + waZ * waZ);
      h = Math.min(
        stride / Math.sqrt(speed2 + 3 * stride * Math.sqrt(aX * aX + aY * aY + aZ * aZ)),
        sweep / Math.sqrt(rate2 + 1e-20),
      );
      time = 0.5 * h;
      pX = xX + time * (vX + (h / 4) * (aX + (h / 6) * jX));
      pY = xY + time * (vY + (h / 4) * (aY + (h / 6) * jY));
      pZ = xZ + time * (vZ + (h / 4) * (aZ + (h / 6) * jZ));
      angleX = time * (wX + (h / 4) * (waX + (h / 6) * wjX));
      angleY = time * (wY + (h / 4) * (waY + (h / 6) * wjY));
      angleZ = time * (wZ + (h / 4) * (waZ + (h / 6) * wjZ));
      wmX = waX;
      wmY = waY;
      wmZ = waZ;
      phase = 1;
      steps += 1;
      result2 = steps;
    }

    if (this.constants.axisCount > 0 && this.constants.axisCount < 2) {
      const spinX = angleX - ((time * time * time) / 12) * (wY * wmZ - wZ * wmY);
      const spinY = angleY - ((time * time * time) / 12) * (wZ * wmX - wX * wmZ);
      const spinZ = angleZ - ((time * time * time) / 12) * (wX * wmY - wY * wmX);
      const halfAngle = 0.5 * Math.sqrt(spinX * spinX + spinY * spinY + spinZ * spinZ) + 1e-20;
      const sine = Math.sin(halfAngle) / (2 * halfAngle);
      const cosine = Math.cos(halfAngle);
      const innerX = sine * (spinY * uZ - spinZ * uY) + cosine * uX;
      const innerY = sine * (spinZ * uX - spinX * uZ) + cosine * uY;
      const innerZ = sine * (spinX * uY - spinY * uX) + cosine * uZ;
      eX = uX + 2 * sine * (spinY * innerZ - spinZ * innerY);
      eY = uY + 2 * sine * (spinZ * innerX - spinX * innerZ);
      eZ = uZ + 2 * sine * (spinX * innerY - spinY * innerX);
      const norm = Math.sqrt(eX * eX + eY * eY + eZ * eZ);
      eX /= norm;
      eY /= norm;
      eZ /= norm;
    }
  }
  return [result0, result1, result2];
}
