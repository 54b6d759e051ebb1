// Coordinates that name no atoms still show whether they are those of a topology: its bonds must have their lengths.
import { type Cell, minimumImage } from "../../core/cell.js";
import { norm, subtract, vectorAt } from "../../core/vector.js";
import { type Bond, linksOf, type MolecularTopology, type MoleculeKind } from "./model.js";

/** A bond that is this much longer or shorter than at rest joins the wrong atoms, or is in other units. */
const WRONG_A = 0.5;
/** Strain changes the mean of a bond by less than the first, and vibration one sample of it by less than the second. */
const DOUBTFUL_A = { mean: 0.12, sample: 0.12 };
/** In kcal/mol/Å². Softer bonds, such as those of coarse-grained models, swing too far to tell anything. */
const LEAST_STIFFNESS = 40;
/** Bonds are shorter. Looking for a nearer image of these would tear a molecule in a box that only just holds it. */
export const LONGEST_WHOLE_BOND_A = 3;

export interface WrongBond {
  /** The later of its atoms, from 0. */
  readonly atom: number;
  readonly cause: string;
}

interface Sums {
  readonly kind: MoleculeKind;
  readonly bonds: readonly Bond[];
  readonly lengths: Float64Array;
}

export class BondSurvey {
  private readonly sums: Sums[];
  private frames = 0;

  /** `isHot`: the frames are from dynamics. */
  constructor(
    private readonly topology: Pick<MolecularTopology, "molecules" | "fileOrder">,
    isHot: boolean,
  ) {
    this.sums = topology.molecules.map((kind) => {
      const bonds = linksOf(kind.model).filter(({ stiffness = Infinity }) => !isHot || stiffness >= LEAST_STIFFNESS);
      return { kind, bonds, lengths: new Float64Array(bonds.length) };
    });
  }

  /** For positions in the model's order. Returns the first bond that cannot be right. */
  add(positionsA: ArrayLike<number>, cell?: Cell): WrongBond | undefined {
    this.frames++;
    let first = 0;
    for (const { kind, bonds, lengths } of this.sums) {
      for (let copy = 0; copy < kind.count; copy++, first += kind.type.atoms.length) {
        for (const [index, { atoms, lengthA }] of bonds.entries()) {
          const [a, b] = atoms.map((atom) => first + atom);
          const step = subtract(vectorAt(positionsA, a), vectorAt(positionsA, b));
          const found = norm(cell && norm(step) > LONGEST_WHOLE_BOND_A ? minimumImage(cell, step) : step);
          lengths[index] += found;
          if (Math.abs(found - lengthA) <= WRONG_A) continue;
          const bond = `their bond (${namesOf(kind, atoms)}) is ${lengthA.toFixed(2)} Å long`;
          const numbers = [a, b].map((atom) => (this.topology.fileOrder?.[atom] ?? atom) + 1).join(" and ");
          const cause = `atoms ${numbers} are ${found.toFixed(2)} Å apart, but ${bond}`;
          return { atom: Math.max(a, b), cause: `${cause}; are the atoms in the same order?` };
        }
      }
    }
    return undefined;
  }

  /** A bond whose mean is off, as when a hydrogen and a fluorine have changed places. */
  doubt(): string | undefined {
    for (const { kind, bonds, lengths } of this.sums) {
      const samples = this.frames * kind.count;
      const allowed = DOUBTFUL_A.mean + DOUBTFUL_A.sample / Math.sqrt(samples);
      const odd = bonds.findIndex(({ lengthA }, index) => Math.abs(lengths[index] / samples - lengthA) > allowed);
      if (odd < 0) continue;
      const [found, { atoms, lengthA }] = [lengths[odd] / samples, bonds[odd]];
      const both = `${found.toFixed(2)} Å long here, and ${lengthA.toFixed(2)} Å in the topology`;
      return `the bond ${namesOf(kind, atoms)} is ${both}; are the atoms in the same order?`;
    }
    return undefined;
  }
}

const namesOf = ({ type }: MoleculeKind, atoms: readonly number[]) =>
  `${atoms.map((atom) => type.atoms[atom].name).join("–")} of ${type.name}`;
