// Files that hold a record for each molecule: SDF, MSP libraries, FASTA and HMDB's XML.
import { parse } from "node:path";
import { isMissingValue } from "../../formats/tables/table-numbers.js";
import { headingKey } from "../../formats/tables/table-units.js";
import { molfileToSmiles } from "../../structure/smiles.js";
import { isAdduct, type ListedMolecule, readPolarity, reasonOf } from "./listed-molecule.js";

/** As HMDB, DrugBank, LIPID MAPS, ChEBI and PubChem call it. */
// biome-ignore format: a list
const NAME_FIELDS = [
  "name", "generic name", "common name", "compound name", "ChEBI name", "PubChem IUPAC traditional name",
  "PubChem IUPAC name", "systematic name", "database id", "HMDB id", "LM id", "id",
];
const ADDUCT_FIELDS = ["adduct", "precursor type", "adduct ion name", "adduct type", "ion"];
const POLARITY_FIELDS = ["ion mode", "polarity", "ionization mode"].map(headingKey);

type Fields = readonly (readonly [key: string, value: string])[];

function fieldIn(fields: Fields, names: readonly string[]): string | undefined {
  const filled = fields.filter(([, value]) => !isMissingValue(value) && value !== "n/a");
  return names.map((name) => filled.find(([key]) => key === headingKey(name))?.[1]).find(Boolean);
}

function ionIn(fields: Fields): Pick<ListedMolecule, "adduct" | "polarity"> {
  const polarity = readPolarity(fields.find(([key]) => POLARITY_FIELDS.includes(key))?.[1] ?? "");
  const adduct = fieldIn(fields, ADDUCT_FIELDS) ?? fields.map(([, value]) => value).find(isAdduct);
  return { adduct, ...(polarity && { polarity }) };
}

export async function fromSdf(text: string, file: string): Promise<ListedMolecule[]> {
  const molecules: ListedMolecule[] = [];
  let line = 1;
  for (const record of text.split(/^\$\$\$\$.*\n?/m)) {
    const at = { file, line };
    line += record.split("\n").length;
    if (record.trim() === "") continue;
    const fields = [...record.matchAll(/^>[^<\n]*<([^>\n]*)>.*\n(.*)/gm)].map(
      ([, key, value]) => [headingKey(key), value.trim()] as const,
    );
    const title = record.split("\n", 1)[0].trim();
    const name = title || fieldIn(fields, NAME_FIELDS) || `${parse(file).name}#${molecules.length + 1}`;
    const read = await molfileToSmiles(record).then(
      (smiles) => ({ smiles }),
      (error) => ({ smiles: "", error: reasonOf(error) }),
    );
    molecules.push({ name, ...ionIn(fields), at, ...read });
  }
  return molecules;
}

export const isMsp = (text: string) => /^\s*name\s*:/im.test(text.slice(0, 5000)) && /^\s*num\s*peaks\s*:/im.test(text);

/** NIST's format, as MS-DIAL and MoNA write it. MoNA keeps the structure among its comments. The peaks are passed over. */
export function fromMsp(text: string, file: string): ListedMolecule[] {
  const records: { line: number; fields: [string, string][] }[] = [];
  let isOpen = false;
  for (const [index, content] of text.split("\n").entries()) {
    const [, heading, value] = /^\s*([a-z][^:]{0,60}):(.*)$/i.exec(content) ?? [];
    if (content.trim() === "") isOpen = false;
    if (heading === undefined) continue;
    const key = headingKey(heading);
    const isNext = key === "name" && records.at(-1)?.fields.some(([known]) => known === "name");
    if (!isOpen || isNext) records.push({ line: index + 1, fields: [] });
    isOpen = true;
    const { fields } = records[records.length - 1];
    fields.push([key, value.trim()]);
    for (const [, inner, text] of key.startsWith("comment") ? value.matchAll(/"([^"=]{1,40})=([^"]*)"/g) : []) {
      fields.push([headingKey(inner), inner === "InChI" && !text.startsWith("InChI=") ? `InChI=${text}` : text]);
    }
  }
  return records.map(({ line, fields }) => {
    const smiles = fieldIn(fields, ["smiles", "computed smiles", "inchi"]) ?? "";
    const entry = { name: fieldIn(fields, NAME_FIELDS) ?? smiles, smiles, ...ionIn(fields), at: { file, line } };
    return smiles ? entry : { ...entry, error: "this record has no SMILES and no InChI" };
  });
}

export function fromFasta(text: string, file: string): ListedMolecule[] {
  const records: { name: string; smiles: string; at: { file: string; line: number } }[] = [];
  for (const [index, content] of text.split("\n").entries()) {
    const at = { file, line: index + 1 };
    if (content.startsWith(">")) records.push({ name: content.slice(1).trim(), smiles: "peptide:", at });
    else if (records.length > 0 && !content.startsWith(";")) records[records.length - 1].smiles += content;
  }
  return records;
}

/** One `metabolite`, or an `hmdb` of many. */
export async function fromHmdbXml(text: string, file: string): Promise<ListedMolecule[]> {
  const { scanXml } = await import("../../formats/io/xml.js");
  const root = /<hmdb[\s>]/.test(text.slice(0, 2000)) ? "hmdb" : "metabolite";
  // The visitor is not told of the outermost element.
  const records: { name: string; smiles: string; at: ListedMolecule["at"] }[] =
    root === "hmdb" ? [] : [{ name: "", smiles: "", at: { file } }];
  let depth = root === "hmdb" ? 1 : 2;
  let field: "name" | "smiles" | undefined;
  scanXml(text, file, {
    root,
    open({ name }, _, at) {
      depth++;
      if (depth === 2) records.push({ name: "", smiles: "", at });
      field = depth === 3 && (name === "name" || name === "smiles") ? name : undefined;
    },
    close() {
      depth--;
      field = undefined;
    },
    text(content) {
      if (field) records[records.length - 1][field] += content.trim();
    },
  });
  return records.map(({ name, smiles, at }) => ({ name: name.trim(), smiles: smiles.trim(), at }));
}
