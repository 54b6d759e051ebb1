// What MBAR needs of a frame. The energy of the state (λ_q, λ_v) is λ_q A + λ_q² B + V(λ_v), besides terms without a λ: A is
// the Coulomb energy of the solute with the solvent, B that with its own images, and V the soft-core sum.
import type { Backend } from "../../backend/choose.js";
import { type Cell, cellVolume } from "../../core/cell.js";
import { sum } from "../../core/statistics.js";
import { softCoreEnergies } from "../../dynamics/forces/soft-core.js";
import { mixedParameters, powerCoefficients } from "../../dynamics/molecular/lennard-jones.js";
import { atomTypesOf } from "../../dynamics/molecular/model.js";
import { screeningFor } from "../../electrostatics/tuning.js";
import { PosePacker } from "../../solvation/batches.js";
import { openKernel } from "../../solvation/kernel.js";
import { longRangeCorrections } from "../../solvation/long-range.js";
import { SWITCH_FORMS } from "../../solvation/options.js";
import { ONE_COPY } from "../../solvation/pose-copies.js";
import { ljSwitch, type PairPotential } from "../../solvation/potential.js";
import { pairModel, type SolvationSystem } from "../../solvation/system.js";
import { atomsOf, type Conditions, type Mixture } from "../recipe.js";
import { type Frame, liquidSettings } from "../sampler.js";
import { softPairsOf } from "./coupled.js";
import type { Coupling } from "./states.js";

/** The volume in Å³, and then the energy in each state in kcal/mol. */
export type FrameEnergies = readonly number[];

function systemOf({ rules, components }: Mixture): SolvationSystem {
  const types = atomTypesOf(components);
  const species = components.map(({ type, count }, index) => ({
    sites: type.atoms.map(({ massU, name, charge, type }) => {
      return { massU, name, charge, type: type.name, lennardJones: [types.indexOf(type), 0] as const };
    }),
    molecules: count,
    firstAtom: atomsOf(components.slice(0, index)),
  }));
  return {
    ...{ frames: 0, atoms: atomsOf(components), species, solvents: species.slice(1) },
    soluteSites: species[0].sites,
    lennardJones: (a, b) =>
      powerCoefficients(rules, mixedParameters(rules, types[a.lennardJones[0]], types[b.lennardJones[0]])),
  };
}

function potentialOf({ volumeA3 = 0 }: Mixture, conditions: Conditions): PairPotential {
  const { cutoffA, switchA, ewaldTolerance, pmeOrder: order, meshSize: size } = liquidSettings(conditions, volumeA3);
  return {
    ...ljSwitch(
      SWITCH_FORMS.indexOf(conditions.switchesForce ? "gromacs-force" : "gromacs-potential"),
      switchA,
      cutoffA,
    ),
    isPeriodic: true,
    coulombCutoff: cutoffA,
    reciprocal: { method: "pme", alpha: screeningFor(ewaldTolerance, cutoffA), size, order, coulombConstant: 1 },
  };
}

/** What the cut-off takes from the coupled solute, in a solvent that has this volume alone. */
export function longRangeCorrection(solution: Mixture, conditions: Conditions, volumeA3: number): number {
  return sum(longRangeCorrections(systemOf(solution), potentialOf(solution, conditions), volumeA3, false));
}

export function frameEnergies(
  solution: Mixture,
  conditions: Conditions,
  states: readonly Coupling[],
  backend: Backend,
) {
  const [system, pairs] = [systemOf(solution), softPairsOf(solution, conditions)];
  const coulomb = pairModel(
    { ...system, lennardJones: () => [0, 0] },
    { potential: potentialOf(solution, conditions) },
    ONE_COPY,
  );
  const lambdas = [...new Set(states.map(({ lennardJones }) => lennardJones))];
  const species = system.solvents.length;

  return async (frames: readonly Frame[]): Promise<FrameEnergies[]> => {
    const packer = new PosePacker();
    for (const [ordinal, { positionsA, cell }] of frames.entries()) {
      const frame = {
        number: ordinal + 1,
        ordinal,
        positions: new Float32Array(positionsA),
        cell: cell as Cell,
        weight: 1,
      };
      packer.add({ frame, positions: frame.positions.subarray(0, 3 * pairs.soluteAtoms), weight: 1, copies: 1 });
    }
    const kernel = await openKernel(backend, coulomb, false);
    const { summaries, selfEnergies } = await kernel.pairEnergies(packer.take().arrays).finally(kernel.close);
    return frames.map(({ positionsA, cell }, n) => {
      const outer = sum(system.solvents.map((_, k) => summaries[3 * (n * species + k)]));
      const soft = softCoreEnergies(pairs, lambdas, positionsA, (cell as Cell).lx);
      const inState = ({ charge, lennardJones }: Coupling) =>
        charge * outer + charge ** 2 * selfEnergies[n] + soft[lambdas.indexOf(lennardJones)];
      return [cellVolume(cell as Cell), ...states.map(inState)];
    });
  };
}
