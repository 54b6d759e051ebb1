import { InputError } from "../../core/errors.js";
import { addScaled, vectorAt } from "../../core/vector.js";
import { Box, checkBoundary, type Triple } from "../../dynamics/box.js";
import { wrapPlacedAtoms } from "../../dynamics/engine/boundaries.js";
import type { Simulation } from "../../dynamics/simulation.js";
import { TERM_KINDS } from "../../dynamics/topology.js";
import { UNITS_NAMES } from "../../dynamics/units.js";
import type { Exclusion } from "../../dynamics/world.js";
import { ATOM_STYLES } from "../../formats/lammps/lammps-data.js";
import type { Entry, Table } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { POSITIVE, readGroup, readScaledOptions } from "./shared.js";

function setBeforeBox(script: Script, settings: Script["system"]): void {
  if (script.hasBox) throw new InputError("this must come before the box is made");
  script.system = { ...script.system, ...settings };
}

const readBoundary = (words: Words) =>
  checkBoundary([..."xyz"].map((axis) => words.word(`the boundary along ${axis}`).toLowerCase()));

/** For what only steers how LAMMPS shares out its work. */
const ignored = (usage: string, read: (words: Words) => void): Entry<void> => ({ usage: `${usage} (no effect)`, read });

/** Options that reserve memory in LAMMPS, and those that give the numbers of bonded types. */
export function typeCountOptions(
  words: Words,
  later: (apply: (simulation: Simulation) => void) => void,
  prefix: string,
): Record<string, () => unknown> {
  const reserved = [...TERM_KINDS, "special"].map((kind) => [
    `extra/${kind}/per/atom`,
    () => words.integer("the number", { min: 0 }),
  ]);
  const types = TERM_KINDS.map((kind) => [
    `${prefix}${kind}/types`,
    () => {
      const count = words.integer("the number of types", { min: 0, max: 1e6 });
      later(({ world }) => (world.topology.terms[kind].typeCount += count));
    },
  ]);
  return Object.fromEntries([...reserved, ...types]);
}

function readExclusion(words: Words, script: Script): Exclusion | undefined {
  const kind = words.choice("the exclusion", ["type", "group", "molecule/intra", "none"]);
  if (kind === "none") return undefined;
  const { world } = script.simulation;
  const next = () =>
    kind === "type"
      ? words.type("the type", world.typeCount, world.topology.labels.atom)
      : world.groupBit(words.word("the group"));
  const a = next();
  if (kind !== "molecule/intra") return { kind, a, b: next() };
  world.atoms.column("molecule");
  return { kind: "molecule", a, b: a };
}

function changeBox(words: Words, script: Script): void {
  const { simulation } = script;
  const rows = simulation.world.rowsIn(readGroup(words, script));
  let { lo, hi, tilt, boundary } = structuredClone(simulation.world.box.shape) as {
    lo: Triple;
    hi: Triple;
    tilt?: Triple;
    boundary: string[];
  };
  // Lengths wait for the `units` option, which comes last.
  const changes: ((scale: readonly number[]) => void)[] = [];
  const apply = (remaps: boolean) =>
    simulation.alter((world) => {
      const [old, { x }] = [world.box, world.atoms];
      world.box = new Box({ lo, hi, tilt, boundary });
      for (const row of remaps ? rows : []) x.set(world.box.cartesian(old.fractional(vectorAt(x, row))), 3 * row);
    });
  const edge = (axis: number) => () => {
    const how = words.choice("the change", ["final", "delta", "scale"]);
    const [a, b] =
      how === "scale"
        ? [words.number("the factor", POSITIVE), 0]
        : [words.number("the lower bound"), words.number("the upper bound")];
    changes.push((scale) => {
      const grown = ((a - 1) * (hi[axis] - lo[axis])) / 2;
      const [from, to] = how === "final" ? [0, 0] : [lo[axis], hi[axis]];
      [lo[axis], hi[axis]] =
        how === "scale" ? [from - grown, to + grown] : [from + a * scale[axis], to + b * scale[axis]];
    });
  };
  const shear = (k: number) => () => {
    const [how, value] = [words.choice("the change", ["final", "delta"]), words.number("the tilt")];
    changes.push((scale) => {
      if (!tilt) throw new InputError("the box must be made triclinic before it is tilted");
      tilt[k] = (how === "delta" ? tilt[k] : 0) + value * scale[k === 2 ? 1 : 0];
    });
  };
  const scale = readScaledOptions(words, script, {
    ...{ x: edge(0), y: edge(1), z: edge(2), xy: shear(0), xz: shear(1), yz: shear(2) },
    boundary: () => (boundary = readBoundary(words)),
    triclinic: () => changes.push(() => (tilt ??= [0, 0, 0])),
    remap: () => changes.push(() => apply(true)),
  });
  // Since the last lists were built, atoms may have crossed a face that is about to close or move.
  simulation.alter(wrapPlacedAtoms);
  for (const change of changes) change(scale);
  apply(false);
  const { world } = simulation;
  if (world.dimension === 2 && !world.box.periodic[2])
    throw new InputError("a two-dimensional box must be periodic along z");
  world.atoms.image.set(world.atoms.image.map((turns, k) => (world.box.periodic[k % 3] ? turns : 0)));
  wrapPlacedAtoms(world);
}

export const systemCommands: Table<void> = {
  units: {
    usage: UNITS_NAMES.join("|"),
    read(words, script) {
      setBeforeBox(script, { units: words.choice("the units", UNITS_NAMES) });
      script.forget("reset by units");
    },
  },
  dimension: {
    usage: "2|3",
    read: (words, script) =>
      setBeforeBox(script, { dimension: words.choice("the dimension", ["2", "3"]) === "2" ? 2 : 3 }),
  },
  boundary: {
    usage: "X Y Z, each p, f, s, m or a pair such as fm",
    read: (words, script) => setBeforeBox(script, { boundary: readBoundary(words) }),
  },
  atom_style: {
    usage: ATOM_STYLES.join("|"),
    read(words, script) {
      setBeforeBox(script, { atomStyle: words.choice("the atom style", ATOM_STYLES) });
      if (script.system.atomStyle === "sphere" && !words.isDone) words.flag("changing radii");
    },
  },
  create_box: {
    usage: "NTYPES REGION [bond/types N] [angle/types N] [dihedral/types N] [improper/types N] [extra/…/per/atom N]",
    read(words, script) {
      const types = words.integer("the number of atom types", { min: 1 });
      const region = script.region(words.word("the region"));
      const bounds = region.shape.kind === "prism" ? region.shape : region.bounds;
      if (!bounds || addScaled(bounds.hi, bounds.lo, -1).some((length) => length >= 1e19))
        throw new InputError("the region of a box must be bounded and still");
      words.options(typeCountOptions(words, (apply) => script.onceBoxExists(apply), ""));
      script.createSimulation({
        types,
        box: { lo: bounds.lo, hi: bounds.hi, tilt: region.shape.kind === "prism" ? region.shape.tilt : undefined },
      });
    },
  },
  change_box: {
    usage:
      "GROUP [x|y|z final|delta LO HI] [x|y|z scale F] [xy|xz|yz final|delta T] [boundary X Y Z] [triclinic] [remap] [units box|lattice]",
    read: changeBox,
  },
  timestep: {
    usage: "DT",
    read(words, script) {
      const dt = words.number("the time step", POSITIVE);
      script.onceBoxExists((simulation) => simulation.setTimestep(dt), "reset by units");
    },
  },
  reset_timestep: {
    usage: "N [time T]",
    read(words, script) {
      const [step, time] = [
        words.integer("the step", { min: 0 }),
        words.accept("time") ? words.number("the time") : undefined,
      ];
      script.onceBoxExists((simulation) => simulation.resetStep(step, time));
    },
  },
  neighbor: {
    usage: "SKIN bin|nsq|multi",
    read(words, script) {
      const skin = words.number("the skin", { min: 0 });
      words.choice("the neighbour style", ["bin", "nsq", "multi"]);
      script.onceBoxExists(
        (simulation) => simulation.edit(({ neighbor }) => Object.assign(neighbor, { skin })),
        "reset by units",
      );
    },
  },
  neigh_modify: {
    usage:
      "[every N] [delay N] [check yes|no] [exclude type I J|group G H|molecule/intra G|none]; page, one, binsize, cluster and collection/… have no effect",
    read(words, script) {
      const rule: { every?: number; delay?: number; check?: boolean } = {};
      const size = () => words.number("the size", { min: 0 });
      const list = () =>
        Array.from({ length: words.integer("the count", { min: 0, max: 1e4 }) }, () => words.word("an entry"));
      words.options({
        every: () => (rule.every = words.integer("every", { min: 1, max: 1e9 })),
        delay: () => (rule.delay = words.integer("delay", { min: 0, max: 1e9 })),
        check: () => (rule.check = words.flag("check")),
        exclude() {
          const exclusion = readExclusion(words, script);
          script.simulation.alter(
            ({ neighbor }) => (neighbor.exclusions = exclusion ? [...neighbor.exclusions, exclusion] : []),
          );
        },
        ...{ "collection/type": list, "collection/interval": list },
        cluster: () => words.flag("cluster"),
        once: () => words.choice("once", ["no"]),
        ...{ page: size, one: size, binsize: size },
      });
      script.onceBoxExists((simulation) => simulation.edit(({ neighbor }) => Object.assign(neighbor, rule)));
    },
  },
  run_style: { usage: "verlet", read: (words) => void words.choice("the run style", ["verlet"]) },
  newton: ignored("on|off [on|off]", (words) => void [words.flag("newton"), words.isDone || words.flag("newton")]),
  processors: ignored("…", (words) => void words.rest()),
  atom_modify: ignored("[map …] [sort N SIZE] [id yes] [first GROUP]", (words) =>
    words.options({
      map: () => words.choice("the map", ["array", "hash", "yes"]),
      sort: () => [words.integer("the interval"), words.number("the bin size")],
      id: () => words.choice("id", ["yes"]),
      first: () => words.word("the group"),
    }),
  ),
};
