import { InputError } from "../../core/errors.js";
import { checkOptions } from "../../core/option-table.js";
import { checkChoice } from "../../core/options.js";
import { checkAllowingClashes } from "../../structure/check.js";
import type { Structure } from "../../structure/structure.js";
import { baseName, decodeText, displayName, normalizeText, readBytes } from "../io/text.js";
import type { ReadOptions } from "./read-options.js";
import { READ_OPTIONS } from "./read-options.js";
import { attempt, isFailure, type ParsedRecord } from "./structure-format.js";
import { STRUCTURE_FORMATS, type StructureFormat, TRAJ } from "./structure-formats.js";

const SNIFFED_CHARACTERS = 200_000;
/** Text that was copied from a terminal has these, as text from a web page has no-break spaces. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with the escape character
const COLOUR_CODE = /\x1b\[[\d;]*m/g;

const formatOfExtension = (extension: string) =>
  STRUCTURE_FORMATS.find(({ extensions }) => extensions.includes(extension.replace(/^pdb\d+$/, "pdb")));

function chooseFormat(text: string, file: string, extension: string, requested?: string): StructureFormat {
  const names = STRUCTURE_FORMATS.map(({ name }) => name);
  if (requested !== undefined) return STRUCTURE_FORMATS[names.indexOf(checkChoice(requested, "format", names))];
  const start = text.slice(0, SNIFFED_CHARACTERS);
  const format =
    STRUCTURE_FORMATS.find(
      ({ sharedExtensions, signature }) => sharedExtensions?.includes(extension) && signature.test(start),
    ) ??
    formatOfExtension(extension) ??
    STRUCTURE_FORMATS.find(({ signature }) => signature.test(start)) ??
    STRUCTURE_FORMATS.find(({ fileName }) => fileName?.test(baseName(file)));
  if (format) return format;
  throw new InputError(`the format is not recognised; name it with --format (${names.join(", ")})`, { file });
}

export function splitName(file: string): { stem: string; extension: string } {
  const [, stem, extension = ""] = /^(.+?)(?:\.([^.]+?))?(?:\.gz)?$/is.exec(baseName(file)) ?? [file, file];
  return { stem, extension: extension.toLowerCase() };
}

/** Whether a file of this name, met in a folder, is worth reading as a structure. */
export function isStructureName(path: string): boolean {
  const { extension } = splitName(path);
  return (
    [TRAJ.name, "out", "log", "inp"].includes(extension) ||
    formatOfExtension(extension) !== undefined ||
    STRUCTURE_FORMATS.some(({ fileName }) => fileName?.test(baseName(path)))
  );
}

export const isTrajectoryName = (path: string) => /\.(xtc|trr|dcd)$/i.test(path);

/** By the magic numbers of XTC and TRR, and the `CORD` of DCD. */
function isTrajectoryStart(bytes: Uint8Array): boolean {
  const isXdr = bytes[0] === 0 && bytes[1] === 0 && [1993, 1995, 2023].includes(256 * bytes[2] + bytes[3]);
  return isXdr || (bytes.subarray(0, 4).includes(0) && String.fromCharCode(...bytes.subarray(4, 12)).includes("CORD"));
}

function checked(structure: Structure, { chains }: ReadOptions): Structure {
  if (chains !== undefined && !structure.labels)
    throw new InputError("this format has no chains to choose from", structure.source);
  const clashes = checkAllowingClashes(structure);
  return clashes.length === 0 ? structure : { ...structure, warnings: [...(structure.warnings ?? []), ...clashes] };
}

/** Where a run of frames lies in a long file. */
interface Part {
  readonly linesBefore: number;
  readonly recordsBefore: number;
}

/** What follows the parser of every format. */
async function finish(
  parsed: ParsedRecord[],
  file: string,
  options: ReadOptions,
  part?: Part,
): Promise<ParsedRecord[]> {
  if (parsed.length === 0 && !part) throw new InputError("the file has no atoms", { file });
  const { chargesFile } = options;
  const withCharges =
    chargesFile === undefined ? undefined : await (await import("./charge-file.js")).readChargesFile(chargesFile);
  return parsed.map((record, index) =>
    isFailure(record)
      ? record
      : attempt(() => {
          const structure = checked(withCharges?.(record) ?? record, options);
          const name = `${structure.name}#${(part?.recordsBefore ?? 0) + index + 1}`;
          return parsed.length === 1 && !part ? structure : { ...structure, name };
        }),
  );
}

export async function parseRecords(
  text: string,
  options: ReadOptions & { readonly file?: string },
  part?: Part,
): Promise<ParsedRecord[]> {
  const { file = "text" } = options;
  if (part && !/^[ \t]*[^\s#]/m.test(text)) return [];
  if (text.trim() === "") throw new InputError("the file is empty", { file });
  const { stem, extension } = splitName(file);
  const clean = normalizeText(text).replaceAll("\u00a0", " ").replace(COLOUR_CODE, "");
  const format = chooseFormat(clean, file, extension, options.format);
  if (options.bohr && format.name !== "xyz")
    throw new InputError(`--bohr is for xyz files, and this one is ${format.name}`, { file });
  const parse = await format.load();
  const input = { file, stem, lines: clean.split("\n"), linesBefore: part?.linesBefore, options };
  return finish(await parse(input), file, options, part);
}

/** Like `readStructures`, but a record that cannot be read is an error in its own place. */
export async function readRecords(path: string, options: ReadOptions = {}): Promise<ParsedRecord[]> {
  checkOptions(options, READ_OPTIONS);
  const file = displayName(path);
  const bytes = isTrajectoryName(path) ? undefined : await readBytes(path);
  if (!bytes || isTrajectoryStart(bytes)) {
    throw new InputError(
      "a trajectory of this kind does not name its atoms; `mobilis ccs` reads it with a structure file, given by --structure",
      { file },
    );
  }
  const { stem, extension } = splitName(file);
  const isTraj =
    (options.format ?? extension).toLowerCase() === TRAJ.name ||
    String.fromCharCode(...bytes.subarray(0, 8)) === TRAJ.magic;
  if (!isTraj) return parseRecords(await decodeText(bytes, file), { ...options, file });
  const { parseTraj } = await import("./traj.js");
  return finish(parseTraj(bytes, file, stem), file, options);
}

function allOrNone(records: readonly ParsedRecord[]): Structure[] {
  return records.map((record) => {
    if (isFailure(record)) throw record;
    return record;
  });
}

/** Like `readStructures`, for text that is in memory. `file` names it in messages and may tell its format. */
export async function parseStructures(
  text: string,
  options: ReadOptions & { readonly file?: string } = {},
): Promise<Structure[]> {
  checkOptions(options, { ...READ_OPTIONS, file: null });
  return allOrNone(await parseRecords(text, options));
}

/** Every structure in a file (`-` is standard input), checked. Several are named `stem#1`, `stem#2` and so on. */
export async function readStructures(path: string, options: ReadOptions = {}): Promise<Structure[]> {
  return allOrNone(await readRecords(path, options));
}
