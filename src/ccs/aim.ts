// Turns Sobol points into shots. A shot's weight is 2πb over its density in b and ln E, so that the mean of
// weight × (1 − cos χ) × f(E) is ∫ Q₁(E) f(E) d ln E whatever the densities are.
import { sobolCoordinate } from "../core/sobol.js";
import { addScaled, cross, scale, type Vector3 } from "../core/vector.js";
import { type Batch, type Beam, ENERGY_BIN, SHOT } from "./kernel.js";

/** How far the ion's shadow, widened by `margin`, reaches along `across`. */
function outlineEdge({ outline, coarseness }: Beam, across: Vector3, sideways: Vector3, margin: number): number {
  let edge = 1 + margin;
  for (let row = 0; row < outline.length; row += 4) {
    const aside = outline[row] * sideways[0] + outline[row + 1] * sideways[1] + outline[row + 2] * sideways[2];
    const halfChord2 = (outline[row + 3] + margin) ** 2 - Math.max(Math.abs(aside) - coarseness, 0) ** 2;
    if (halfChord2 <= 0) continue;
    const ahead = outline[row] * across[0] + outline[row + 1] * across[1] + outline[row + 2] * across[2];
    edge = Math.max(edge, ahead + Math.sqrt(halfChord2));
  }
  return edge;
}

/**
 * Uniform in b² up to the edge. Beyond it the density goes on as (1 + (b − edge)/tailLength)⁻⁵ to infinity, which is
 * slower than the b⁻⁷ of the integrand, so there is no largest b to bias the result.
 */
function drawImpact(draw: number, edge: number, tailLength: number): { impact: number; area: number } {
  const inner = (edge * edge) / 2;
  const tail = (edge * tailLength) / 4;
  const mass = draw * (inner + tail);
  const area = 2 * Math.PI * (inner + tail);
  if (mass <= inner) return { impact: Math.sqrt(2 * mass), area };
  const stretch = (1 - (mass - inner) / tail) ** -0.25;
  const impact = edge + tailLength * (stretch - 1);
  return { impact, area: (area * impact * stretch ** 5) / edge };
}

/** The first bin whose top lies above the draw. */
function findBin(cumulative: Float64Array, draw: number): number {
  let [low, high] = [0, cumulative.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cumulative[middle] > draw) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** An isotropic direction, and one at right angles to it, from three uniform numbers. */
function perpendicularPair(height: number, longitude: number, turn: number): [Vector3, Vector3] {
  const cosPolar = 2 * height - 1;
  const sinPolar = Math.sqrt(1 - cosPolar ** 2);
  const [azimuth, angle] = [2 * Math.PI * longitude, 2 * Math.PI * turn];
  const first: Vector3 = [sinPolar * Math.cos(azimuth), sinPolar * Math.sin(azimuth), cosPolar];
  const east: Vector3 = [-Math.sin(azimuth), Math.cos(azimuth), 0];
  return [first, addScaled(scale(east, Math.cos(angle)), cross(first, east), Math.sin(angle))];
}

function drawShot(beam: Beam, uniform: (dimension: number) => number): number[] {
  const energyDraw = uniform(1);
  const bin = findBin(beam.cumulative, energyDraw);
  const below = bin === 0 ? 0 : beam.cumulative[bin - 1];
  const chance = beam.cumulative[bin] - below;
  const energy = Math.exp(beam.lowestLogEnergy + beam.binWidth * (bin + (energyDraw - below) / chance));
  const row = bin * ENERGY_BIN.width;

  // The side that the gas passes on matters more than where it comes from, so it gets the better dimensions.
  const [across, along] = perpendicularPair(uniform(2), uniform(3), uniform(4));
  let rotor = [0, 0, 0, 0, 0, 0];
  if (beam.meanSquaredSpin > 0) {
    const [axis, spin] = perpendicularPair(uniform(6), uniform(7), uniform(8));
    rotor = [...axis, ...scale(spin, Math.sqrt(-beam.meanSquaredSpin * Math.log(uniform(5))))];
  }

  const edge = outlineEdge(beam, across, cross(across, along), beam.bins[row + ENERGY_BIN.margin]);
  const { impact, area } = drawImpact(uniform(0), edge, beam.bins[row + ENERGY_BIN.tailLength]);
  const startRadius = Math.max(beam.bins[row + ENERGY_BIN.startRadius], 1.3 * impact);
  return [energy, impact, startRadius, (area * beam.binWidth) / chance, ...across, ...along, ...rotor];
}

export function drawShots(beam: Beam, batches: readonly Batch[]): Float64Array {
  const shots = new Float64Array(SHOT.width * batches.reduce((total, { count }) => total + count, 0));
  let row = 0;
  for (const { first, count, keys } of batches) {
    for (let index = first; index < first + count; index++, row += SHOT.width) {
      shots.set(
        drawShot(beam, (dimension) => sobolCoordinate(index, dimension, keys[dimension])),
        row,
      );
    }
  }
  return shots;
}
