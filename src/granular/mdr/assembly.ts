// The parts of the MDR law in which a particle's contacts act on each other: swelling, screening and bulk
// compression. Zunker and Kamrin, J. Mech. Phys. Solids 183, 105493 (2024).
import { dot, norm, scale, type Vector3 } from "../../core/vector.js";
import { pressSide, type Side } from "./side.js";
import { CONTACT, type MdrMaterial, PARTICLE, planeStrainModulus, SIDE } from "./state.js";

export interface MdrParticles {
  /** Apparent radii. They grow. */
  readonly radii: Float64Array;
  /** A PARTICLE record for each. */
  readonly states: Float64Array;
}

/** Two spheres that overlap, or a sphere and a wall. */
export interface MdrContact {
  readonly first: number;
  /** Undefined for a wall. */
  readonly second?: number;
  /** From the partner to the first sphere. */
  readonly separation: Vector3;
  readonly material: MdrMaterial;
  /** A CONTACT record and two SIDE records. */
  readonly history: Float64Array;
}

const MAX_SWELLING = 1.5;
const MAX_SHARE_OF_RADIUS = 0.95;

const sphereVolume = (radius: number) => (4 / 3) * Math.PI * radius ** 3;
const logistic = (x: number) => 1 / (1 + Math.exp(-x));
const stateOf = ({ states }: MdrParticles, index: number) =>
  states.subarray(index * PARTICLE.length, (index + 1) * PARTICLE.length);
const sideMemory = ({ history }: MdrContact, side: number) =>
  history.subarray(CONTACT.length + side * SIDE.length, CONTACT.length + (side + 1) * SIDE.length);

/** Turns the sums of the last step into each particle's state. Without `advance`, only new particles are touched. */
export function updateParticles(particles: MdrParticles, bulkThreshold: number, advance: boolean): void {
  const { radii } = particles;
  for (let index = 0; index * PARTICLE.length < particles.states.length; index++) {
    const state = stateOf(particles, index);
    const radius = radii[index];
    if (state[PARTICLE.originalRadius] === 0) state[PARTICLE.originalRadius] = radius;
    else if (!advance) continue;
    const original = state[PARTICLE.originalRadius];
    const surface = 4 * Math.PI * radius ** 2;
    const freeShare = 1 - state[PARTICLE.area] / (surface + state[PARTICLE.areaChange]);
    state[PARTICLE.geometricVolume] = Math.min(
      sphereVolume(radius) - state[PARTICLE.capVolume],
      sphereVolume(original),
    );
    state[PARTICLE.elasticVolume] = sphereVolume(original) * (1 + state[PARTICLE.strain]);
    state[PARTICLE.freeShare] = freeShare;
    state[PARTICLE.lastArea] = state[PARTICLE.area];
    const fade = freeShare > Math.max(bulkThreshold, 0.1) ? logistic(75 * (freeShare - 0.2)) : 0;
    const growth = (fade * state[PARTICLE.growthNumerator]) / (state[PARTICLE.growthDenominator] - surface);
    if (growth > 0) {
      state[PARTICLE.meanGrowth] += (growth - state[PARTICLE.meanGrowth]) / 10;
      if (radius + growth < MAX_SWELLING * original) radii[index] += state[PARTICLE.meanGrowth];
    }
    state.fill(0, PARTICLE.meanAdvance);
  }
}

/** Of three spheres that all touch, the two furthest apart are shielded from each other by the third. */
function screen(contacts: readonly MdrContact[]): void {
  // For each sphere, the vectors to it from the spheres that it touches.
  const partners = new Map<number, Map<number, Vector3>>();
  const link = (index: number, partner: number, separation: Vector3) =>
    partners.set(index, (partners.get(index) ?? new Map()).set(partner, separation));
  for (const { first, second, separation } of contacts) {
    if (second === undefined) continue;
    link(first, second, separation);
    link(second, first, scale(separation, -1));
  }
  for (const { first, second, separation, history } of contacts) {
    if (second === undefined) continue;
    history[CONTACT.penalty] = 0;
    for (const [third, toFirst] of partners.get(first) ?? []) {
      const toSecond = partners.get(second)?.get(third);
      if (!toSecond || dot(separation, separation) < Math.max(dot(toFirst, toFirst), dot(toSecond, toSecond))) continue;
      const cosine = dot(toFirst, toSecond) / (norm(toFirst) * norm(toSecond));
      history[CONTACT.penalty] += logistic(50 * (Math.acos(Math.max(cosine, -1)) / Math.PI - 0.5));
    }
  }
}

/** Each side's share of the overlap: by geometry at the deepest overlap so far, and towards its dent from there. */
function shareOverlap(contact: MdrContact, radius: number, partnerRadius: number, overlap: number): number[] {
  const deepest = Math.max(contact.history[CONTACT.maxOverlap], overlap);
  contact.history[CONTACT.maxOverlap] = deepest;
  let share = (deepest * (2 * partnerRadius - deepest)) / (2 * (radius + partnerRadius - deepest));
  if (share > MAX_SHARE_OF_RADIUS * radius) share = MAX_SHARE_OF_RADIUS * radius;
  else if (deepest - share > MAX_SHARE_OF_RADIUS * partnerRadius) share = deepest - MAX_SHARE_OF_RADIUS * partnerRadius;
  const dents = [0, 1].map((side) => sideMemory(contact, side)[SIDE.plasticDepth]);
  const retreat = overlap < deepest ? (overlap - deepest) / (dents[0] + dents[1] - deepest) : 0;
  return [share, deepest - share].map((geometric, side) => geometric + (dents[side] - geometric) * retreat);
}

function sidesOf(particles: MdrParticles, contact: MdrContact): Side[] {
  const { first, second, separation, material, history } = contact;
  const { radii } = particles;
  const distance = norm(separation);
  const overlaps =
    second === undefined
      ? [radii[first] - distance]
      : shareOverlap(contact, radii[first], radii[second], radii[first] + radii[second] - distance);
  return overlaps.map((overlap, side) => {
    const index = side === 1 && second !== undefined ? second : first;
    return {
      material,
      memory: sideMemory(contact, side),
      particle: stateOf(particles, index),
      radius: radii[index],
      overlap,
      weight: Math.max(1 - history[CONTACT.penalty], 0),
      normal: scale(separation, 1 / distance),
    };
  });
}

function pressContact({ history, material }: MdrContact, sides: readonly Side[], advance: boolean): void {
  const modulus = planeStrainModulus(material);
  const [{ weight, memory, particle }] = sides;
  const [a, b] = sides.map((side) => pressSide(side, advance));
  if (b) {
    history[CONTACT.force] = (weight * (a.force + b.force)) / 2;
    history[CONTACT.area] = (weight * (a.area + b.area)) / 2;
  } else {
    // The factor keeps a sphere from being pressed through the wall.
    const depth = memory[SIDE.originalOverlap] / particle[PARTICLE.originalRadius];
    history[CONTACT.force] = a.force * (1 + Math.exp(10.7 * depth - 10));
    history[CONTACT.area] = a.area / 2;
  }
  if (!advance) return;
  history[CONTACT.dampingStiffness] = modulus * (b ? 2 * (a.dampingRadius + b.dampingRadius) : a.dampingRadius / 2);
}

/** Adds these contacts to b̄, the mean advance of each particle's surface. It must be complete before any is pressed. */
export function addMeanAdvance(particles: MdrParticles, contacts: readonly MdrContact[]): void {
  for (const { memory, particle, overlap } of contacts.flatMap((contact) => sidesOf(particles, contact))) {
    if (particle[PARTICLE.lastArea] === 0) continue;
    const share = memory[SIDE.weightedArea] / particle[PARTICLE.lastArea];
    particle[PARTICLE.meanAdvance] += share * (overlap - memory[SIDE.overlap]);
  }
}

/** Finds the elastic force of each contact and leaves it in the contact's history. Pairs must all come at once. */
export function pressContacts(particles: MdrParticles, contacts: readonly MdrContact[], advance: boolean): void {
  if (advance) screen(contacts);
  for (const contact of contacts) pressContact(contact, sidesOf(particles, contact), advance);
}
