import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { resolveIon } from "../../src/predict/ions/ion.js";
import { findProtomers } from "../../src/predict/ions/protomers.js";
import { constitutionKey } from "../../src/predict/ions/skeleton.js";
import { structureOf } from "../../src/predict/ions/structure.js";
import { loadToolkit, smilesOf } from "../../src/structure/openchemlib.js";
import { parseSmiles } from "../../src/structure/smiles.js";

const GLYCEROL = "OCC(O)CO";

async function protomersOf(smiles: string, adduct: string) {
  const { core, fromCore } = await resolveIon({ smiles, adduct });
  return findProtomers((await structureOf(smiles, core)).graph, fromCore);
}

it.each([
  ["m + h", "[M+H]+", 1],
  ["[M−H]⁻", "[M-H]-", -1],
  ["(M+NH4)+", "[M+NH4]+", 1],
  ["[M+2H]++", "[M+2H]2+", 2],
  ["[M-2H]-2", "[M-2H]2-", -2],
  ["[M+Na-2H]-", "[M+Na-2H]-", -1],
  ["M+cl", "[M+Cl]-", -1],
  ["", "[M+H]+", 1],
  ["MH+", "[M+H]+", 1],
  ["[M+H]1+", "[M+H]+", 1],
  ["[M+H+]", "[M+H]+", 1],
  ["[M-2H+Na]-", "[M+Na-2H]-", -1],
  ["[M-H+FA]-", "[M+HCOO]-", -1],
  ["[M+CH2O2-H]-", "[M+HCOO]-", -1],
  ["[M+FA]-", "[M+HCOO]-", -1],
  ["[M+COOH]-", "[M+HCOO]-", -1],
  ["M+Hac-H", "[M+CH3COO]-", -1],
  ["[M+C2H3O2]-", "[M+CH3COO]-", -1],
  ["[M+NH3+H]+", "[M+NH4]+", 1],
  ["[M+H4N]+", "[M+NH4]+", 1],
  ["[M-H2O+H]+", "[M+H-H2O]+", 1],
  ["[M-OH]+", "[M+H-H2O]+", 1],
  ["[M+H-2(H2O)]+", "[M+H-2H2O]+", 1],
  ["[M+ACN+H]+", "[M+H+CH3CN]+", 1],
  ["[M+HCOONa-H]-", "[M+Na-H+HCOO]-", -1],
  ["[2M + Na]+", "[2M+Na]+", 1],
  ["[M]+•", "[M]+", 1],
  ["M+.", "[M]+", 1],
])("reads the adduct %j", async (adduct, label, charge) => {
  expect(await resolveIon({ smiles: GLYCEROL, adduct })).toMatchObject({ label, fromCore: { charge } });
});

it.each([
  [GLYCEROL, "[M+H]-", /would have charge 1/],
  ["C[N+](C)(C)C", "[M+H]+", /for the ion as given, write \[M\]\+/],
  [GLYCEROL, "[M+H-NH3]+", /too little N/],
  [GLYCEROL, "[M+HCOOH]-", /would have charge 0/],
  [GLYCEROL, "[M-Na]-", /not there/],
  [GLYCEROL, "[M+Xx]+", /not supported/],
  [GLYCEROL, "[M+99H]+", /from 1 to 20/],
  [GLYCEROL, "protonated", /not understood/],
  ["c1ccccc1CCN.CC(=O)Nc1ccccc1", "[M+H]+", /mixture of 2 compounds/],
])("refuses %s as %s", async (smiles, adduct, message) => {
  await expect(resolveIon({ smiles, adduct })).rejects.toThrow(message);
});

// From the formulas, with the masses of the 2016 evaluation.
it.each([
  ["CN(C)C(=N)NC(N)=N.OC(=O)c1cc2ccccc2c(Cc2c(O)c(C(O)=O)cc3ccccc23)c1O", "[M+H]+", 130.1087],
  ["CC(=O)O[Na]", "[M-H]-", 59.0139],
  ["CC(=O)[O-].CC(=O)[O-].[Ca+2].O", "[M-H]-", 59.0139],
  ["CC(=O)[O-].[Na+]", "[M-Na]-", 59.0139],
  ["C[N+](C)(C)CCO.[Cl-]", "", 104.107],
  ["C[N+](C)(C)CCO.[Cl-]", "[M-Cl]+", 104.107],
  ["CC[NH3+].[Cl-]", "", 46.0651],
  ["OCC(O)CO.[Na+]", "", 115.0366],
  ["[O-]C(=O)CCC([O-])=O", "M+H", 119.0339],
  ["[O-]C(=O)CCC([O-])=O", "", 58.006],
  ["[2H]C([2H])([2H])N.[37ClH]", "[M+H]+", 35.0683],
  ["[13CH3]N", "[2M+H]+", 65.0984],
  ["C[N+](C)(C)CCOP([O-])(=O)OC", "[M-CH3]-", 182.0588],
  ["c1cc2cc3ccc(cc4ccc(cc5ccc(cc1n2)[nH]5)n4)[nH]3", "[M+H]+", 311.1291],
  ["N.N.Cl[Pt]Cl", "[M+H]+", 299.9629],
])("gives the m/z of %s %s", async (smiles, adduct, mz) => {
  expect((await resolveIon({ smiles, adduct })).mz).toBeCloseTo(mz, 3);
});

it.each([
  ["C[N+](C)(C)CC(=O)[O-] [M+H]+", "C[N+](C)(C)CC(=O)O [M]+", "C[N+](C)(C)CC(=O)O.[Cl-] [M+H]+"],
  ["CS(C)=O M+H", "C[S+](C)[O-] M+H", "C[S+](C)O M"],
  [
    "N[C@@H](Cc1ccccc1)C(O)=O M+Na",
    "[NH3+][C@@H](Cc1ccccc1)C([O-])=O M+Na",
    "N[C@@H](Cc1ccccc1)C([O-])=O.[Na+] [M+Na]+",
  ],
  ["CC(=O)Nc1ccc(O)cc1 M+H", "CC(O)=Nc1ccc(O)cc1 M+H", "CC(O)=[NH+]c1ccc(O)cc1 M"],
  ["Nc1nc2[nH]cnc2c(=O)[nH]1 M-H", "Nc1nc(O)c2[nH]cnc2n1 M-H", "N=c1[nH]c(=O)c2nc[nH]c2[nH]1 M-H"],
  ["Cn1ccnc1 M+H", "Cn1cc[nH+]c1 M", "C[n+]1cc[nH]c1 M"],
  ["CCn1cc[n+](C)c1 M", "CC[n+]1ccn(C)c1 M"],
  ["CN=[N+]=[N-] M+H", "C[N-][N+]#N M+H"],
  ["O=[N+]([O-])c1ccccc1O M-H", "O=N(=O)C1=CC=CC=C1O M-H", "O=[N+]([O-])c1ccccc1[O-] M"],
  ["NC(=N)NCC/C=C\\C M+H", "NC(N)=NCC/C=C\\C M+H", "NC(=[NH2+])NCC/C=C\\C M"],
])("makes one ion of %s and its other spellings", async (...spellings) => {
  const ions = new Set<string>();
  for (const [smiles, adduct] of spellings.map((text) => text.split(" "))) {
    const { core, fromCore, mz } = await resolveIon({ smiles, adduct });
    ions.add(`${constitutionKey(core)} ${fromCore.label} ${mz} ${(await structureOf(smiles, core)).code}`);
  }
  expect([...ions]).toHaveLength(1);
});

it("keeps stereochemistry, and leaves phenols and enols alone", async () => {
  const toolkit = await loadToolkit();
  for (const [given, meant] of [
    ["[NH3+][C@@H](C)C([O-])=O.O", "N[C@@H](C)C(O)=O"],
    ["C/C=C\\C(O)=N[C@H](C)C(O)=O", "C/C=C\\C(=O)N[C@H](C)C(O)=O"],
    ["O=c1cc(-c2ccccc2)oc2cc(O)cc(O)c12", "O=c1cc(-c2ccccc2)oc2cc(O)cc(O)c12"],
    ["O=c1cc(O)c2ccccc2o1", "O=c1cc(O)c2ccccc2o1"],
  ]) {
    const { code } = await structureOf(given, (await resolveIon({ smiles: given })).core);
    expect(code, given).toBe(toolkit.Molecule.fromSmiles(meant).getIDCode());
  }
});

it("refuses a molecule past the size limit from its text alone", async () => {
  await expect(resolveIon({ smiles: "C".repeat(4000) })).rejects.toThrow(/limit of 1000 atoms/);
  await expect(parseSmiles("C".repeat(900), "written")).rejects.toThrow(/limit of 500 atoms/);
});

// The sites that are known from gas-phase spectroscopy and thermochemistry.
it.each([
  ["NCC(=O)O", "M+H", "[NH3+]CC(=O)O"],
  ["CC(=O)NC", "M+H", "CC(O)=[NH+]C"],
  ["Nc1ccncc1", "M+H", "Nc1cc[nH+]cc1"],
  ["Cn1ccnc1", "M+H", "Cn1cc[nH+]c1"],
  ["Cn1cnc2c1nc(N)[nH]c2=O", "M+H", "Cn1c[nH+]c2c1nc(N)[nH]c2=O"],
  ["NCCCCN=C(N)N", "M+H", "NCCCCNC(N)=[NH2+]"],
  ["NCCCCC(N)C(=O)O", "M+2H", "[NH3+]CCCCC([NH3+])C(=O)O"],
  ["OCCC(=O)O", "M-H", "OCCC(=O)[O-]"],
  ["OC(=O)CCS(=O)(=O)O", "M-H", "OC(=O)CCS(=O)(=O)[O-]"],
  ["CC(C)=O", "M-H", "C=C(C)[O-]"],
])("puts the charge of %s %s where it is known to be", async (smiles, adduct, ion) => {
  const toolkit = await loadToolkit();
  const [best] = await protomersOf(smiles, adduct);
  expect(smilesOf(toolkit, best.graph)).toBe(smilesOf(toolkit, (await parseSmiles(ion, "written")).graph));
});

it("counts equivalent sites once", async () => {
  expect(await protomersOf("NCCN", "M+H")).toHaveLength(1);
});

it.each([
  ["CCCCCC", "M+H", /no basic atom/],
  ["CCCCCC", "M+Na", /no heteroatom/],
  ["ClC(Cl)(Cl)Cl", "M-H", /no acidic hydrogen/],
  ["CN", "M+2H", /only 1 basic atom/],
])("finds no site in %s for %s", async (smiles, adduct, message) => {
  await expect(protomersOf(smiles, adduct)).rejects.toThrow(message);
});

it.each([
  ["C1CC", /ring closure/],
  ["CC(C", /parentheses/],
  ["CC=", /leads nowhere/],
  ["CCO ethanol", /no meaning/],
  ["ethanol", /not an element/],
  ["C(C)(C)(C)(C)C", /too many bonds/],
  ["CC(=O)[O-].[Na+]", /salt/],
  ["C*", /wildcard/],
  ["[CH3]", /radical/],
  ["C".repeat(200), /limit of 500 atoms/],
  ["C".repeat(6000), /limit of 5000 characters/],
])("refuses the SMILES of case %#", async (smiles, message) => {
  await expect(parseSmiles(smiles, "canonical")).rejects.toThrow(message);
});

it("answers any string of SMILES characters with a molecule or an InputError", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."CCCcnNO()[]12=#@H+-/.%"), maxLength: 12 });
  const property = fc.asyncProperty(text, async (smiles) => {
    const outcome = await parseSmiles(smiles, "canonical").catch((error) => error);
    expect(outcome instanceof InputError || outcome.graph?.elements.length > 0, `${outcome}`).toBe(true);
    const ion = await resolveIon({ smiles }).catch((error) => error);
    expect(ion instanceof InputError || ion.mz > 0, `${ion}`).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
