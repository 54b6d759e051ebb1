// Ion mobility feature lists: Agilent's CEF and MZmine's CSV.
import { InputError, type SourceLocation } from "../core/errors.js";
import { mean, standardDeviation } from "../core/statistics.js";
import type { CsvValue } from "./csv-writer.js";
import { readInteger, readNumber } from "./fields.js";
import { parseTable } from "./table.js";
import { readText } from "./text.js";
import { scanXml } from "./xml.js";

export interface Feature {
  readonly mz: number;
  /** Unsigned, and at least 1. */
  readonly charge: number;
  readonly arrivalMs: number;
  /** Of the first isotope peak. */
  readonly intensity: number;
  /** Of the whole feature, which ranks it within its file. */
  readonly abundance: number;
  /** MZmine does not count them. */
  readonly isotopes?: number;
}

export interface FeatureList {
  readonly file: string;
  readonly features: readonly Feature[];
  /** The file as a table, with a row for each feature. */
  asTable(): { readonly headings: readonly string[]; readonly rows: readonly (readonly CsvValue[])[] };
}

/** Gives a feature's abundance as a fraction of the largest in its list, and in standard deviations from the mean. */
export function abundanceScale(features: readonly Feature[]) {
  const values = features.map(({ abundance }) => abundance);
  const largest = values.reduce((a, b) => Math.max(a, b), 0);
  const [centre, spread] = [mean(values), standardDeviation(values)];
  return ({ abundance }: Feature) => ({
    relativeIntensity: abundance / largest,
    zScore: (abundance - centre) / spread,
  });
}

const unsignedCharge = (charge: number) => Math.abs(charge) || 1;

type Attributes = Readonly<Record<string, string | undefined>>;

interface Compound {
  readonly id?: string;
  readonly at: SourceLocation;
  location?: { readonly attributes: Attributes; readonly at: SourceLocation };
  firstPeak?: { readonly attributes: Attributes; readonly at: SourceLocation };
  peaks: number;
}

interface CefFeature extends Feature {
  readonly id?: string;
  readonly species?: string;
  readonly neutralMass: number;
  readonly retentionMin: number;
}

/** `Location@m` is a neutral mass, so the ion's m/z comes from the first peak. */
function cefFeature({ id, at, location, firstPeak, peaks }: Compound): CefFeature {
  if (!location || !firstPeak) throw new InputError(`this Compound has no ${location ? "peak" : "Location"}`, at);
  const { x, y, z, s } = firstPeak.attributes;
  return {
    id,
    mz: readNumber(x, "the peak's m/z (x)", firstPeak.at),
    charge: unsignedCharge(z ? readInteger(z, "the peak's charge (z)", firstPeak.at) : 0),
    arrivalMs: readNumber(location.attributes.dt, "the arrival time (dt)", location.at),
    intensity: readNumber(y, "the peak's intensity (y)", firstPeak.at),
    abundance: readNumber(location.attributes.y, "the abundance (y)", location.at),
    isotopes: peaks,
    species: s,
    neutralMass: Number(location.attributes.m),
    retentionMin: Number(location.attributes.rt),
  };
}

const CEF_HEADINGS = "mppid mz intensity_org z s num_isotopes mass rt intensity dt intensity_z".split(" ");

export function parseCef(text: string, file: string): FeatureList {
  const features: CefFeature[] = [];
  let compound: Compound | undefined;
  scanXml(text, file, {
    root: "CEF",
    open({ name, attributes }, parent, at) {
      if (name === "Compound") compound = { id: attributes.mppid, at, peaks: 0 };
      else if (compound && name === "Location") compound.location ??= { attributes, at };
      else if (compound && name === "p" && parent === "MSPeaks") {
        compound.firstPeak ??= { attributes, at };
        compound.peaks++;
      }
    },
    close(name) {
      if (name !== "Compound" || !compound) return;
      features.push(cefFeature(compound));
      compound = undefined;
    },
  });
  const asTable = () => {
    const scale = abundanceScale(features);
    const rows = features.map((f) => {
      const { relativeIntensity, zScore } = scale(f);
      const peak = [f.id, f.mz, f.intensity, f.charge, f.species, f.isotopes];
      return [...peak, f.neutralMass, f.retentionMin, relativeIntensity, f.arrivalMs, zScore];
    });
    return { headings: CEF_HEADINGS, rows };
  };
  return { file, features, asTable };
}

/** MZmine puts the name of the raw file before each heading, and the arrival time where the retention time would be. */
const MZMINE_COLUMNS = {
  mz: { names: ["Peak m/z"], matchEnd: true },
  charge: { names: ["Peak charge"], matchEnd: true },
  arrival: { names: ["Peak RT"], matchEnd: true },
  area: { names: ["Peak area"], matchEnd: true },
};

export function parseMzmine(text: string, file: string): FeatureList {
  const table = parseTable(text, file, MZMINE_COLUMNS, { allowEmpty: true });
  const features = table.rows.map((row) => {
    const area = row.number("area", { min: 0 });
    return {
      mz: row.number("mz", { min: 0 }),
      charge: unsignedCharge(row.number("charge", { integer: true })),
      arrivalMs: row.number("arrival", { min: 0 }),
      intensity: area,
      abundance: area,
    };
  });
  const asTable = () => {
    const named = [...table.headings.keys()].filter((column) => table.headings[column] !== "");
    const rows = table.rows.map((row) => named.map((at) => (row.isNumber(at) ? row.number(at) : row.text(at))));
    return { headings: named.map((column) => table.headings[column]), rows };
  };
  return { file, features, asTable };
}

export async function readFeatures(path: string): Promise<FeatureList> {
  const text = await readText(path, { keepLineEnds: true });
  return (/\.cef(\.gz)?$/i.test(path) || /^\s*</.test(text) ? parseCef : parseMzmine)(text, path);
}
