import { InputError } from "../../core/errors.js";
import { checkKeys } from "../../core/options.js";
import type { TopologyOptions } from "../../formats/topologies/topology-options.js";
import type { EngineOptions } from "../engine-options.js";
import { chooseEngineBackend } from "../engine-options.js";
import { buildSimulation } from "../molecular/build.js";
import { readSystem } from "../molecular/read-system.js";
import { topologyWarnings } from "../molecular/read-topology.js";
import { type GromacsSettings, resolveSettings, SETTING_KEYS } from "../molecular/settings.js";
import { loadRestart, restore } from "../restart.js";
import type { Simulation } from "../simulation.js";

/** What an .mdp file would say of the forces, with lengths in Å; macros and include folders; and the engine. */
export interface GromacsOptions extends GromacsSettings, TopologyOptions, EngineOptions {
  /** A restart file of this system, to go on from. */
  readonly restart?: string;
}

const OTHER_KEYS = [
  "defines",
  "includeFolders",
  "parameterFiles",
  "restart",
  "backend",
  "threads",
  "seed",
  "precision",
  "onWarning",
];

/**
 * A topology of GROMACS, AMBER or CHARMM and its structure as a simulation in `real` units (Å, fs, kcal/mol, atm), at rest, with all its
 * forces and constraints. Add an integrator to run it. What we cannot run is refused by name.
 */
export async function readGromacs(
  topology: string,
  structure: string,
  options: GromacsOptions = {},
): Promise<Simulation> {
  return (await openSystem(topology, structure, options)).simulation;
}

/** The same, with the place in the user's files of each atom, if that differs. */
export async function openSystem(topology: string, structure: string, options: GromacsOptions) {
  checkKeys(options, "option", [...SETTING_KEYS, ...OTHER_KEYS]);
  const { seed, precision, onWarning, restart } = options;
  const system = await readSystem(topology, structure, options);
  const settings = resolveSettings(options, system.box, { file: structure });
  const backend = await chooseEngineBackend(options, !settings.pair.switching);
  const simulation = buildSimulation(
    system.topology,
    system.positionsA,
    settings,
    { seed, precision, onWarning },
    backend,
  );
  if (backend.fallbackNotice) simulation.warn(backend.fallbackNotice);
  for (const text of [...topologyWarnings([system.topology]), ...system.warnings]) simulation.warn(text);
  const opened = { simulation, fileOrder: system.topology.fileOrder };
  if (restart === undefined) return opened;
  const saved = await loadRestart(restart);
  if (saved.columns.type.values.join() !== simulation.world.atoms.type.join())
    throw new InputError(`its atoms are not those of ${topology}`, { file: restart });
  restore(simulation, saved);
  return opened;
}
