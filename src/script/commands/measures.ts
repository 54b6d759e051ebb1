// Computes of temperatures, structure and chunks.
import type { Compute } from "../../dynamics/compute.js";
import { requireSpheres } from "../../dynamics/granular/spheres.js";
import { type ChunkOptions, Chunks, type Layers } from "../../dynamics/measures/chunks.js";
import {
  atomDisplacement,
  centrosymmetry,
  coordination,
  dihedralTable,
  gyration,
  meanSquareDisplacement,
  radialDistribution,
} from "../../dynamics/measures/structure.js";
import { Thermometer, type ThermometerOptions } from "../../dynamics/thermometer.js";
import type { Named, Table } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { POSITIVE, readAxis, readGroup, readRegionSource, readSwitches, type Writable } from "./shared.js";

function readChunks(words: Words, script: Script, { group }: Named): Compute {
  const source = /^[cfv]_/.test(words.peek() ?? "")
    ? script.references.attribute(words.word("the values")).read
    : undefined;
  const style = source ? "" : words.choice("the chunk style", ["bin/1d", "bin/2d", "bin/3d", "type", "molecule"]);
  const layers = Array.from(
    { length: Number(style[4]) || 0 },
    (): Writable<Layers> => ({
      axis: readAxis(words),
      origin: words.isAtNumber
        ? words.number("the origin")
        : words.choice("the origin", ["lower", "center", "upper"] as const),
      width: words.number("the width", POSITIVE),
    }),
  );
  const options: Omit<Writable<ChunkOptions>, "by"> = { group };
  let units = "lattice";
  words.options({
    region: () => (options.region = readRegionSource(words, script)),
    nchunk: () => (options.isLaidOutOnce = words.choice("nchunk", ["once", "every"]) === "once"),
    ids: () => (options.isAssignedOnce = words.choice("ids", ["once", "every"]) === "once"),
    compress: () => words.choice("compress", ["no"]),
    discard: () => (options.discards = words.lookUp("discard", { yes: true, no: false, mixed: undefined })),
    units: () => (units = words.choice("units", ["box", "lattice", "reduced"])),
    bound() {
      const axis = readAxis(words);
      const [lo, hi] = ["lower", "upper"].map((edge) => (words.accept(edge) ? undefined : words.number("the bound")));
      for (const own of layers) if (own.axis === axis) Object.assign(own, { lo, hi });
    },
  });
  const scale = script.scale(units === "lattice");
  for (const own of layers)
    for (const key of ["origin", "width", "lo", "hi"] as const)
      if (typeof own[key] === "number") own[key] *= scale[own.axis];
  const chunks = new Chunks({
    ...options,
    isReduced: units === "reduced" && layers.length > 0,
    by: source ?? (style === "type" || style === "molecule" ? style : layers),
  });
  if (style === "molecule") script.simulation.world.atoms.column("molecule");
  return chunks;
}

const readTypes = (words: Words, { simulation }: Script) =>
  words.typeRange("the type", simulation.world.typeCount, simulation.world.topology.labels.atom);
const thermometer = (
  usage: string,
  read: (words: Words, script: Script) => ThermometerOptions,
): Table<Compute, Named>[string] => ({
  usage,
  read: (words, script, { group }) => new Thermometer({ group, ...read(words, script) }),
});

export const measureStyles: Table<Compute, Named> = {
  temp: thermometer("", () => ({})),
  "temp/partial": thermometer("X Y Z, each 0 or 1", (words) => ({
    bias: { kind: "partial", axes: readSwitches(words) },
  })),
  "temp/region": thermometer("REGION", (words, script) => ({
    bias: { kind: "region", region: readRegionSource(words, script) },
  })),
  "temp/com": thermometer("", () => ({ bias: { kind: "com" } })),
  "temp/deform": thermometer("", () => ({ bias: { kind: "deform" } })),
  "temp/sphere": thermometer("[dof all|rotate]", (words, { simulation }) => {
    requireSpheres(simulation.world, "compute temp/sphere");
    let spin: ThermometerOptions["spin"] = "also";
    words.options({ dof: () => (spin = words.lookUp("dof", { all: "also", rotate: "only" } as const)) });
    return { spin };
  }),
  rdf: {
    usage: "BINS [TYPES TYPES]… [cutoff R]",
    read(words, script, { group }) {
      const [bins, pairs] = [words.integer("the number of bins"), [] as [number[], number[]][]];
      while (!words.isDone && words.peek()?.toLowerCase() !== "cutoff")
        pairs.push([readTypes(words, script), readTypes(words, script)]);
      return radialDistribution({
        group,
        bins,
        pairs,
        cutoff: words.accept("cutoff") ? words.number("the cutoff", POSITIVE) : undefined,
      });
    },
  },
  msd: {
    usage: "[com yes|no]",
    read(words, _, { group }) {
      let removesDrift = false;
      words.options({ com: () => (removesDrift = words.flag("com")), average: () => words.choice("average", ["no"]) });
      return meanSquareDisplacement({ group, removesDrift });
    },
  },
  "displace/atom": { usage: "", read: (_words, _script, { group }) => atomDisplacement({ group }) },
  gyration: { usage: "", read: (_words, _script, { group }) => gyration({ group }) },
  "centro/atom": {
    usage: "fcc|bcc|N",
    read: (words, _, { group }) =>
      centrosymmetry({
        group,
        neighbors: words.isAtNumber
          ? words.integer("the neighbours")
          : words.lookUp("the lattice", { fcc: 12, bcc: 8 }),
      }),
  },
  "coord/atom": {
    usage: "cutoff R [group G] [TYPES…]",
    read(words, script, { group }) {
      words.choice("the style", ["cutoff"]);
      const [cutoff, partners, types] = [
        words.number("the cutoff", POSITIVE),
        words.accept("group") ? readGroup(words, script) : undefined,
        [] as number[][],
      ];
      while (!words.isDone) types.push(readTypes(words, script));
      return coordination({ group, cutoff, partners, types });
    },
  },
  "dihedral/local": {
    usage: "phi",
    read: (words, _, { group }) => dihedralTable([words.lookUp("the value", { phi: "angle" } as const)], { group }),
  },
  "chunk/atom": {
    usage:
      "bin/1d|bin/2d|bin/3d, with AXIS lower|center|upper|ORIGIN WIDTH for each axis; or type|molecule|c_ID|v_NAME [region R] [nchunk once|every] [ids once|every] [discard yes|no|mixed] [bound AXIS LO HI] [units box|lattice|reduced]",
    read: readChunks,
  },
};
