// The solution in one state. Only the solute's forces with the solvent are scaled; its inner ones stay whole.
import { LAMMPS } from "../../core/constants.js";
import { innerCoulomb, type SoftPairs, softCore } from "../../dynamics/forces/soft-core.js";
import { mixedParameters, powerCoefficients } from "../../dynamics/molecular/lennard-jones.js";
import { atomTypesOf, eachMolecule, walkOrder } from "../../dynamics/molecular/model.js";
import type { Part } from "../../dynamics/part.js";
import { type AtomType, pairKey } from "../../formats/topologies/atom-types.js";
import { switchingOf } from "../../pair-laws/switching.js";
import type { Conditions, Mixture } from "../recipe.js";
import { liquidSettings } from "../sampler.js";
import type { Component } from "../species.js";
import type { Coupling } from "./states.js";

export function softPairsOf({ rules, components, volumeA3 = 0 }: Mixture, conditions: Conditions): SoftPairs {
  const [{ type: solute }, ...solvents] = components;
  const powersWith = (other: AtomType) =>
    solute.atoms.map(({ type }) => powerCoefficients(rules, mixedParameters(rules, type, other)));
  const types = atomTypesOf(solvents).filter((type) => powersWith(type).some(([, c6]) => c6 > 0));
  const classOfRow = [...eachMolecule({ molecules: components })].flatMap(({ type, first }) =>
    type.atoms.map((atom) => (first === 0 ? -1 : types.indexOf(atom.type))),
  );
  const rows = [...classOfRow.keys()].filter((row) => classOfRow[row] >= 0);
  const { cutoffA, switchA } = liquidSettings(conditions, volumeA3);
  const [c12, c6] = [0, 1].map((term) => types.flatMap(powersWith).map((pair) => pair[term]));
  return {
    switching: switchingOf(conditions.switchesForce ? "gromacs-force" : "gromacs-potential", switchA, cutoffA),
    cutoff: cutoffA,
    soluteAtoms: solute.atoms.length,
    rows,
    classes: rows.map((row) => classOfRow[row]),
    c12,
    c6,
  };
}

/** The solute gets types of its own, which have their wells with each other and none with the solvent. */
function withoutOuterWells({ rules, components: [solute, ...solvents] }: Mixture) {
  const twins = new Map(atomTypesOf([solute]).map((type, index) => [type, { ...type, name: `solute ${index}` }]));
  const pairOverrides = new Map(rules.pairOverrides);
  for (const [type, twin] of twins) {
    for (const [other, { name }] of twins)
      pairOverrides.set(pairKey(twin.name, name), mixedParameters(rules, type, other));
    for (const { name } of atomTypesOf(solvents)) pairOverrides.set(pairKey(twin.name, name), [0, 0]);
  }
  const atoms = solute.type.atoms.map((atom) => ({ ...atom, type: twins.get(atom.type) as AtomType }));
  return { rules: { combinationRule: rules.combinationRule, pairOverrides }, atoms };
}

/** Charges times λ leave λ² of the Coulomb energy of the pairs that are not excluded. This is the rest. */
function lostInnerCoulomb({ type: { atoms }, model }: Component, lambda: number): Part[] {
  const { exclusions } = model;
  const excluded = new Set(exclusions.map((atom, k) => atom * atoms.length + exclusions[k ^ 1]));
  const [pairs, products]: number[][] = [[], []];
  for (const [a, first] of atoms.entries()) {
    for (const [b, second] of atoms.slice(0, a).entries()) {
      const product = (1 - lambda ** 2) * LAMMPS.coulombKcalAPerMol * first.charge * second.charge;
      if (product === 0 || excluded.has(a * atoms.length + b)) continue;
      pairs.push(a, b);
      products.push(product);
    }
  }
  return products.length > 0 ? [innerCoulomb(pairs, products, walkOrder(model).flat())] : [];
}

export function coupled(solution: Mixture, conditions: Conditions, { charge, lennardJones }: Coupling): Mixture {
  const [solute, ...solvents] = solution.components;
  const { rules, atoms } = lennardJones < 1 ? withoutOuterWells(solution) : { ...solution, atoms: solute.type.atoms };
  const type = { ...solute.type, atoms: atoms.map((atom) => ({ ...atom, charge: charge * atom.charge })) };
  const soft = lennardJones > 0 && lennardJones < 1 ? [softCore(softPairsOf(solution, conditions), lennardJones)] : [];
  return {
    ...solution,
    rules,
    components: [{ ...solute, type }, ...solvents],
    moreForces: [...soft, ...lostInnerCoulomb(solute, charge)],
  };
}
