// Commands on molecules, their bonds and the names of their types.
import { InputError, quote } from "../../core/errors.js";
import { didYouMean } from "../../core/options.js";
import { deleteAtoms } from "../../dynamics/setup/change-atoms.js";
import { createBonds, resetImages, resetMoleculeIds } from "../../dynamics/setup/connect.js";
import { type MoleculeTemplate, readMolecule } from "../../dynamics/setup/molecules.js";
import { setTypeLabel, type TypeOffsets, typeCountOf } from "../../dynamics/setup/types.js";
import { ARITY, TERM_KINDS, type TermKind } from "../../dynamics/topology.js";
import { emptyLabels, LABEL_KINDS } from "../../formats/lammps/lammps-data.js";
import { POSITIVE, readGroup } from "../commands/shared.js";
import type { Table } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { blameCommand, stateOf } from "./record.js";

const readOffset = (words: Words) => words.integer("the offset", { min: 0, max: 1e6 });

export const readOffsets = (words: Words): TypeOffsets =>
  Object.fromEntries(LABEL_KINDS.map((kind) => [kind, readOffset(words)]));

/** The molecules of the template that the next word names. Their bonded types must be among those of the box. */
export function readTemplates(words: Words, script: Script, { takesFirst = false } = {}): readonly MoleculeTemplate[] {
  const [id, { molecules }, { terms }] = [
    words.word("the molecule"),
    stateOf(script),
    script.simulation.world.topology,
  ];
  const templates = molecules.get(id);
  if (!templates) throw new InputError(`there is no molecule ${quote(id)}${didYouMean(id, molecules.keys())}`);
  if (takesFirst && templates.length > 1) script.warn(`the template ${id} has several molecules; the first is taken`);
  for (const kind of TERM_KINDS) {
    const stray = templates.flatMap((one) => one.terms?.[kind] ?? []).find(([type]) => type > terms[kind].typeCount);
    if (stray)
      throw new InputError(
        `the molecule ${id} has the ${kind} type ${stray[0]}, but the box has only ${terms[kind].typeCount}`,
      );
  }
  return templates;
}

async function defineMolecule(words: Words, script: Script): Promise<void> {
  const [id, { molecules }] = [words.name("the ID"), stateOf(script)];
  if (molecules.has(id)) throw new InputError(`there is a molecule ${id} already`);
  const labels = script.hasBox ? script.simulation.world.topology.labels : undefined;
  const templates: MoleculeTemplate[] = [];
  do {
    const path = script.inputPath(words.word("the file"));
    const options = { offsets: {} as TypeOffsets, scale: 1, labels };
    const handlers: Record<string, () => unknown> = {
      offset: () => (options.offsets = readOffsets(words)),
      scale: () => (options.scale = words.number("the scale", POSITIVE)),
    };
    for (const kind of LABEL_KINDS)
      handlers[`${kind === "atom" ? "t" : kind[0]}off`] = () =>
        (options.offsets = { ...options.offsets, [kind]: readOffset(words) });
    while (Object.hasOwn(handlers, words.peek()?.toLowerCase() ?? "")) words.lookUp("the option", handlers)();
    templates.push(await readMolecule(path, options).catch(blameCommand));
  } while (!words.isDone);
  molecules.set(id, templates);
}

function makeBonds(words: Words, script: Script): void {
  const { simulation } = script;
  const { atoms, topology } = simulation.world;
  const style = words.choice("the style", ["many", ...TERM_KINDS.map((kind) => `single/${kind}`)]);
  const kind = (style.split("/")[1] ?? "bond") as TermKind;
  const readType = () => words.type(`the ${kind} type`, topology.terms[kind].typeCount, topology.labels[kind]);
  if (!atoms.has("molecule")) throw new InputError(`atoms of style ${simulation.atomStyle} cannot have ${kind}s`);
  if (style === "many") {
    const groups = [readGroup(words, script), readGroup(words, script)] as const;
    const added = createBonds(simulation, {
      groups,
      type: readType(),
      range: [words.number("the least length"), words.number("the greatest length")],
    });
    script.print(`Added ${added} bonds, new total = ${topology.terms.bond.types.length}`);
  } else {
    const [type, ids] = [
      readType(),
      Array.from({ length: ARITY[kind] }, () => words.integer("the atom id", { min: 1 })),
    ];
    if (new Set(ids).size < ids.length || ids.some((id) => atoms.rowOf(id) < 0))
      throw new InputError(`the atoms of a ${kind} must exist and differ, found ${ids.join(" ")}`);
    simulation.alter(() => topology.add(kind, [type], ids));
  }
  // The special pairs are found anew for each run in any case.
  words.options({ special: () => words.flag("special") });
}

function resetIds(words: Words, { simulation }: Script): void {
  words.options({ sort: () => words.flag("sort") });
  const { atoms } = simulation.world;
  if (atoms.largestId === atoms.count) return;
  const holder = simulation.parts.find(
    (part) => atoms.has("radius") && Object.values(simulation.stateOf(part) ?? {}).some(({ length }) => length > 1),
  );
  if (holder) throw new InputError(`${holder.style} keeps a history by atom id, so the ids must stay as they are`);
  deleteAtoms(simulation, () => false, { renumber: true });
}

function resetMolecules(words: Words, script: Script): void {
  const options: { group: string; compresses?: boolean; countsSingles?: boolean; offset?: number } = {
    group: readGroup(words, script),
  };
  words.options({
    compress: () => (options.compresses = words.flag("compress")),
    single: () => (options.countsSingles = words.flag("single")),
    offset: () => (options.offset = words.accept("-1") ? undefined : words.integer("the offset", { min: 0, max: 2e9 })),
  });
  resetMoleculeIds(script.simulation, options);
}

const MOLECULE_NUMBERING = "GROUP [compress yes|no] [offset N] [single yes|no]";

export const moleculeCommands: Table<void | Promise<void>> = {
  molecule: { usage: "ID FILE [offset T B A D I] [toff|boff|aoff|doff|ioff N] [scale F] FILE …", read: defineMolecule },
  create_bonds: {
    usage:
      "many G H TYPE RMIN RMAX|single/bond|single/angle|single/dihedral|single/improper TYPE IDS… [special yes|no]",
    read: makeBonds,
  },
  labelmap: {
    usage: `${LABEL_KINDS.join("|")} TYPE LABEL TYPE LABEL …; clear`,
    read(words, { simulation: { world } }) {
      const kind = words.choice("the kind of type", [...LABEL_KINDS, "clear"]);
      if (kind === "clear") world.topology.labels = emptyLabels();
      else
        do setTypeLabel(world, kind, words.type(`the ${kind} type`, typeCountOf(world, kind)), words.word("the label"));
        while (!words.isDone);
    },
  },
  reset_atoms: {
    usage: `id [sort yes|no]; mol ${MOLECULE_NUMBERING}; image GROUP`,
    read(words, script) {
      const image = () => resetImages(script.simulation, readGroup(words, script));
      words.lookUp("the property", { id: resetIds, mol: resetMolecules, image })(words, script);
    },
  },
  reset_atom_ids: { usage: "[sort yes|no]", read: resetIds },
  reset_mol_ids: { usage: MOLECULE_NUMBERING, read: resetMolecules },
};
