// Finds the molecule in a salt or a solvate.
import { groupBy } from "../../core/collections.js";
import { isMetal } from "../../core/elements.js";
import { InputError } from "../../core/errors.js";
import { fragmentsOf } from "../../structure/molecular-graph.js";
import type { Toolkit } from "../../structure/openchemlib.js";
import { readSmiles } from "../../structure/smiles.js";
import { neutralize } from "./neutralize.js";
import { compoundKey, copyOf, neighbours, partOf, type Skeleton, skeletonOf } from "./skeleton.js";

const SALT_METALS = new Set(["Li", "Na", "K", "Rb", "Cs", "Mg", "Ca", "Sr", "Ba"]);

/** Organic acids, bases and solvents that drugs are sold with, in their neutral forms. */
const COMPANIONS = {
  formate: "OC=O",
  acetate: "CC(O)=O",
  trifluoroacetate: "OC(=O)C(F)(F)F",
  propionate: "CCC(O)=O",
  carbonate: "OC(O)=O",
  oxalate: "OC(=O)C(O)=O",
  malonate: "OC(=O)CC(O)=O",
  succinate: "OC(=O)CCC(O)=O",
  adipate: "OC(=O)CCCCC(O)=O",
  "maleate or fumarate": "OC(=O)C=CC(O)=O",
  malate: "OC(=O)CC(O)C(O)=O",
  tartrate: "OC(=O)C(O)C(O)C(O)=O",
  citrate: "OC(=O)CC(O)(CC(O)=O)C(O)=O",
  glycolate: "OCC(O)=O",
  lactate: "CC(O)C(O)=O",
  gluconate: "OCC(O)C(O)C(O)C(O)C(O)=O",
  mucate: "OC(=O)C(O)C(O)C(O)C(O)C(O)=O",
  lactobionate: "OCC(O)C(OC1OC(CO)C(O)C(O)C1O)C(O)C(O)C(O)=O",
  stearate: "CCCCCCCCCCCCCCCCCC(O)=O",
  benzoate: "OC(=O)c1ccccc1",
  salicylate: "OC(=O)c1ccccc1O",
  mandelate: "OC(=O)C(O)c1ccccc1",
  xinafoate: "OC(=O)c1ccc2ccccc2c1O",
  pamoate: "OC(=O)c1cc2ccccc2c(Cc2c(O)c(C(O)=O)cc3ccccc23)c1O",
  picrate: "Oc1c(cc(cc1[N+]([O-])=O)[N+]([O-])=O)[N+]([O-])=O",
  teoclate: "Cn1c(=O)n(C)c2nc(Cl)[nH]c2c1=O",
  mesylate: "CS(O)(=O)=O",
  esylate: "CCS(O)(=O)=O",
  edisylate: "OS(=O)(=O)CCS(O)(=O)=O",
  isethionate: "OCCS(O)(=O)=O",
  triflate: "OS(=O)(=O)C(F)(F)F",
  methylsulfate: "COS(O)(=O)=O",
  laurylsulfate: "CCCCCCCCCCCCOS(O)(=O)=O",
  besylate: "OS(=O)(=O)c1ccccc1",
  tosylate: "Cc1ccc(cc1)S(O)(=O)=O",
  napsylate: "OS(=O)(=O)c1ccc2ccccc2c1",
  napadisylate: "OS(=O)(=O)c1cccc2c1cccc2S(O)(=O)=O",
  camsylate: "CC1(C)C2CCC1(CS(O)(=O)=O)C(=O)C2",
  dimethylamine: "CNC",
  diethylamine: "CCNCC",
  triethylamine: "CCN(CC)CC",
  isopropylamine: "CC(C)N",
  erbumine: "CC(C)(C)N",
  cyclohexylamine: "NC1CCCCC1",
  dicyclohexylamine: "C1CCCCC1NC1CCCCC1",
  ethylenediamine: "NCCN",
  piperazine: "C1CNCCN1",
  benzathine: "c1ccccc1CNCCNCc1ccccc1",
  olamine: "NCCO",
  diolamine: "OCCNCCO",
  trolamine: "OCCN(CCO)CCO",
  epolamine: "OCCN1CCCC1",
  tromethamine: "NC(CO)(CO)CO",
  meglumine: "CNCC(O)C(O)C(O)C(O)CO",
  choline: "C[N+](C)(C)CCO",
  tetrabutylammonium: "CCCC[N+](CCCC)(CCCC)CCCC",
  lysine: "NCCCCC(N)C(O)=O",
  arginine: "NC(=N)NCCCC(N)C(O)=O",
  methanol: "CO",
  ethanol: "CCO",
  isopropanol: "CC(C)O",
  "propylene glycol": "CC(O)CO",
  acetone: "CC(C)=O",
  acetonitrile: "CC#N",
  "ethyl acetate": "CCOC(C)=O",
  "dimethyl sulfoxide": "CS(C)=O",
};

/** Acids and bases that are also measured for their own sake. They win over the other companions. */
const ALSO_ANALYTES = new Set(["choline", "lysine", "arginine", "piperazine", "tetrabutylammonium"]);

let companionNames: ReadonlyMap<string, string> | undefined;

function neutralKey(part: Skeleton): string {
  const neutral = copyOf(part);
  neutralize(neutral);
  return compoundKey(neutral);
}

/** Some databases draw a bond from sodium to the oxygen of its anion. */
function cutIonicBonds(skeleton: Skeleton): void {
  const { elements, formalCharges, bonds } = skeleton;
  for (const metal of elements.keys()) {
    const around = SALT_METALS.has(elements[metal]) ? neighbours(skeleton, metal) : [];
    if (around.some((atom) => elements[atom] === "C") || around.filter((atom) => elements[atom] === "N").length > 1)
      continue;
    for (const atom of around) {
      bonds[atom].delete(metal);
      bonds[metal].delete(atom);
      formalCharges[atom]--;
      formalCharges[metal]++;
    }
  }
}

/** As in chlorophyll, which PubChem lists as a dianion and Mg²⁺. */
const isMacrocyclicLigand = ({ elements, formalCharges }: Skeleton) =>
  elements.filter((symbol, atom) => symbol === "N" && formalCharges[atom] < 0).length > 1 &&
  elements.filter((symbol) => symbol === "N").length >= 4;

export interface Salt {
  /** In several pieces only if it is a metal complex. */
  readonly molecule: Skeleton;
  readonly dropped: readonly Skeleton[];
  readonly isLooseComplex: boolean;
}

export function splitSalt(toolkit: Toolkit, whole: Skeleton): Salt {
  cutIonicBonds(whole);
  const fragments = fragmentsOf(whole);
  if (fragments.length === 1) return { molecule: whole, dropped: [], isLooseComplex: false };
  const parts = fragments.map((atoms) => partOf(whole, atoms));
  const isBareMetal = ({ elements }: Skeleton) => elements.length === 1 && isMetal(elements[0]);
  const holdsMetal = (part: Skeleton) =>
    part.elements.some((symbol) => isMetal(symbol) && !SALT_METALS.has(symbol)) ||
    (part.elements[0] === "Mg" && isBareMetal(part) && parts.some(isMacrocyclicLigand));
  if (parts.some(holdsMetal)) {
    const isLoose = ({ elements }: Skeleton) => elements.length === 1 && /^(Li|Na|K|O)$/.test(elements[0]);
    const atoms = fragments.filter((_, index) => !isLoose(parts[index])).flat();
    const dropped = parts.filter(isLoose);
    return { molecule: partOf(whole, atoms), dropped, isLooseComplex: parts.length - dropped.length > 1 };
  }
  companionNames ??= new Map(
    Object.entries(COMPANIONS).map(([name, smiles]) => [
      neutralKey(skeletonOf(readSmiles(toolkit, smiles, { hasStereo: false }))),
      name,
    ]),
  );
  const kinds = [...groupBy(parts, neutralKey)].map(([key, [part]]) => {
    const name = companionNames?.get(key);
    const isOrganic = part.elements.includes("C");
    return { part, interest: !isOrganic ? 0 : name === undefined ? 3 : ALSO_ANALYTES.has(name) ? 2 : 1 };
  });
  kinds.sort((a, b) => b.interest - a.interest || b.part.elements.length - a.part.elements.length);
  const count = kinds.filter(({ interest }) => interest === 3).length;
  if (count > 1) {
    throw new InputError(
      `this is a mixture of ${count} compounds, or a salt with an unusual counter-ion; give one molecule`,
    );
  }
  const molecule = kinds[0].part;
  return { molecule, dropped: parts.filter((part) => part !== molecule), isLooseComplex: false };
}
