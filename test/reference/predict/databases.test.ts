// Molecules as RDKit and Open Babel write them, and measurements that the model was not fitted to.
import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { median } from "../../../src/core/statistics.js";
import { peptideToSmiles } from "../../../src/stage-table/molecule-files/peptide.js";
import { listMolecules } from "../../../src/stage-table/molecule-list.js";
import { predictCcs } from "../../../src/workflow/index.js";
import { expectRight, FAULT_CASES } from "../../predict/fault-cases.js";
import { scratchFile } from "../../support/files.js";
import { describeReference, PYTHON, referenceRows } from "../../support/reference.js";

const TRAINING = "public/ccs-experiment/training.csv";
const GASES = "public/ccs-experiment-gases/measured.csv";

const fast = (smiles: string, adduct?: string) => predictCcs({ smiles, adduct }, { level: "fast" });

function rdkit<Result>(expression: string, items: readonly unknown[]): Result[] {
  const script = `import json, sys\nfrom rdkit import Chem\njson.dump([${expression} for x in json.load(sys.stdin)], sys.stdout)`;
  return JSON.parse(execFileSync(PYTHON, ["-c", script], { input: JSON.stringify(items), encoding: "utf8" }));
}

describeReference("predict and other toolkits", { data: [TRAINING], programs: ["obabel"], python: ["rdkit"] }, () => {
  it.for(FAULT_CASES.filter(({ name }) => name === "inchi"))("reads an InChI", (one) => expectRight(one, "embedded"));

  it("refuses an InChI that is cut short", async () => {
    const [{ error }] = await listMolecules("InChI=1S/C8H9NO2/c1-6(10)9-7-2-4-8(11)5-3-7");
    expect(error).toMatch(/bad InChI/);
  });

  it("builds each L amino acid as RDKit does", () => {
    const sequences = [..."ACDEFGHIKLMNPQRSTVWY"].map((letter) => `G${letter}A`);
    const pairs = sequences.map((sequence) => [sequence, peptideToSmiles(sequence)]);
    const isSame = "Chem.MolToSmiles(Chem.MolFromSequence(x[0])) == Chem.MolToSmiles(Chem.MolFromSmiles(x[1]))";
    const same = rdkit<boolean>(isSame, pairs);
    expect(sequences.filter((_, index) => !same[index])).toEqual([]);
  });

  it("gives the listed m/z, and one CCS for a shuffled Kekulé SMILES and for an InChI", async () => {
    const rows = referenceRows(TRAINING).filter((_, index) => index % 60 === 0);
    const written =
      "Chem.MolToSmiles(Chem.RenumberAtoms(m := Chem.MolFromSmiles(x), list(range(m.GetNumAtoms()))[::-1]), canonical=False, kekuleSmiles=True)";
    const shuffled = rdkit<string>(
      written,
      rows.map(({ smiles }) => smiles),
    );
    const input = rows.map(({ smiles }) => `${smiles}\n`).join("");
    const inchis = execFileSync("obabel", ["-ismi", "-oinchi"], { input, stdio: ["pipe", "pipe", "ignore"] });
    const converted = await listMolecules(scratchFile("a.inchi", inchis));
    for (const [index, { smiles, adduct, mz }] of rows.entries()) {
      const first = await fast(smiles, adduct);
      expect(Math.abs(first.mz - Number(mz)), smiles).toBeLessThan(0.02);
      for (const other of [shuffled[index], converted[index].smiles]) {
        expect((await fast(other, adduct)).ccsA2, `${smiles} ${other}`).toBe(first.ccsA2);
      }
    }
  });
});

describeReference("predict and another laboratory", { data: [GASES] }, () => {
  it("is within 3 % of the median ion of Campuzano and Bush, at the level fast", async () => {
    const errors: number[] = [];
    for (const { smiles, adduct, ccs } of referenceRows(GASES).filter(({ gas }) => gas === "N2")) {
      errors.push(Math.abs((await fast(smiles, adduct)).ccsA2 / Number(ccs) - 1));
    }
    expect(median(errors)).toBeLessThan(0.03);
  });
});
