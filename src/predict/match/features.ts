// A table of measured features: a peak's m/z, its CCS or 1/K0, and its polarity.
import { groupBy } from "../../core/collections.js";
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { checkChoice } from "../../core/options.js";
import { mean } from "../../core/statistics.js";
import { displayName } from "../../formats/io/text.js";
import { type ColumnSpecs, hasColumns, incidental, parseTable, type TableRow } from "../../formats/tables/table.js";
import { isMissingValue } from "../../formats/tables/table-numbers.js";
import { readTableText } from "../../formats/tables/table-text.js";
import {
  isAdduct,
  type Polarity,
  readCharge,
  readPolarity,
  reasonOf,
} from "../../stage-table/molecule-files/listed-molecule.js";
import { carriedCharge, readAdductNotation } from "../ions/adducts.js";

export interface Feature {
  readonly name: string;
  readonly mz: number;
  /** In nitrogen. A feature with neither this nor 1/K0 is matched by its mass alone. */
  readonly ccsA2?: number;
  readonly timsInverseMobilityVsPerCm2?: number;
  readonly polarity?: Polarity;
  /** Without its sign. */
  readonly charge?: number;
  /** If it is known already, only this one is tried. */
  readonly adduct?: string;
  readonly at?: SourceLocation;
  readonly error?: string;
}

const CCS = ["ccs", "ccsA2", "average ccs", "row ccs", "measured ccs", "ccs value"];
const MOBILITY = ["1/K0", "inverse mobility", "inverse reduced mobility", "one over k0", "mob. 1/K0", "ook0"];

const COLUMNS = {
  mz: { names: ["mz", "adduct_mz", "row m/z", "precursor m/z", "average mz", "m/z meas.", "Peak m/z"], matchEnd: true },
  ccs: incidental(...CCS),
  calibrated: incidental("calibrated_ccs"),
  mobility: incidental(...MOBILITY),
  name: incidental("name", "feature", "feature id", "id", "row ID", "alignment id", "Compound_id"),
  polarity: incidental("ionization", "ion mode", "mode"),
  charge: { ...incidental("charge", "Peak charge"), matchEnd: true },
  z: incidental("z"),
  adduct: { ...incidental("adduct"), recognizes: isAdduct },
  gas: incidental("gas"),
  compound: incidental("Compound_id"),
  replicate: incidental("replicate"),
  isomer: incidental("isomer"),
} satisfies ColumnSpecs<string>;

type Row = TableRow<keyof typeof COLUMNS>;

const polarityOfSign = (charge: number): Polarity | undefined =>
  charge === 0 ? undefined : charge > 0 ? "positive" : "negative";

function featureOf(row: Row, hasCalibrated: boolean): Feature {
  const filled = (key: keyof typeof COLUMNS) => (isMissingValue(row.text(key)) ? "" : row.text(key));
  checkChoice(filled("gas") || "N2", "the gas", ["N2", "nitrogen"]);
  // A dash is a missing value everywhere but here.
  const stated = readPolarity(row.text("polarity"));
  if (filled("polarity") && !stated)
    throw new InputError(`the polarity must be pos or neg, found ${quote(filled("polarity"))}`);
  const chargeText = filled("charge") || filled("z");
  const charge = readCharge(chargeText);
  if (!charge) throw new InputError(`the charge must be a whole number, found ${quote(chargeText)}`);
  // The tables of `drift stepped` call the molecular ion [M.].
  const adduct = filled("adduct").replace("[M.]", "[M]") || undefined;
  const notation = adduct === undefined ? undefined : readAdductNotation(adduct);
  const ofAdduct = notation && polarityOfSign(notation.statedCharge ?? carriedCharge(notation));
  const ofCharge = polarityOfSign(charge.sign);
  const [polarity, other] = new Set([stated, ofAdduct, ofCharge].filter((sign) => sign !== undefined));
  if (other) throw new InputError("the polarity, the adduct and the charge of this feature do not agree");
  // Some programs write 0 or -1 where they have no CCS.
  const measured = (key: "ccs" | "calibrated" | "mobility", min: number, max: number) =>
    (row.optionalNumber(key) ?? 0) <= 0 ? undefined : row.number(key, { min, max });
  const ccsA2 = measured(hasCalibrated ? "calibrated" : "ccs", 20, 1e4);
  return {
    name: row.text("name") || `line ${row.line}`,
    mz: row.number("mz", { above: 0 }),
    ccsA2,
    timsInverseMobilityVsPerCm2: ccsA2 === undefined ? measured("mobility", 0.1, 5) : undefined,
    polarity,
    charge: charge.size || undefined,
    adduct,
    at: row.at,
  };
}

/** A bad row becomes a feature with an `error`. The replicates of a table of `drift stepped` are averaged. */
export async function readFeatures(path: string): Promise<Feature[]> {
  const text = await readTableText(path, { fits: (sheet) => hasColumns(sheet, COLUMNS) });
  const table = parseTable(text, displayName(path), COLUMNS);
  if (!(["ccs", "calibrated", "mobility"] as const).some((key) => table.has(key))) {
    throw new InputError('the table has no column "ccs" or "1/K0"', table.at);
  }
  const hasReplicates = table.has("replicate") && table.has("isomer") && table.has("compound");
  const entries = table.rows.map((row) => {
    try {
      const feature = featureOf(row, table.has("calibrated"));
      const ion = [row.text("compound"), feature.polarity, feature.adduct, row.text("isomer")];
      return { feature, key: hasReplicates ? JSON.stringify(ion) : row.line };
    } catch (error) {
      return {
        feature: { name: `line ${row.line}`, mz: 0, at: row.at, error: reasonOf(error) } as Feature,
        key: row.line,
      };
    }
  });
  return [...groupBy(entries, ({ key }) => key).values()].map((group) => {
    const values = group.flatMap(({ feature }) => feature.ccsA2 ?? []);
    return values.length > 1 ? { ...group[0].feature, ccsA2: mean(values) } : group[0].feature;
  });
}
