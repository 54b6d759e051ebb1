import { basename } from "node:path";
import { InputError } from "../core/errors.js";
import { checkChoice, checkKeys } from "../core/options.js";
import { checkStructure } from "../structure/check.js";
import type { Structure } from "../structure/structure.js";
import type { ReadOptions } from "./structure-format.js";
import { STRUCTURE_FORMATS, type StructureFormat } from "./structure-formats.js";
import { displayName, normalizeText, readText } from "./text.js";

const OPTION_KEYS = ["format", "chargesFile", "assembly", "keepWater", "mergeModels", "energyUnit"];
const SNIFFED_CHARACTERS = 200_000;

function chooseFormat(text: string, file: string, extension: string, requested?: string): StructureFormat {
  const names = STRUCTURE_FORMATS.map(({ name }) => name);
  if (requested !== undefined) return STRUCTURE_FORMATS[names.indexOf(checkChoice(requested, "format", names))];
  const start = text.slice(0, SNIFFED_CHARACTERS);
  const format =
    STRUCTURE_FORMATS.find(({ extensions }) => extensions.includes(extension.replace(/^pdb\d+$/, "pdb"))) ??
    STRUCTURE_FORMATS.find(({ signature }) => signature.test(start));
  if (format) return format;
  throw new InputError(`the format is not recognised; name it with --format (${names.join(", ")})`, { file });
}

/** Like `readStructures`, for text that is in memory. `file` names it in messages and may tell its format. */
export async function parseStructures(
  text: string,
  options: ReadOptions & { readonly file?: string } = {},
): Promise<Structure[]> {
  checkKeys(options, "option", [...OPTION_KEYS, "file"]);
  const { file = "text" } = options;
  if (text.trim() === "") throw new InputError("the file is empty", { file });
  const [, stem, extension = ""] = /^(.+?)(?:\.([^.]+?))?(?:\.gz)?$/is.exec(basename(file)) ?? [file, file];
  const clean = normalizeText(text);
  const parse = await chooseFormat(clean, file, extension.toLowerCase(), options.format).load();
  let structures = parse({ file, stem, lines: clean.split("\n"), options });
  if (structures.length === 0) throw new InputError("the file has no atoms", { file });
  if (options.chargesFile !== undefined) {
    structures = await (await import("./charge-file.js")).withChargesFrom(options.chargesFile, structures);
  }
  structures.forEach(checkStructure);
  if (structures.length === 1) return structures;
  return structures.map((structure, index) => ({ ...structure, name: `${structure.name}#${index + 1}` }));
}

/** Every structure in a file (`-` is standard input), checked. Several are named `stem#1`, `stem#2` and so on. */
export async function readStructures(path: string, options: ReadOptions = {}): Promise<Structure[]> {
  return parseStructures(await readText(path), { ...options, file: displayName(path) });
}
