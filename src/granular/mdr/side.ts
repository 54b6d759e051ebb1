// One elastic–plastic sphere against a rigid flat: Zunker and Kamrin, J. Mech. Phys. Solids 183, 105492 (2024).
import type { Vector3 } from "../../core/vector.js";
import { holds, type Indenter, peel, plainRadius, repulsion, stuckForce } from "./indenter.js";
import { bulkModulus, type MdrMaterial, PARTICLE, planeStrainModulus, SIDE } from "./state.js";

export interface Side {
  readonly material: MdrMaterial;
  /** A SIDE record. */
  readonly memory: Float64Array;
  /** A PARTICLE record. */
  readonly particle: Float64Array;
  /** The apparent radius. */
  readonly radius: number;
  readonly overlap: number;
  /** w, what is left of the contact after screening. */
  readonly weight: number;
  readonly normal: Vector3;
}

export interface SideResponse {
  /** P */
  readonly force: number;
  readonly area: number;
  readonly dampingRadius: number;
}

/** The share of the contact radius that sticks. It keeps the neck off the indenter's vertical edge. */
const STUCK_SHARE = 0.99;

function elasticShape({ radius, overlap }: Side, indentation: number, maxIndentation: number) {
  return {
    height: 4 * radius,
    width: 2 * radius,
    depth: indentation,
    maxRadius: Math.sqrt(maxIndentation * radius),
    area: Math.max(Math.PI * overlap * radius, 0),
    plasticDepth: 0,
  };
}

function plasticShape(side: Side, indentation: number, maxIndentation: number, hardness: number) {
  const { material, radius, overlap, memory } = side;
  const modulus = planeStrainModulus(material);
  const nu = material.poissonRatio;
  const shearModulus = material.youngsModulus / (2 * (1 + nu));
  const squared = 2 * maxIndentation * radius - maxIndentation ** 2 + memory[SIDE.areaOffset] / Math.PI;
  const maxRadius = Math.sqrt(squared);
  const height = (4 * hardness * maxRadius) / modulus;
  const width = 2 * maxRadius;
  // Δ: how far the sphere's centre springs back on unloading.
  const z = radius - maxIndentation + height / 2;
  const h = Math.sqrt(squared + z * z);
  const springBack =
    (modulus * height * width * (2 * squared * (nu - 1) + (1 - 2 * nu) * z * (h - z))) /
    (16 * squared * shearModulus * h);
  return {
    height,
    width,
    depth: (indentation - maxIndentation + height / 2 + springBack) / (1 + (2 * springBack) / height),
    maxRadius,
    area: Math.max(Math.PI * (2 * overlap * radius - overlap ** 2) + memory[SIDE.areaOffset], 0),
    plasticDepth: maxIndentation - height / 2 - springBack,
  };
}

/** The indenter's force, the adhesive radius to store, and the radius that damping uses. */
function press(indenter: Indenter, storedRadius: number, maxRadius: number, isLoading: boolean) {
  const plain = plainRadius(indenter);
  const free = () => repulsion(indenter, indenter.depth);
  if (indenter.surfaceEnergy === 0) return { force: free(), adhesiveRadius: plain, dampingRadius: plain };
  const stuck = Math.min(storedRadius, STUCK_SHARE * maxRadius);
  if (isLoading || plain >= stuck) return { force: free(), adhesiveRadius: STUCK_SHARE * plain, dampingRadius: stuck };
  if (holds(indenter, stuck)) {
    return { force: stuckForce(indenter, stuck), adhesiveRadius: storedRadius, dampingRadius: stuck };
  }
  const peeled = peel(indenter, stuck);
  return { force: peeled > 0 ? stuckForce(indenter, peeled) : 0, adhesiveRadius: peeled, dampingRadius: peeled };
}

/** u and b. In the bulk regime, what the whole surface advances goes into compression and not into indentation. */
function splitOverlap({ material, memory, particle, overlap }: Side, meanAdvance: number) {
  const change = overlap - memory[SIDE.overlap];
  const [indentation, bulk] = [memory[SIDE.indentation], memory[SIDE.bulk]];
  if (particle[PARTICLE.freeShare] >= material.bulkThreshold) return { indentation: indentation + change, bulk };
  return {
    indentation: indentation + Math.min(change - meanAdvance, overlap - indentation),
    bulk: Math.max(bulk + meanAdvance, 0),
  };
}

/** Adds the side to its particle's sums. `flows` says that it deforms plastically, which makes the particle swell. */
function addToParticle(side: Side, force: number, area: number, swept: number, flows: boolean): void {
  const { material, memory, particle, radius, overlap, weight, normal } = side;
  const original = particle[PARTICLE.originalRadius];
  const originalOverlap = overlap - (radius - original);
  const stress = (-weight * force * (original - originalOverlap)) / particle[PARTICLE.elasticVolume];
  const strain = stress / (3 * bulkModulus(material));
  particle[PARTICLE.area] += weight * area;
  particle[PARTICLE.areaChange] += weight * (area - 2 * Math.PI * radius * swept);
  particle[PARTICLE.capVolume] += (Math.PI * overlap ** 2 * (3 * radius - overlap)) / 3;
  particle[PARTICLE.strain] += strain;
  for (let axis = 0; axis < 3; axis++) particle[PARTICLE.stressX + axis] += stress * normal[axis] ** 2;
  if (flows) {
    const section = 2 * originalOverlap * original - originalOverlap ** 2 + radius ** 2 - original ** 2;
    particle[PARTICLE.growthNumerator] -=
      (4 / 3) * Math.PI * original ** 3 * (strain - memory[SIDE.strain]) +
      Math.PI * weight * (originalOverlap - memory[SIDE.originalOverlap]) * section;
    particle[PARTICLE.growthDenominator] += 2 * Math.PI * weight * radius * (originalOverlap + radius - original);
  }
  memory[SIDE.originalOverlap] = originalOverlap;
  memory[SIDE.strain] = strain;
  memory[SIDE.weightedArea] = weight * area;
}

export function pressSide(side: Side, advance: boolean): SideResponse {
  const { material, memory, particle, radius } = side;
  const modulus = planeStrainModulus(material);
  const { indentation, bulk } = splitOverlap(side, advance ? particle[PARTICLE.meanAdvance] : 0);
  const maxIndentation = Math.max(memory[SIDE.maxIndentation], indentation);
  memory[SIDE.maxIndentation] = maxIndentation;
  const isLoading = indentation === maxIndentation;
  const hardness = material.yieldStress * (1 + 1.75 * Math.exp((-4.4 * maxIndentation) / radius));
  const hertzPressure = (4 * modulus * Math.sqrt(indentation / radius)) / (3 * Math.PI);
  if (advance && isLoading && !memory[SIDE.hasYielded] && hertzPressure > hardness) {
    memory[SIDE.hasYielded] = 1;
    memory[SIDE.areaOffset] = Math.PI * indentation * (indentation - radius);
  }
  const isPlastic = memory[SIDE.hasYielded] !== 0;
  const { height, width, depth, maxRadius, area, plasticDepth } = isPlastic
    ? plasticShape(side, indentation, maxIndentation, hardness)
    : elasticShape(side, indentation, maxIndentation);
  const indenter = { height, width, depth, modulus, surfaceEnergy: material.surfaceEnergy };
  const pressed = press(indenter, memory[SIDE.adhesiveRadius], maxRadius, isLoading);
  const compression = (particle[PARTICLE.lastArea] * bulk * area) / particle[PARTICLE.geometricVolume];
  const force = pressed.force + (compression > 0 ? bulkModulus(material) * compression : 0);
  if (advance) {
    addToParticle(side, force, area, maxIndentation + bulk, isPlastic && isLoading && pressed.force > 0);
    memory[SIDE.overlap] = side.overlap;
    memory[SIDE.indentation] = indentation;
    memory[SIDE.bulk] = bulk;
    memory[SIDE.plasticDepth] = plasticDepth;
    memory[SIDE.adhesiveRadius] = pressed.adhesiveRadius;
  }
  return { force, area, dampingRadius: pressed.dampingRadius };
}
