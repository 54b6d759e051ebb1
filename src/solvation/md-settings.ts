// What a set-up must know of an MD run: from the files of GROMACS or AMBER, or from options for any other program.
import { type Cell, cellEdges } from "../core/cell.js";
import { InputError, type SourceLocation } from "../core/errors.js";
import { checkChoice, checkNumber } from "../core/options.js";
import { norm } from "../core/vector.js";
import { fastFftSize } from "../electrostatics/fft.js";
import { screeningFor } from "../electrostatics/tuning.js";
import { isMdout, parseMdout } from "../formats/amber/mdout.js";
import { parseRunParameters } from "../formats/gromacs/gromacs-parameters.js";
import { readText } from "../formats/io/text.js";
import type { TopologyOptions } from "../formats/topologies/topology-options.js";
import { potentialKeys, usesDispersionCorrection } from "./gromacs-settings.js";
import { type PotentialOptions, SWITCH_FORMS } from "./options.js";

/** What the trajectory of the solution shows. */
export interface Seen {
  /** Of its first frame. */
  readonly cell?: Cell;
  readonly hasFixedVolume: boolean;
}

export interface MdSettings extends TopologyOptions {
  readonly file?: string;
  readonly temperature: { readonly valueK?: number; readonly at: SourceLocation };
  readonly correctsDispersion: boolean;
  /** What the program calls that. */
  readonly correctionName: string;
  /** The keys of `&ene_param`. What it assumes goes into `notes`. */
  keys(seen: Seen, notes: Set<string>): ReturnType<typeof potentialKeys>;
  /** To be asked last. */
  warnings(): string[];
}

const MESH_SPACING_A = 1;

function meshKeys({ meshSize }: PotentialOptions, cell: Cell, notes: Set<string>) {
  if (meshSize && (!Array.isArray(meshSize) || ![1, 3].includes(meshSize.length)))
    throw new InputError("the mesh must be one number or three");
  const [ms1max, ms2max, ms3max] = cellEdges(cell).map((edge, axis) =>
    meshSize
      ? checkNumber(meshSize[axis] ?? meshSize[0], "the mesh", { integer: true, min: 4, max: 512 })
      : fastFftSize(norm(edge) / MESH_SPACING_A - 1e-3),
  );
  if (!meshSize) notes.add(`The PME mesh is ${ms1max} × ${ms2max} × ${ms3max}, for a spacing of ${MESH_SPACING_A} Å.`);
  return { ms1max, ms2max, ms3max };
}

/** Periodic boundaries and PME. The volume of the trajectory tells whether the pressure was constant. */
export function settingsOfOptions(given: PotentialOptions): MdSettings {
  const upljcut = checkNumber(given.cutoffA, "the cut-off", { above: 0, max: 100 });
  const elecut = checkNumber(given.coulombCutoffA ?? upljcut, "the Coulomb cut-off", { above: 0, max: 100 });
  if ((given.switchA === undefined) !== (given.switchForm === undefined))
    throw new InputError("--switch and --switch-form go together");
  const lwljcut = checkNumber(given.switchA ?? upljcut, "the start of the switch", { above: 0, max: upljcut });
  const ljswitch = SWITCH_FORMS.indexOf(checkChoice(given.switchForm ?? SWITCH_FORMS[0], "the switch", SWITCH_FORMS));
  const screen = checkNumber(given.ewaldCoefficientPerA ?? screeningFor(1e-5, elecut), "the Ewald coefficient", {
    above: 0,
    max: 2,
  });
  const splodr = checkNumber(given.pmeOrder ?? 4, "the order of PME", { integer: true, min: 3, max: 8 });
  return {
    temperature: { at: {} },
    correctsDispersion: given.dispersionCorrection === true,
    correctionName: "a dispersion correction",
    keys({ cell, hasFixedVolume }, notes) {
      if (!cell) throw new InputError("the trajectory of the solution has no periodic cell, which PME needs");
      if (given.switchA === undefined) notes.add(`Lennard-Jones is cut at ${upljcut} Å, without a switch.`);
      const coulomb = { cltype: 2, elecut, screen: Number(screen.toFixed(6)), splodr, ...meshKeys(given, cell, notes) };
      return { boxshp: 1, estype: hasFixedVolume ? 1 : 2, ljswitch, upljcut, lwljcut, ...coulomb };
    },
    warnings: () => [],
  };
}

/** The value that each must have, and what another one means. */
const AMBER_NEEDS: Readonly<Record<string, readonly [number, string]>> = {
  igb: [0, "an implicit solvent"],
  imin: [0, "a minimisation"],
  icfe: [0, "a free-energy run"],
  ipol: [0, "polarisation"],
  ips: [0, "the isotropic periodic sum"],
  ifqnt: [0, "a quantum region"],
  ew_type: [0, "the plain Ewald sum"],
  use_pme: [1, "a run without PME"],
  eedmeth: [1, "another direct sum than PME's"],
  dielc: [1, "a dielectric constant"],
};

function settingsOfMdout(text: string, file: string): MdSettings {
  const values = parseMdout(text, file);
  const of = (key: string) => values.get(key)?.value;
  for (const [key, [needed, what]] of Object.entries(AMBER_NEEDS))
    if ((of(key) ?? needed) !== needed)
      throw new InputError(`${key} = ${of(key)} is not supported: it is for ${what}`, values.get(key)?.at);
  const meshSize = ["nfft1", "nfft2", "nfft3"].flatMap((key) => of(key) ?? []);
  if (of("ntb") === 0)
    throw new InputError("ntb = 0 is not supported: the box must be periodic", values.get("ntb")?.at);
  if (of("coefficient") === undefined || meshSize.length < 3)
    throw new InputError("there are no Ewald parameters; give the output of sander or pmemd, not its input", { file });
  const switchA = (of("fswitch") ?? 0) > 0 ? of("fswitch") : undefined;
  try {
    const settings = settingsOfOptions({
      cutoffA: of("vdw_cutoff") || of("cut") || of("cutoff"),
      coulombCutoffA: of("es_cutoff") || undefined,
      switchA,
      switchForm: switchA === undefined ? undefined : "charmm-force",
      ewaldCoefficientPerA: of("coefficient"),
      meshSize,
      pmeOrder: of("order"),
      dispersionCorrection: (of("vdwmeth") ?? 1) !== 0,
    });
    // Without a thermostat the file's temp0 says nothing.
    const valueK = of("ntt") === 0 ? undefined : of("temp0");
    return { ...settings, file, temperature: { valueK, at: values.get("temp0")?.at ?? { file } } };
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.reason, { file }) : error;
  }
}

function settingsOfGromacs(text: string, file: string): MdSettings {
  const md = parseRunParameters(text, file);
  const flagsOf = (key: string, flag: string) =>
    md.words(key).flatMap((word) => (word.startsWith(flag) ? word.slice(2) : []));
  const isUneven = new Set(md.words("ref-t").map(Number)).size > 1;
  return {
    file,
    defines: flagsOf("define", "-D"),
    includeFolders: flagsOf("include", "-I"),
    temperature: { valueK: md.number("ref-t"), at: md.at("ref-t") },
    correctsDispersion: usesDispersionCorrection(md),
    correctionName: "DispCorr",
    keys: ({ cell }, notes) => potentialKeys(md, cell, notes),
    warnings: () => [...(isUneven ? [`the groups of ${file} have different temperatures`] : []), ...md.slips()],
  };
}

export async function readMdSettings(file: string): Promise<MdSettings> {
  const text = await readText(file);
  if (/^Info: NAMD |Chemistry at HARvard/m.test(text.slice(0, 10_000)))
    throw new InputError("logs of NAMD and CHARMM are not read; give the run's settings with --cutoff and its like", {
      file,
    });
  return isMdout(text) ? settingsOfMdout(text, file) : settingsOfGromacs(text, file);
}
