// Rigid waters and ions: σ in nm, ε in kJ/mol. SPC/E is as in GROMACS's oplsaa.ff, and the others as in its amber99sb.ff.
import { element } from "../core/elements.js";
import type { Link } from "../dynamics/molecular/model.js";
import type { LjParameters, MixingRules, TopologyAtom } from "../formats/topologies/atom-types.js";
import type { Species } from "./species.js";

export const WATERS = {
  tip3p: { lennardJones: [0.315061, 0.636386], hydrogenCharge: 0.417, bondA: 0.9572, baseA: 1.5139 },
  spce: { lennardJones: [0.316557, 0.650194], hydrogenCharge: 0.4238, bondA: 1, baseA: 1.633 },
} as const;

export type WaterName = keyof typeof WATERS;

/** At 0.997 g/cm³. */
export const WATER_VOLUME_A3 = 30;

const IONS = { Na: [0.33284, 0.0115897], Cl: [0.440104, 0.4184] } as const;

function atom(
  rules: MixingRules,
  symbol: string,
  name: string,
  residue: string,
  charge: number,
  lj: LjParameters,
): TopologyAtom {
  const [{ massU, atomicNumber }, [sigma, epsilon]] = [element(symbol), lj];
  const lennardJones: LjParameters =
    rules.combinationRule === 1 ? [4 * epsilon * sigma ** 6, 4 * epsilon * sigma ** 12] : lj;
  // A name of its own keeps the type clear of the solute's nonbond_params.
  const typeName = `${symbol}_${residue.toLowerCase()}*`;
  const type = { name: typeName, bondedType: typeName, atomicNumber, massU, charge, lennardJones, at: {} };
  return { type, name, residue, charge, massU };
}

function rigid(name: string, atoms: TopologyAtom[], elements: string[], constraints: Link[], shape: number[]): Species {
  return {
    type: { name, atoms },
    model: { elements, terms: [], constraints, exclusions: constraints.flatMap((link) => link.atoms) },
    shapeA: Float64Array.from(shape),
  };
}

export function water(name: WaterName, rules: MixingRules): Species {
  const { lennardJones, hydrogenCharge, bondA, baseA } = WATERS[name];
  const hydrogen = atom(rules, "H", "HW1", "SOL", hydrogenCharge, [0, 0]);
  const atoms = [
    atom(rules, "O", "OW", "SOL", -2 * hydrogenCharge, lennardJones),
    hydrogen,
    { ...hydrogen, name: "HW2" },
  ];
  const links = [
    { atoms: [0, 1], lengthA: bondA },
    { atoms: [0, 2], lengthA: bondA },
    { atoms: [1, 2], lengthA: baseA },
  ];
  const height = Math.sqrt(bondA ** 2 - baseA ** 2 / 4);
  return rigid("SOL", atoms, ["O", "H", "H"], links, [0, 0, 0, baseA / 2, height, 0, -baseA / 2, height, 0]);
}

/** Sodium for a charge of 1, chloride for −1. */
export function ion(charge: number, rules: MixingRules): Species {
  const symbol = charge > 0 ? "Na" : "Cl";
  const name = symbol.toUpperCase();
  return rigid(name, [atom(rules, symbol, name, name, charge, IONS[symbol])], [symbol], [], [0, 0, 0]);
}
