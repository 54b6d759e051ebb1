// Puts molecules, turned at random, on the points of a grid where they touch no other.
import { breather } from "../backend/breathe.js";
import { ComputeError } from "../core/errors.js";
import type { RandomStream } from "../core/random.js";
import { sum } from "../core/statistics.js";
import type { Vector3 } from "../core/vector.js";
import { chargeOf } from "../dynamics/molecular/model.js";
import { moved, NO_ROTATION, randomRotation, weightedCentre } from "../solvation/rigid-motion.js";
import type { Component } from "./species.js";

/** Atoms keep the sum of these apart, which leaves no way through a ring. */
const CONTACT_A = { hydrogen: 0.7, other: 1.25 };
/** Ions start this much farther from the solute and each other, since a contact pair takes long to part. */
const ION_CLEARANCE_A = 2.5;
const TURNS = 12;
/** A grid that proves too small gets one more plane, and after this many the box grows instead. */
const REFINEMENTS = 3;
const EDGE_GROWTH = 1.04;
const MOST_ATTEMPTS = 120;

/** The atoms that have been placed, by cell of a periodic cube. */
class Occupancy {
  private readonly cells = new Map<number, number[]>();
  private readonly across: number;

  constructor(private readonly edge: number) {
    this.across = Math.max(1, Math.floor(edge / (2 * CONTACT_A.other)));
  }

  private cellOf(x: number, y: number, z: number): number {
    const index = (along: number) => Math.floor((along / this.edge - Math.floor(along / this.edge)) * this.across);
    return index(x) + this.across * (index(y) + this.across * index(z));
  }

  add(xyz: Float64Array, radii: readonly number[]): void {
    for (const [atom, radius] of radii.entries()) {
      const [x, y, z] = xyz.subarray(3 * atom);
      const cell = this.cellOf(x, y, z);
      if (!this.cells.get(cell)?.push(x, y, z, radius)) this.cells.set(cell, [x, y, z, radius]);
    }
  }

  isClear(xyz: Float64Array, radii: readonly number[], clearance: number): boolean {
    const { edge } = this;
    const width = edge / this.across;
    const reach = Math.ceil((2 * CONTACT_A.other + clearance) / width);
    const squared = (along: number) => (along - edge * Math.round(along / edge)) ** 2;
    return radii.every((radius, atom) => {
      const [x, y, z] = [xyz[3 * atom], xyz[3 * atom + 1], xyz[3 * atom + 2]];
      for (let i = -reach; i <= reach; i++)
        for (let j = -reach; j <= reach; j++)
          for (let k = -reach; k <= reach; k++) {
            const near = this.cells.get(this.cellOf(x + i * width, y + j * width, z + k * width)) ?? [];
            for (let n = 0; n < near.length; n += 4) {
              const distance2 = squared(near[n] - x) + squared(near[n + 1] - y) + squared(near[n + 2] - z);
              if (distance2 < (radius + near[n + 3] + clearance) ** 2) return false;
            }
          }
      return true;
    });
  }
}

function shuffledSites(planes: number, edge: number, random: RandomStream): Vector3[] {
  const [nx, ny, nz] = [0, 1, 2].map((axis) => Math.floor((planes + axis) / 3));
  const sites = Array.from({ length: nx * ny * nz }, (_, k) => {
    const site: Vector3 = [
      (edge * (k % nx)) / nx,
      (edge * (Math.floor(k / nx) % ny)) / ny,
      (edge * Math.floor(k / (nx * ny))) / nz,
    ];
    return { site, order: random.uniform() };
  });
  return sites.sort((a, b) => a.order - b.order).map(({ site }) => site);
}

async function tryToFill(
  components: readonly Component[],
  edge: number,
  sites: Vector3[],
  random: RandomStream,
  signal?: AbortSignal,
) {
  const [occupancy, breathe] = [new Occupancy(edge), breather({ signal })];
  const placed: Float64Array[] = [];
  for (const component of components) {
    const { shapeA, model, count } = component;
    const radii = model.elements.map((symbol) =>
      symbol === "H" || symbol === "" ? CONTACT_A.hydrogen : CONTACT_A.other,
    );
    const centre = weightedCentre(shapeA, radii);
    const clearance =
      radii.length === 1 && Math.abs(chargeOf(component)) > 0.5 && count < sites.length / 50 ? ION_CLEARANCE_A : 0;
    const atNextSite = (): Float64Array | undefined => {
      if (placed.length === 0) return moved(shapeA, centre, NO_ROTATION, [edge / 2, edge / 2, edge / 2]);
      for (let site = sites.pop(); site; site = sites.pop()) {
        for (let turn = 0; turn < TURNS; turn++) {
          const xyz = moved(shapeA, centre, randomRotation(random), site);
          if (occupancy.isClear(xyz, radii, clearance)) return xyz;
        }
      }
      return undefined;
    };
    for (let copy = 0; copy < count; copy++) {
      const xyz = atNextSite();
      if (!xyz) return undefined;
      occupancy.add(xyz, radii);
      await breathe(placed.push(xyz));
    }
  }
  return Float64Array.from(placed.flatMap((xyz) => [...xyz]));
}

/** The first molecule is in the middle. The cube is larger than asked for if the molecules are too long to pack so. */
export async function fillBox(
  components: readonly Component[],
  volumeA3: number,
  random: RandomStream,
  signal?: AbortSignal,
) {
  const molecules = sum(components.map(({ count }) => count));
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const growth = EDGE_GROWTH ** Math.floor(attempt / REFINEMENTS);
    const edgeA = Math.cbrt(volumeA3) * growth;
    const planes = Math.ceil(3 * Math.cbrt(molecules) * growth) + (attempt % REFINEMENTS);
    const positionsA = await tryToFill(components, edgeA, shuffledSites(planes, edgeA, random), random, signal);
    if (positionsA) return { positionsA, edgeA };
  }
  throw new ComputeError("the molecules could not be packed into a box");
}
