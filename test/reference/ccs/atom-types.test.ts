import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { createStructure, readStructures } from "../../../src/index.js";
import { assignMmff94Parameters } from "../../../src/structure/mmff94-parameters.js";
import { describeReference, PYTHON, referencePath, referenceRows } from "../../support/reference.js";

// Reads "SMILES charge" lines. Adds or removes a proton at one of each molecule's N, O and S atoms, embeds the ion,
// and prints its coordinates and RDKit's MMFF94 types.
const MAKE_IONS = `
import json, sys
from rdkit import Chem
from rdkit.Chem import AllChem
SITES = {1: "[$([#7;+0;!$([nX3]);!$(N[C,S]=O)]),$([OX1;+0]=[#6])]", -1: "[#7,#8,#16;+0;!H0]"}
for turn, line in enumerate(sys.stdin):
    smiles, charge = line.split()[0], int(line.split()[1])
    molecule = Chem.MolFromSmiles(smiles)
    sites = molecule.GetSubstructMatches(Chem.MolFromSmarts(SITES[charge]))
    if not sites:
        continue
    atom = molecule.GetAtomWithIdx(sites[turn % len(sites)][0])
    atom.SetNumExplicitHs(atom.GetTotalNumHs() + charge)
    atom.SetNoImplicit(True)
    atom.SetFormalCharge(charge)
    Chem.SanitizeMol(molecule)
    ion = Chem.AddHs(molecule)
    if AllChem.EmbedMolecule(ion, randomSeed=1, maxAttempts=5) < 0 or AllChem.MMFFOptimizeMolecule(ion, maxIters=150) < 0:
        continue
    properties = AllChem.MMFFGetMoleculeProperties(ion)
    print(json.dumps({
        "elements": [atom.GetSymbol() for atom in ion.GetAtoms()],
        "positionsA": ion.GetConformer().GetPositions().flatten().tolist(),
        "netCharge": Chem.GetFormalCharge(ion),
        "types": [properties.GetMMFFAtomType(index) for index in range(ion.GetNumAtoms())],
    }))
`;

const NEEDS = { data: ["public/ccs-experiment", "public/ccs-small"], python: ["rdkit"] };

describeReference("MMFF94 polarizabilities from bare coordinates", NEEDS, () => {
  it("equal RDKit's for 99 % of the atoms of a few hundred ions", () => {
    const alphaOf = new Map(
      referenceRows("public/ccs-small/mmff94-vdw.csv").map((row) => [Number(row.type), Number(row.alpha_A3)]),
    );
    const input = referenceRows("public/ccs-experiment/experiment.csv")
      .filter((row) => row.adduct !== "[M+Na]+")
      .map((row) => `${row.smiles} ${row.adduct === "[M+H]+" ? 1 : -1}`)
      .join("\n");
    const output = execFileSync(PYTHON, ["-c", MAKE_IONS], { input, encoding: "utf8", maxBuffer: 1 << 28 });
    const ions = output
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const isRight = ions.flatMap((ion) => {
      const { parameters } = assignMmff94Parameters(createStructure(ion), ion.netCharge);
      return ion.types.map((type: number, atom: number) => alphaOf.get(type) === parameters[4 * atom]);
    });
    const wrong = isRight.filter((right) => !right).length;
    console.info(`${wrong} of ${isRight.length} atoms in ${ions.length} ions differ`);
    expect(ions.length).toBeGreaterThan(250);
    expect(wrong / isRight.length).toBeLessThan(0.01);
  });

  // The converter behind these files typed each ion as if it were neutral: it gives pyridinium's N, for one, the α of
  // an aniline. Either set of types gives the published cross sections.
  it("equal those of the published MobCal-MPI inputs, apart from at most four atoms at the charge site", async () => {
    for (const file of readdirSync(referencePath("public/ccs-small/mfj"))) {
      const [ion] = await readStructures(referencePath("public/ccs-small/mfj", file));
      if (!ion.mmff94Parameters) continue;
      const { parameters, warnings } = assignMmff94Parameters(ion, 1);
      const differing = ion.elements.filter((_, atom) =>
        [0, 1, 2, 3].some((k) => ion.mmff94Parameters?.get(atom, k) !== parameters[4 * atom + k]),
      );
      expect(differing.join(""), file).toMatch(/^[CNO]{0,4}$/);
      expect(warnings).toEqual([]);
    }
  });
});
