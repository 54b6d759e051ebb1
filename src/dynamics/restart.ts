import { InputError } from "../core/errors.js";
import { type AtomStyle, LABEL_KINDS, type LabelKind } from "../formats/lammps/lammps-data.js";
import { readRestartFile, writeRestartFile } from "../formats/lammps/restart-file.js";
import type { ColumnLayout, ColumnValues } from "./atoms.js";
import { Box, type BoxShape } from "./box.js";
import type { Values } from "./part.js";
import type { Simulation, SystemOptions } from "./simulation.js";
import { TERM_KINDS, type TermKind, type TermList } from "./topology.js";
import type { UnitsName } from "./units.js";
import type { World } from "./world.js";

export interface SavedPart {
  readonly kernel?: Values;
  readonly action?: Values;
}

type SavedWorld = Pick<World, "step" | "dt" | "anchor" | "listed" | "neighbor" | "typeMasses">;

/** What a restart file holds. */
export interface Restart extends SavedWorld {
  readonly system: SystemOptions & { units: UnitsName; atomStyle: AtomStyle; box: BoxShape };
  readonly boxNumbers: number[];
  readonly groups: [string, number][];
  readonly columns: Record<string, { layout: ColumnLayout; values: ColumnValues }>;
  readonly terms: Record<TermKind, Omit<TermList, "held">>;
  readonly special: World["topology"]["special"];
  /** These three are left out at their defaults. */
  readonly crossTerms?: Omit<TermList, "held">;
  readonly labels?: [LabelKind, string, number][];
  readonly dielectric?: number;
  /** Set if the terms were those of another format, which the file does not hold. */
  readonly foreignFormat?: string;
  /** By id and style. */
  parts: Record<string, SavedPart>;
  /** Of the run that it can resume. */
  digest?: string;
  readonly notes?: unknown;
}

export function writeRestart(
  path: string,
  { world, atomStyle }: Simulation,
  rest: Pick<Restart, "parts" | "digest" | "notes">,
): Promise<void> {
  const { atoms, box, topology, step, dt, anchor, listed, neighbor, typeMasses } = world;
  const terms = Object.fromEntries(TERM_KINDS.map((kind) => [kind, { ...topology.terms[kind], held: undefined }]));
  const labels = LABEL_KINDS.flatMap((kind) =>
    [...topology.labels[kind]].map(([label, type]): [LabelKind, string, number] => [kind, label, type]),
  );
  const restart: Restart = {
    ...{ step, dt, anchor, listed, neighbor, typeMasses, ...rest },
    system: { units: world.units.name, dimension: world.dimension, atomStyle, box: box.shape, types: world.typeCount },
    boxNumbers: box.numbers,
    groups: [...world.groups],
    columns: Object.fromEntries(
      [...atoms.layouts].map(([name, layout]) => [name, { layout, values: atoms.column(name) }]),
    ),
    terms: terms as Record<string, TermList>,
    special: topology.special,
    crossTerms: topology.crossTerms.types.length > 0 ? topology.crossTerms : undefined,
    labels: labels.length > 0 ? labels : undefined,
    dielectric: world.dielectric === 1 ? undefined : world.dielectric,
    foreignFormat: topology.foreignFormat,
  };
  return writeRestartFile(path, restart);
}

export async function loadRestart(path: string): Promise<Restart> {
  const { checkRestart } = await import("./restart-check.js");
  return checkRestart(await readRestartFile(path), path);
}

/** Replaces the atoms, the box, the time and the saved states. Force terms and fixes stay. */
export function restore(simulation: Simulation, restart: Restart): void {
  const { system } = restart;
  if (
    system.units !== simulation.world.units.name ||
    system.atomStyle !== simulation.atomStyle ||
    system.types !== simulation.world.typeCount
  )
    throw new InputError(
      "the restart file is of a system with other units, another atom style or another number of types",
    );
  if (restart.foreignFormat !== simulation.world.topology.foreignFormat)
    throw new InputError(
      "a restart file of a GROMACS system goes with its topology: give it to readGromacs as `restart`",
    );
  simulation.alter((world) => {
    const { atoms, topology } = world;
    const { step, dt, anchor, listed, neighbor, typeMasses } = restart;
    Object.assign(world, structuredClone({ step, dt, anchor, listed, neighbor, typeMasses }), {
      box: new Box(system.box),
      firstStep: step,
      runStep: step,
      lastStep: step,
    });
    world.box.numbers = restart.boxNumbers;
    for (const [name, bit] of restart.groups) world.groups.set(name, bit);
    atoms.rearrange([]);
    atoms.grow(restart.columns.id.values.length);
    for (const [name, { layout, values }] of Object.entries(restart.columns)) {
      atoms.declare(name, layout);
      atoms.column(name).set(values);
    }
    for (const kind of TERM_KINDS) Object.assign(topology.terms[kind], restart.terms[kind]);
    topology.special = restart.special;
    Object.assign(topology.crossTerms, restart.crossTerms ?? { types: new Int32Array(), ids: new Int32Array() });
    for (const [kind, label, type] of restart.labels ?? []) topology.labels[kind].set(label, type);
    world.dielectric = restart.dielectric ?? world.dielectric;
  });
  simulation.restoreParts(restart);
}
