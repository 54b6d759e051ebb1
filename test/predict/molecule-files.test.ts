import { expect, it, vi } from "vitest";
import { resolveIon } from "../../src/predict/ions/ion.js";
import { peptideToSmiles } from "../../src/stage-table/molecule-files/peptide.js";
import { listMolecules } from "../../src/stage-table/molecule-list.js";
import { scratchFile } from "../support/files.js";

const listed = (name: string, text: string) => listMolecules(scratchFile(name, text));

// From the residues' monoisotopic masses, and Unimod's for the modifications.
it.each([
  ["YGGFL", 556.2766],
  ["H-Tyr-Gly-Gly-Phe-Leu-OH", 556.2766],
  ["rppgfspfr", 1060.5687],
  ["Ac-GG-NH2", 174.0873],
  ["_M(ox)C[Carbamidomethyl]S[Phospho]K_", 621.1772],
])("builds the peptide %s", async (sequence, mz) => {
  expect((await resolveIon({ smiles: peptideToSmiles(sequence) })).mz).toBeCloseTo(mz, 3);
});

it.each([
  ["GXG", /not an amino acid/],
  ["GsG", /small letters/],
  ["GK[+42]", /modification/],
])("refuses the peptide %s", (sequence, message) => expect(() => peptideToSmiles(sequence)).toThrow(message));

it("never guesses that an argument is a peptide, and takes a peptide's charge as protons", async () => {
  expect(await listMolecules("EDTA")).toMatchObject([{ error: expect.stringMatching(/write peptide:EDTA/) }]);
  expect(await listMolecules("Gly-Gly")).toMatchObject([{ smiles: "NCC(=O)NCC(=O)O" }]);
  expect(await listed("a.txt", "Sequence\tCharge\nGGK\t2.0E+00\n")).toMatchObject([
    { name: "GGK", adduct: "[M+2H]2+" },
  ]);
  expect(await listed("a.csv", "smiles,charge\nC[NH3+],1\n")).toMatchObject([{ adduct: undefined }]);
  expect(await listed("a.fasta", ">one\nG\nG\n")).toMatchObject([{ name: "one", smiles: "NCC(=O)NCC(=O)O" }]);
});

it("reads the libraries of MS-DIAL and MoNA", async () => {
  const text = `NAME: first\nPRECURSORTYPE: [M+Na]+\nSMILES: CCO\nNum Peaks: 1\n69.03 100\n
Name: second\nIon_mode: N\nComments: "computed SMILES=CC(O)=O" "rt=1"\nNum Peaks: 0\n\nName: third\nNum Peaks: 0\n`;
  expect(await listed("a.msp", text)).toMatchObject([
    { name: "first", smiles: "CCO", adduct: "[M+Na]+" },
    { name: "second", smiles: "CC(O)=O", polarity: "negative", at: { line: 7 } },
    { name: "third", error: expect.stringMatching(/no SMILES/) },
  ]);
});

it("reads HMDB's XML, and not the names of a metabolite's pathways", async () => {
  const entry = "<metabolite><name>A &amp; B</name><pathway><name>x</name></pathway><smiles>CO</smiles></metabolite>";
  for (const text of [entry, `<?xml version="1.0"?>\n<hmdb>${entry}</hmdb>`]) {
    expect(await listed("a.xml", text)).toMatchObject([{ name: "A & B", smiles: "CO" }]);
  }
});

it.each(["M+ACN+H", "MH+", "[M + K]+", "M+•"])("finds a column of adducts written like %s", async (adduct) => {
  expect(await listed("a.csv", `smiles,what\nCO,${adduct}\n`)).toMatchObject([{ adduct }]);
  expect(await listed("a.smi", `CO methanol ${adduct}\n`)).toMatchObject([{ name: "methanol", adduct }]);
});

it("says that an InChI needs Open Babel", async () => {
  vi.stubEnv("MOBILIS_OBABEL", "/nonexistent");
  expect(await listMolecules("InChI=1S/CH4O/c1-2/h2H,1H3")).toMatchObject([
    { error: expect.stringMatching(/Open Babel/) },
  ]);
  vi.unstubAllEnvs();
});
