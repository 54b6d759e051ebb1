import { sum } from "../../core/statistics.js";
import { vectorAt } from "../../core/vector.js";
import { CONSTRAINTS_ID } from "../molecular/build.js";
import { TERM_GROUPS, type TermGroup } from "../molecular/model.js";
import { tailOf } from "../thermo.js";
import { type GromacsOptions, openSystem } from "./read.js";

type PairTerm = "lennardJones14" | "coulomb14" | "lennardJones" | "coulomb" | "reciprocal" | "dispersionCorrection";

/** Energies in kcal/mol and forces in kcal/mol/Å: GROMACS's divided by 4.184 and by 41.84. */
export interface GromacsEnergies {
  /**
   * Parted as GROMACS parts them: `coulomb` is its short-range term, which has the self energy of the Ewald sum.
   * `ureyBradley` is only the spring between the ends of an angle, whose bending is in `angles`. */
  readonly termsKcalPerMol: Readonly<Record<Exclude<TermGroup, "pairs"> | PairTerm, number>>;
  readonly potentialKcalPerMol: number;
  /** x, y, z of each atom, without the forces of constraints. */
  readonly forcesKcalPerMolA: Float64Array;
  readonly backend: string;
  readonly warnings: readonly string[];
}

/** The energy terms and forces of a topology of GROMACS, AMBER or CHARMM at a structure, which is not first moved onto its constraints. */
export async function gromacsEnergies(
  topology: string,
  structure: string,
  options: GromacsOptions = {},
): Promise<GromacsEnergies> {
  const { simulation, fileOrder } = await openSystem(topology, structure, options);
  try {
    const { world, kspace, fixes } = simulation;
    if (fixes.has(CONSTRAINTS_ID)) simulation.removeFix(CONSTRAINTS_ID);
    const { backend } = await simulation.run(0);
    const [whole, forcesKcalPerMolA, tail] = [world.tally, world.atoms.f.slice(), tailOf(simulation)];
    const squares = sum(world.atoms.real("charge").map((charge) => charge ** 2));
    const self = (-world.units.coulomb * (kspace?.settings.alpha ?? 0) * squares) / Math.sqrt(Math.PI);
    for (const [atom, place] of fileOrder?.entries() ?? [])
      forcesKcalPerMolA.set(vectorAt(world.atoms.f, atom), 3 * place);

    // The engine sums several groups into one energy, so each is found once more, alone.
    const parts = new Map(fixes);
    simulation.setPair(undefined);
    simulation.setKspace(undefined);
    const alone = async (group: TermGroup) => {
      const part = parts.get(group);
      if (!part) return 0;
      for (const id of fixes.keys()) simulation.removeFix(id);
      simulation.addFix(group, part);
      await simulation.run(0);
      return world.tally.energy[TERM_GROUPS[group].source];
    };
    const pairs = await alone("pairs");
    const coulomb14 = world.tally.coulomb;
    const termsKcalPerMol = {
      bonds: await alone("bonds"),
      angles: await alone("angles"),
      gromosBonds: await alone("gromosBonds"),
      gromosAngles: await alone("gromosAngles"),
      ureyBradley: await alone("ureyBradley"),
      cmap: await alone("cmap"),
      properDihedrals: await alone("properDihedrals"),
      ryckaertBellemans: await alone("ryckaertBellemans"),
      harmonicImpropers: await alone("harmonicImpropers"),
      periodicImpropers: await alone("periodicImpropers"),
      lennardJones14: pairs - coulomb14,
      coulomb14,
      lennardJones: whole.energy.pair - whole.coulomb - (pairs - coulomb14),
      dispersionCorrection: tail.energy,
      coulomb: whole.coulomb - coulomb14 + self,
      reciprocal: whole.energy.kspace - self,
    };
    const potentialKcalPerMol = sum(Object.values(termsKcalPerMol));
    return { termsKcalPerMol, potentialKcalPerMol, forcesKcalPerMolA, backend, warnings: simulation.warnings };
  } finally {
    simulation.close();
  }
}
