// The distance between two conformers of one molecule, whatever their placing and the numbering of equivalent atoms.
import { mean } from "../core/statistics.js";
import { cross, dot, type Vector3 } from "../core/vector.js";
import type { LewisStructure } from "./lewis.js";
import { fragmentsOf, neighboursOf, symmetryClasses } from "./molecular-graph.js";

/** Beyond this, some equivalent conformers are merely kept apart. */
const MOST_SYMMETRIES = 64;

/** The heavy atoms, as points. Equivalent end atoms, such as the fluorines of CF₃, make one point at their centre. */
function pointGroups(graph: LewisStructure, classes: readonly number[]): number[][] {
  const isHeavy = (atom: number) => graph.elements[atom] !== "H";
  const groups = new Map<string, number[]>();
  for (const atom of fragmentsOf(graph).flat().filter(isHeavy)) {
    const around = neighboursOf(graph, atom).filter(isHeavy);
    const key = around.length === 1 ? `${around[0]} ${classes[atom]}` : `${atom}`;
    groups.set(key, [...(groups.get(key) ?? []), atom]);
  }
  return [...groups.values()];
}

/** Permutations of the points that keep classes and bonds, by backtracking. */
function findSymmetries(graph: LewisStructure, classes: readonly number[], groups: readonly number[][]): number[][] {
  const atoms = groups.map(([atom]) => atom);
  const isBonded = (a: number, b: number) => graph.bonds[atoms[a]].has(atoms[b]);
  const found: number[][] = [];
  const image: number[] = [];
  const extend = (point: number) => {
    if (point === atoms.length) found.push([...image]);
    for (let to = 0; point < atoms.length && to < atoms.length && found.length < MOST_SYMMETRIES; to++) {
      if (classes[atoms[to]] !== classes[atoms[point]] || image.includes(to)) continue;
      if (image.some((target, earlier) => isBonded(earlier, point) !== isBonded(target, to))) continue;
      image.push(to);
      extend(point + 1);
      image.pop();
    }
  };
  extend(0);
  return found;
}

/**
 * The greatest Σ a·Rb over rotations and reflections R, which is the sum of the singular values of the covariance
 * matrix. Newton's method finds it as the largest root of a quartic (Theobald, Acta Cryst. A61, 478, 2005).
 */
function bestOverlap([x, y, z]: readonly Vector3[], upperBound: number): number {
  const squares = dot(x, x) + dot(y, y) + dot(z, z);
  const minors = [cross(y, z), cross(z, x), cross(x, y)];
  const volume = Math.abs(dot(x, minors[0]));
  const constant = squares ** 2 - 4 * minors.reduce((total, minor) => total + dot(minor, minor), 0);
  let root = upperBound;
  for (let turn = 0; turn < 60; turn++) {
    const value = (root * root - 2 * squares) * root * root - 8 * volume * root + constant;
    const step = value / (4 * root * (root * root - squares) - 8 * volume);
    if (!(step > 1e-9 * upperBound)) break;
    root -= step;
  }
  return root;
}

export interface ConformerMetric {
  /** The centred points that stand for a conformer. */
  shapeOf(xyz: ArrayLike<number>): Float64Array;
  /** The root-mean-square deviation of two shapes, in Å. A mirror image, having the same CCS, is at zero. */
  distance(a: Float64Array, b: Float64Array): number;
}

export function symmetricRmsd(graph: LewisStructure): ConformerMetric {
  const classes = symmetryClasses(graph);
  const groups = pointGroups(graph, classes);
  const symmetries = findSymmetries(graph, classes, groups);
  return {
    shapeOf(xyz) {
      const columns = [0, 1, 2].map((axis) => groups.map((group) => mean(group.map((atom) => xyz[3 * atom + axis]))));
      const centre = columns.map(mean);
      return Float64Array.from(
        { length: 3 * groups.length },
        (_, i) => columns[i % 3][Math.floor(i / 3)] - centre[i % 3],
      );
    },
    distance(a, b) {
      let size = 0;
      for (let i = 0; i < a.length; i++) size += (a[i] ** 2 + b[i] ** 2) / 2;
      let overlap = 0;
      for (const image of symmetries) {
        const covariance = [0, 1, 2].map((axis): Vector3 => {
          let [x, y, z] = [0, 0, 0];
          for (let point = 0; point < image.length; point++) {
            x += a[3 * point + axis] * b[3 * image[point]];
            y += a[3 * point + axis] * b[3 * image[point] + 1];
            z += a[3 * point + axis] * b[3 * image[point] + 2];
          }
          return [x, y, z];
        });
        overlap = Math.max(overlap, bestOverlap(covariance, size));
      }
      return Math.sqrt((2 * Math.max(0, size - overlap)) / Math.max(1, groups.length));
    },
  };
}
