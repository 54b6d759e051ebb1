// What is fuzzed: sound inputs, and how to damage them. `reader.mjs` has the reader of each target.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { formatCorrelation } from "../../src/formats/ermod/ermod-matrix.js";
import { parseUlm, ulmBytes } from "../../src/formats/structures/ulm.js";
import { packagePath } from "../../src/host/package-info.js";
import { fixture } from "../support/files.js";
import { FILES } from "../support/force-fields.js";
import { POTENTIALS } from "../support/metals.js";
import { type Mutation, mutateBytes, mutateText, mutateTree, pick } from "./mutate.js";

export interface Target {
  readonly name: string;
  readonly reader: string;
  /** The name under which the input is written. */
  readonly file: string;
  readonly seeds: readonly Buffer[];
  readonly mutations: readonly Mutation[];
  /** Its share of the cases, smaller where a case takes longer. */
  readonly weight?: number;
}

const own = (...path: string[]) => readFileSync(fixture(...path));
const example = (...path: string[]) => readFileSync(packagePath("examples", ...path));

const DIGEST_BYTES = 32;

/** With a fresh checksum, without which no damage would get past the first check. */
const signed =
  (mutation: Mutation): Mutation =>
  (bytes, random, others) => {
    const body = mutation(bytes.subarray(0, -DIGEST_BYTES), random, others);
    return Buffer.concat([body, createHash("sha256").update(body).digest()]);
  };

/** A tree can be changed only while it still parses. */
const whileParsing =
  (mutation: Mutation): Mutation =>
  (bytes, random, others) => {
    try {
      return mutation(bytes, random, others);
    } catch {
      return bytes;
    }
  };

const mutateRestartHeader = whileParsing((bytes, random) => {
  const start = bytes.indexOf("\n") + 1;
  const end = bytes.indexOf("\n", start);
  const header = JSON.parse(bytes.toString("utf8", start, end));
  mutateTree(header, random);
  return Buffer.concat([bytes.subarray(0, start), Buffer.from(JSON.stringify(header)), bytes.subarray(end)]);
});

const mutateUlmRecords = whileParsing((bytes, random) => {
  const { tag, items } = parseUlm(bytes, "input");
  mutateTree(pick(random, items).fields, random);
  return ulmBytes(tag, items);
});

const mutateZipped = whileParsing((bytes, random, others) => gzipSync(mutateBytes(gunzipSync(bytes), random, others)));

/** The whole frames at the start of an XTC file whose frames are packed. */
function firstXtcFrames(bytes: Buffer, count: number): Buffer {
  let end = 0;
  for (let frame = 0; frame < count; frame++) end += 92 + 4 * Math.ceil(bytes.readUInt32BE(end + 88) / 4);
  return bytes.subarray(0, end);
}

const trajectory = (name: string, reader: string, ...seeds: Buffer[]): Target => ({
  name,
  reader,
  file: "input",
  seeds,
  mutations: [mutateBytes],
});

const text = (name: string, file: string, ...seeds: Buffer[]): Target => ({
  name,
  reader: name,
  file,
  seeds,
  mutations: [mutateText],
});

const matrix = Buffer.concat([...formatCorrelation([Float64Array.from({ length: 36 }, (_, index) => index / 7)], 6)]);
const PLAIN_FRAME_BYTES = 56 + 12 * 3;

export const TARGETS: readonly Target[] = [
  trajectory(
    "XTC",
    "xtc",
    firstXtcFrames(example("methanol", "solution.xtc"), 2),
    example("methanol", "solute.xtc").subarray(0, 3 * PLAIN_FRAME_BYTES),
  ),
  trajectory("TRR", "trajectory", own("solvation", "two-frames.trr")),
  trajectory("DCD", "trajectory", own("solvation", "two-frames.dcd")),
  {
    name: "ASE trajectory",
    reader: "structures",
    file: "input.traj",
    seeds: [own("structure-tools", "cu-o4-site.traj"), own("structure-tools", "cu-o2n2-3frames.traj")],
    mutations: [mutateBytes, mutateUlmRecords],
  },
  ..."zmatrix.gjf internal.inp coord tinker.xyz hydroxide.fchk POSCAR inversion.cif xtb.out nwchem.out virtual-sites.gro"
    .split(" ")
    .map((name) => ({ ...text(name, name, own("ion", name)), reader: "structures", weight: 0.2 })),
  {
    ...trajectory("frames with times", "frames", own("ion", "run.dcd"), own("solvation", "two-frames.trr")),
    weight: 0.2,
  },
  {
    ...text("sticks", "input.out", ...["water-tddft.out", "orca-tddft.out"].map((name) => own("spectra", name))),
    weight: 0.3,
  },
  {
    ...trajectory("workbook", "molecules", own("tables", "molecules.xlsx")),
    file: "input.xlsx",
    weight: 0.05,
  },
  {
    name: "restart",
    reader: "restart",
    file: "input.restart",
    seeds: [own("dynamics", "argon-v1.restart")],
    mutations: [mutateBytes, signed(mutateBytes), signed(mutateRestartHeader), signed(mutateRestartHeader)],
    weight: 0.5,
  },
  {
    name: "corref",
    reader: "corref",
    file: "corref.01",
    seeds: [matrix, gzipSync(matrix)],
    mutations: [mutateBytes, mutateZipped],
  },
  text(
    "parameters_er",
    "parameters_er",
    ...["soln", "refs"].map((run) => own("solvation", "fixed", run, "parameters_er")),
  ),
  text("parameters_fe", "parameters_fe", ...["fixed", "mixture"].map((run) => own("solvation", run, "parameters_fe"))),
  text("topology", "input.top", example("methanol", "solution.top"), own("fuzz", "macros.top")),
  { ...trajectory("NetCDF", "trajectory", own("topologies", "solvent.nc")), weight: 0.5 },
  ...["dcm.prmtop", "chain.psf", "tip4p.top"].map((name) => ({
    ...text(name, name, own("topologies", name)),
    reader: "molecular topology",
    weight: 0.4,
  })),
  { ...text("CHARMM parameters", "input.str", own("topologies", "chain.str")), weight: 0.4 },
  { ...text("coordinates", "input", own("topologies", "dcm.inpcrd"), own("topologies", "chain.crd")), weight: 0.3 },
  {
    ...text("MD settings", "input", own("topologies", "solution.mdout"), example("methanol", "solution.mdp")),
    weight: 0.3,
  },
  { ...text("molecule", "input.mol", Buffer.from(FILES["chain.mol"])), weight: 0.2 },
  { ...text("pair table", "input.table", Buffer.from(FILES["pair.table"])), weight: 0.2 },
  ...(["a.eam", "ab.eam.alloy", "ab.eam.fs"] as const).map((name) => ({
    ...text(name, name.replace(/^\w+/, "input"), Buffer.from(POTENTIALS[name])),
    reader: "eam",
    weight: 0.1,
  })),
  { ...text("cmap", "input.cmap", Buffer.from(`# one map\n${"0.5 -1.25 2 0 1e-1 3\n".repeat(96)}`)), weight: 0.1 },
  { ...text("data", "input.data", own("fuzz", "chain.data")), weight: 0.5 },
  {
    ...text("script", "input.lmp", ...["language", "molecules", "grains"].map((name) => own("fuzz", `${name}.lmp`))),
    weight: 0.25,
  },
];
