// Measured small ions, each with one structure: the lowest conformer of `predict --level embedded`.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { GasName } from "../../src/ccs/gases.js";
import { InputError } from "../../src/core/errors.js";
import { searchConformers } from "../../src/forcefield/conformers/search.js";
import { buildMmff94 } from "../../src/forcefield/mmff94-terms.js";
import { readTable } from "../../src/formats/tables/table.js";
import { createStructure, readStructures, type Structure, type StructureInit } from "../../src/index.js";
import { digestOf } from "../../src/jobs/identity.js";
import { buildEnsemble } from "../../src/predict/ensemble.js";
import { shuffled } from "../../src/predict/fit.js";
import { resolveIon } from "../../src/predict/ions/ion.js";
import { resolveEnsembleSettings } from "../../src/predict/settings.js";
import { moleculeIn } from "../../src/stage-table/row.js";
import { parseSmiles } from "../../src/structure/smiles.js";

export interface MeasuredIon {
  readonly kind: string;
  readonly name: string;
  readonly gas: GasName;
  readonly temperatureK: number;
  readonly ccsA2: number;
  readonly ion: Structure;
}

const IONS_PER_ADDUCT = 40;
/** A short search does not find the fold of anything larger. */
const MOST_ATOMS = 110;
const RADICAL_CATION = "[M]+.";
const COLUMNS = { name: ["name"], smiles: ["smiles"], adduct: ["adduct"], gas: ["gas"], ccs: ["ccs"] };

async function lowestConformer(smiles: string, adduct: string): Promise<StructureInit> {
  if (adduct === RADICAL_CATION) {
    const { graph } = await parseSmiles(smiles, "written");
    const [{ xyz }] = await searchConformers(graph, (await buildMmff94(graph)).terms, { threads: 1 });
    return { elements: graph.elements, positionsA: [...xyz], netCharge: 1 };
  }
  const settings = resolveEnsembleSettings({ level: "embedded", maxConformers: 1 });
  const { table } = await buildEnsemble(await resolveIon({ smiles, adduct }), settings, { threads: 1 });
  const { elements, positionsA, charge } = moleculeIn(table, table.rows[0]);
  return { elements, positionsA: positionsA.flat(), netCharge: charge };
}

/** The search takes most of the time, so its results are kept in `folder`. */
async function structureOf(smiles: string, adduct: string, folder: string): Promise<Structure> {
  const path = join(folder, `${digestOf([smiles, adduct])}.json`);
  if (!existsSync(path)) writeFileSync(path, JSON.stringify(await lowestConformer(smiles, adduct)));
  return createStructure(JSON.parse(readFileSync(path, "utf8")));
}

function kindInGases(adduct: string, source: string): string {
  if (source.startsWith("Bush")) return "Peptides, [M+H]+";
  return { [RADICAL_CATION]: "Aromatic radical cations", "[M]+": "Tetraalkylammonium" }[adduct] ?? "Drugs, [M+H]+";
}

/** `data` is the folder that holds `ccs-experiment`. `seed` chooses the sample of each adduct. */
export async function* measuredSmallIons(data: string, folder: string, seed = 1): AsyncGenerator<MeasuredIon> {
  mkdirSync(folder, { recursive: true });
  const nitrogen = await readTable(join(data, "ccs-experiment", "experiment.csv"), COLUMNS);
  const sampled = ["[M+Na]+", "[M+H]+", "[M-H]-"].flatMap((adduct) =>
    shuffled(
      nitrogen.rows.filter((row) => row.text("adduct") === adduct),
      seed,
    )
      .slice(0, IONS_PER_ADDUCT)
      .map((row) => ({ row, kind: `Metabolites, ${adduct}`, temperatureK: 298 })),
  );
  const gases = await readTable(join(data, "ccs-experiment-gases", "measured.csv"), {
    ...COLUMNS,
    temperature: ["temperature"],
    source: ["source"],
  });
  const singlyCharged = gases.rows
    .filter((row) => !/\]\d/.test(row.text("adduct")))
    .map((row) => ({
      row,
      kind: kindInGases(row.text("adduct"), row.text("source")),
      temperatureK: row.number("temperature"),
    }));

  for (const { row, kind, temperatureK } of [...sampled, ...singlyCharged]) {
    const [name, smiles, adduct] = [row.text("name"), row.text("smiles"), row.text("adduct")];
    const measured = { name, gas: row.text("gas") as GasName, temperatureK, ccsA2: row.number("ccs") };
    if (name === "C60") {
      const [ion] = await readStructures(join(data, "ccs-large", "c60.xyz"));
      yield { ...measured, kind: "C60", ion };
    } else if (name !== "C70" && (await parseSmiles(smiles, "written")).graph.elements.length <= MOST_ATOMS) {
      try {
        yield { ...measured, kind, ion: await structureOf(smiles, adduct, folder) };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        console.error(`${name} ${adduct} is left out: ${error.message}`);
      }
    }
  }
}
