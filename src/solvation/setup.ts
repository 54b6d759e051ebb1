import { lstat, realpath, rm, symlink } from "node:fs/promises";
import { join, relative } from "node:path";
import { InputError } from "../core/errors.js";
import { checkOptions } from "../core/option-table.js";
import { checkNumber } from "../core/options.js";
import type { Vector3 } from "../core/vector.js";
import { atomCountOf, chargeWarnings, type MolecularTopology } from "../dynamics/molecular/model.js";
import { readStructureOf } from "../dynamics/molecular/read-system.js";
import { readMolecularTopology, topologyWarnings } from "../dynamics/molecular/read-topology.js";
import { formatLjTable, formatMdInfo, formatSites, type Site } from "../formats/ermod/ermod-sites.js";
import { formatNamelist } from "../formats/ermod/namelist.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { makeFolder } from "../host/folders.js";
import { withFolderLock } from "../jobs/folder-lock.js";
import { buildMesh, DEFAULT_MESH } from "./energy-mesh.js";
import { type MdSettings, readMdSettings, settingsOfOptions } from "./md-settings.js";
import { POTENTIAL_OPTIONS, type PotentialOptions, SETUP_OPTIONS, type SolvationSetupOptions } from "./options.js";
import { joined } from "./solute-structures.js";
import { surveyTrajectory } from "./survey.js";
import { type NamedSpecies, speciesOfTopology } from "./topology-sites.js";

/** What `setUpSolvation` found, and wrote into `folder`. */
export interface SolvationSetup {
  readonly folder: string;
  readonly solute: string;
  readonly solvents: readonly { readonly name: string; readonly molecules: number }[];
  readonly solutionFrames: number;
  readonly solventFrames: number;
  readonly temperatureK: number;
  readonly longRangeCorrection: boolean;
  /** What was decided for the user. */
  readonly notes: readonly string[];
  /** What may be wrong with the input. */
  readonly warnings: readonly string[];
}

const sizesOf = (species: readonly NamedSpecies[]) =>
  species.map(({ molecules, sites }) => ({ molecules, sites: sites.length }));

type Contents = Pick<MolecularTopology, "molecules" | "fileOrder">;

async function placeRigid(file: string, solute: Contents, sites: readonly Site[], warnings: string[]) {
  const structure = await readStructureOf(solute, file, "the solute");
  warnings.push(...structure.warnings);
  // No bond leads from one molecule of a joined solute to the next.
  const positions = joined(structure.positionsA, structure.box) ?? structure.positionsA;
  const coordinate = (atom: number, axis: number) => Number(positions[3 * atom + axis].toFixed(8));
  return sites.map((site, atom) => ({
    ...site,
    positionA: [coordinate(atom, 0), coordinate(atom, 1), coordinate(atom, 2)] satisfies Vector3,
  }));
}

/** The solute is one molecule of its kind, or all molecules of several adjacent kinds. */
function soluteAndSolvent({ molecules, fileOrder }: Contents, first: number, kinds: number) {
  const own = molecules[first];
  const solute = kinds > 1 ? molecules.slice(first, first + kinds) : [{ ...own, count: 1 }];
  const solvent =
    kinds > 1 ? molecules.toSpliced(first, kinds) : molecules.with(first, { ...own, count: own.count - 1 });
  const [start, length] = [molecules.slice(0, first), solute].map((some) => atomCountOf({ molecules: some }));
  // The files of each part have its atoms in the order that they have in the solution's.
  const ranked = (places?: readonly number[]) => {
    const ranks = new Map(places?.toSorted((a, b) => a - b).map((place, rank) => [place, rank]));
    const order = places?.map((place) => ranks.get(place) ?? 0);
    return order?.some((rank, atom) => rank !== atom) ? order : undefined;
  };
  return {
    solute: { molecules: solute, fileOrder: ranked(fileOrder?.slice(start, start + length)) },
    solvent: {
      molecules: solvent.filter(({ count }) => count > 0),
      fileOrder: ranked(fileOrder?.toSpliced(start, length)),
    },
  };
}

async function settingsOf(options: SolvationSetupOptions): Promise<MdSettings> {
  const { parameters, solventParameters, cutoffA } = options;
  const direct = Object.entries(POTENTIAL_OPTIONS).find(
    ([key]) => options[key as keyof PotentialOptions] !== undefined,
  );
  if (direct && (parameters ?? solventParameters) !== undefined)
    throw new InputError(
      `${direct[1]?.flag.split(" ")[0]} is for a run without a log or an .mdp file, and cannot go with one`,
    );
  if (parameters !== undefined) return readMdSettings(parameters);
  if (cutoffA !== undefined) return settingsOfOptions(options);
  throw new InputError("give the solution's run parameters with --log or --mdp, or for another program with --cutoff");
}

/** Left from an earlier set-up, it would shuffle the atoms of this one. */
const PERMUTATIONS = ["soln/PermIndex", "refs/PermIndex"];

/** Nothing is written until all has been read and checked. */
async function writeFolders(
  folder: string,
  files: Map<string, string>,
  links: Map<string, string>,
  overwrite = false,
): Promise<void> {
  for (const name of [...files.keys(), ...links.keys(), ...PERMUTATIONS]) {
    const existing = await lstat(join(folder, name)).catch(() => undefined);
    const at = { file: join(folder, name) };
    if (existing && links.has(name) && !existing.isSymbolicLink())
      throw new InputError("this is not a link, so it will not be replaced", at);
    if (existing && !overwrite)
      throw new InputError("this exists already; choose another folder, or overwrite it with --force", at);
  }
  for (const side of ["soln", "refs"]) await makeFolder(join(folder, side));
  for (const name of PERMUTATIONS) await rm(join(folder, name), { force: true });
  for (const [name, text] of files) await writeFileAtomically(join(folder, name), text);
  for (const [name, target] of links) {
    const path = relative(await realpath(join(folder, name, "..")), await realpath(target));
    await rm(join(folder, name), { force: true });
    await symlink(path, join(folder, name));
  }
}

/** Writes ERmod's folders, soln/ and refs/, and parameters_fe, from the files of MD runs. */
export async function setUpSolvation(folder: string, options: SolvationSetupOptions): Promise<SolvationSetup> {
  checkOptions(options, SETUP_OPTIONS);
  const { flexibleSolute, rigidSolute, signal } = options;
  if (!flexibleSolute === !rigidSolute)
    throw new InputError("give either a trajectory of the flexible solute or a structure of the rigid one");
  const md = await settingsOf(options);
  const solventMd = options.solventParameters ? await readMdSettings(options.solventParameters) : md;
  const reading = {
    defines: [...(md.defines ?? []), ...(options.defines ?? [])],
    includeFolders: [...(options.includeFolders ?? []), ...(md.includeFolders ?? [])],
    parameterFiles: options.parameterFiles,
  };
  const topology = await readMolecularTopology(options.topology, reading, true);
  const { species, soluteIndex, table, keys } = speciesOfTopology(topology, options.solute, options.topology);
  const solute = species[soluteIndex];
  const solvents = species
    .with(soluteIndex, { ...solute, molecules: solute.molecules - 1 })
    .filter(({ molecules }) => molecules > 0);
  if (solvents.length === 0) throw new InputError("the topology has no solvent", { file: options.topology });
  const warnings = [...topologyWarnings([topology]), ...chargeWarnings(topology.molecules)];
  if (topology.isCharmm && md.file === undefined && options.switchA === undefined)
    warnings.push("CHARMM's force fields are usually run with a switch; if this was, give --switch and --switch-form");
  const parts = soluteAndSolvent(topology, soluteIndex, options.solute.length);
  if (flexibleSolute && parts.solute.fileOrder)
    throw new InputError("the molecules of a flexible solute must not be mixed in the topology", {
      file: options.topology,
    });
  const survey = (file: string, contents: Contents) => surveyTrajectory(file, contents, warnings, signal);
  const solution = await survey(options.solution, topology);
  const solvent = await survey(options.solvent, parts.solvent);
  if (flexibleSolute) await survey(flexibleSolute, parts.solute);

  const notes = new Set<string>();
  const given = options.temperatureK ?? md.temperature.valueK;
  if (given === undefined)
    throw new InputError("the run's temperature is not stated; give it with --temperature", md.temperature.at);
  const inptemp = checkNumber(given, "the temperature", { above: 0 });
  const mesh = {
    ...DEFAULT_MESH,
    ecdmin: checkNumber(options.minEnergyKcalPerMol ?? DEFAULT_MESH.ecdmin, "the least energy"),
  };
  buildMesh(mesh);
  const blocks = (wanted: number | undefined, usual: number, frames: number) =>
    checkNumber(wanted ?? Math.min(usual, frames), "the number of blocks", {
      integer: true,
      min: 1,
      max: Math.min(99, frames),
    });
  const maxins = checkNumber(options.insertionsPerFrame ?? 1000, "the insertions in a frame", {
    integer: true,
    min: 1,
    max: 1e9,
  });
  const sides = [
    {
      name: "soln",
      species,
      sites: solute.sites,
      ...solution,
      fileOrder: topology.fileOrder,
      potential: md.keys(solution, notes),
      own: { slttype: 1, sltspec: soluteIndex + 1, engdiv: blocks(options.solutionBlocks, 10, solution.frames) },
    },
    {
      name: "refs",
      species: solvents,
      sites: rigidSolute ? await placeRigid(rigidSolute, parts.solute, solute.sites, warnings) : solute.sites,
      ...solvent,
      // The solution's cell sets a mesh that is not given, so that both runs get the same.
      potential: solventMd.keys({ ...solvent, cell: solution.cell }, notes),
      fileOrder: parts.solvent.fileOrder,
      own: { slttype: rigidSolute ? 2 : 3, maxins, engdiv: blocks(options.referenceBlocks, 5, solvent.frames) },
    },
  ];
  for (const key of ["boxshp", "ljswitch", "lwljcut", "upljcut", "cltype", "elecut"] as const) {
    const [first, second] = sides.map(({ potential }) => potential[key]);
    if (first !== second)
      throw new InputError(
        `the two runs must have the same potential, but ${key} is ${first} in the solution and ${second} here`,
        { file: solventMd.file },
      );
  }
  if (!options.temperatureK && (solventMd.temperature.valueK ?? inptemp) !== inptemp) {
    throw new InputError(`the solution ran at ${inptemp} K, and the solvent must too`, solventMd.temperature.at);
  }

  const longRangeCorrection = md.correctsDispersion && solvent.volume > 0;
  const avevolume = Number(solvent.volume.toFixed(1));
  const correction = md.correctionName;
  notes.add(
    longRangeCorrection
      ? `The MD used ${correction}, so the Lennard-Jones long-range correction is on, with the solvent's mean volume of ${avevolume} Å³.`
      : `The MD did not use ${correction}, so the Lennard-Jones long-range correction is off.`,
  );
  warnings.push(...new Set([...md.warnings(), ...solventMd.warnings()]));
  const files = new Map([
    ["parameters_fe", formatNamelist("fevars", { inptemp, ...(longRangeCorrection && { ljlrc: "yes", avevolume }) })],
  ]);
  for (const { name, species, sites, frames, potential, own, fileOrder } of sides) {
    files.set(`${name}/MDinfo`, formatMdInfo({ frames, species: sizesOf(species) }));
    files.set(`${name}/SltInfo`, formatSites(sites));
    files.set(
      `${name}/parameters_er`,
      formatNamelist("ene_param", { ...own, inptemp, ...keys, ...potential }) + formatNamelist("hist", mesh),
    );
    for (const [index, one] of solvents.entries()) files.set(`${name}/MolPrm${index + 1}`, formatSites(one.sites));
    if (fileOrder)
      files.set(`${name}/PermIndex`, fileOrder.map((place, atom) => `${place + 1} ${atom + 1}\n`).join(""));
    if (table) files.set(`${name}/LJTable`, formatLjTable(table));
  }
  const links = new Map([
    ["soln/HISTORY", options.solution],
    ["refs/HISTORY", options.solvent],
  ]);
  if (flexibleSolute) links.set("refs/SltConf", flexibleSolute);
  await withFolderLock(folder, { command: "setUpSolvation", signal }, () =>
    writeFolders(folder, files, links, options.overwrite),
  );
  return {
    folder,
    solute: solute.name,
    solvents: solvents.map(({ name, molecules }) => ({ name, molecules })),
    solutionFrames: solution.frames,
    solventFrames: solvent.frames,
    temperatureK: inptemp,
    longRangeCorrection,
    notes: [...notes],
    warnings,
  };
}
