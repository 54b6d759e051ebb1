import type { Matrix3 } from "../../core/cell.js";
import { InputError } from "../../core/errors.js";
import type { NumberRange } from "../../core/options.js";
import { type Vector3, vectorAt } from "../../core/vector.js";
import type { Signal } from "../../dynamics/part.js";
import { FAR, Region, type RegionOptions, type RegionShape } from "../../dynamics/region.js";
import { AXES } from "../../dynamics/rigid/rotation.js";
import { LATTICE_STYLES, Lattice } from "../../dynamics/setup/lattice.js";
import type { Table } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { POSITIVE, readAxis, readScaledOptions, times, type Writable } from "./shared.js";

/** Lengths wait for the `units` option, which comes last. */
type Scaled<T> = (scale: Vector3, step?: number) => T;

/** A number, or a variable. Until a step is given, a variable counts as `standIn`. */
function readSize(
  words: Words,
  script: Script,
  what: string,
  standIn: number,
  range?: NumberRange,
): (step?: number) => number {
  if (!words.peek()?.startsWith("v_")) {
    const value = words.number(what, range);
    return () => value;
  }
  const signal = script.signal(words.word(what));
  return (step) => (step === undefined ? standIn : signal.at(step));
}

function readBounds(words: Words, script: Script, axis: number): Scaled<[number, number]> {
  const [lo, hi] = (["lo", "hi"] as const).map((side): Scaled<number> => {
    if (words.accept("INF") || words.accept("-INF")) return () => (side === "lo" ? -FAR : FAR);
    if (words.accept("EDGE")) {
      const edge = script.simulation.world.box.bounds[side][axis];
      return () => edge;
    }
    const value = readSize(words, script, `${"xyz"[axis]}${side}`, side === "lo" ? -FAR / 1e6 : FAR / 1e6);
    return (scale, step) => value(step) * scale[axis];
  });
  return (scale, step) => [lo(scale, step), hi(scale, step)];
}

function readCorners(words: Words, script: Script): Scaled<{ lo: Vector3; hi: Vector3 }> {
  const bounds = [0, 1, 2].map((axis) => readBounds(words, script, axis));
  return (scale, step) => {
    const [x, y, z] = bounds.map((along) => along(scale, step));
    return { lo: [x[0], y[0], z[0]], hi: [x[1], y[1], z[1]] };
  };
}

function readAxial(words: Words, script: Script, radiusCount: number) {
  const axis = "xyz".indexOf(words.choice("the axis", ["x", "y", "z"])) as 0 | 1 | 2;
  const center = [0, 1].map(() => readSize(words, script, "the centre", 0));
  const radii = Array.from({ length: radiusCount }, () => readSize(words, script, "the radius", 1, { min: 0 }));
  const bounds = readBounds(words, script, axis);
  return (scale: Vector3, step?: number) => {
    const [[lo, hi], [u, v]] = [bounds(scale, step), scale.filter((_, k) => k !== axis)];
    return {
      radii: radii.map((radius) => radius(step) * u),
      rest: { axis, center: [center[0](step) * u, center[1](step) * v] as const, lo, hi },
    };
  };
}

const JOININGS = ["union", "intersect"] as const;

function readParts(words: Words, script: Script): Region[] {
  const length = words.integer("the number of regions", { min: 2, max: words.all.length });
  const regions = Array.from({ length }, () => script.region(words.word("a region")));
  script.regionParts.set(words.all[0], { names: words.all.slice(3, 3 + length), regions });
  return regions;
}

const SHAPES: Readonly<Record<string, (words: Words, script: Script) => Scaled<RegionShape>>> = {
  block(words, script) {
    const corners = readCorners(words, script);
    return (scale, step) => ({ kind: "block", ...corners(scale, step) });
  },
  prism(words, script) {
    const [corners, tilt] = [readCorners(words, script), words.vector("the tilt")];
    return (scale, step) => ({
      kind: "prism",
      ...corners(scale, step),
      tilt: times(tilt, [scale[0], scale[0], scale[1]]),
    });
  },
  sphere(words, script) {
    const [[x, y, z], radius] = [
      [0, 1, 2].map(() => readSize(words, script, "the centre", 0)),
      readSize(words, script, "the radius", 1, { min: 0 }),
    ];
    return (scale, step) => ({
      kind: "sphere",
      center: times([x(step), y(step), z(step)], scale),
      radius: radius(step) * scale[0],
    });
  },
  cylinder(words, script) {
    const axial = readAxial(words, script, 1);
    return (scale, step) => ({ kind: "cylinder", ...axial(scale, step).rest, radius: axial(scale, step).radii[0] });
  },
  cone(words, script) {
    const axial = readAxial(words, script, 2);
    return (scale, step) => ({
      kind: "cone",
      ...axial(scale, step).rest,
      radiusLo: axial(scale, step).radii[0],
      radiusHi: axial(scale, step).radii[1],
    });
  },
  plane(words) {
    const [point, normal] = [words.vector("the point"), words.vector("the normal")];
    return (scale) => ({ kind: "plane", point: times(point, scale), normal: times(normal, scale) });
  },
};

const FACE_COUNTS: Readonly<Record<string, number>> = { block: 6, prism: 6, cylinder: 3, cone: 3 };

function readRegion(words: Words, script: Script): Region {
  const kind = words.choice("the region style", [...Object.keys(SHAPES), ...JOININGS]);
  const joining = JOININGS.find((own) => own === kind);
  const [parts, shape] = joining ? [readParts(words, script)] : [[], SHAPES[kind](words, script)];
  const optionsAt = words.all.findIndex((word, k) => k > 1 && /^(move|rotate)$/i.test(word));
  const sizes = words.all
    .slice(2, optionsAt < 0 ? undefined : optionsAt)
    .filter((word) => word.startsWith("v_"))
    .map((word) => script.signal(word));
  const open: number[] = [];
  let [side, move, rotate]: [RegionOptions["side"], RegionOptions["move"], RegionOptions["rotate"]] = [
    "in",
    undefined,
    undefined,
  ];
  const variable = (): Signal => {
    const word = words.word("the variable");
    if (!word.startsWith("v_")) throw new InputError(`a region moves by a variable such as v_name, found "${word}"`);
    return script.signal(word);
  };
  const scale = readScaledOptions(words, script, {
    side: () => (side = words.choice("the side", ["in", "out"] as const)),
    move: () => (move = [0, 1, 2].map(() => (words.accept("NULL") ? undefined : variable()))),
    rotate: () => (rotate = { angle: variable(), point: words.vector("the point"), axis: words.vector("the axis") }),
    open: () => open.push(words.integer("the open face", { min: 1, max: FACE_COUNTS[kind] ?? 0 })),
  });
  const turning = rotate as RegionOptions["rotate"];
  const options = { side, open, move, rotate: turning && { ...turning, point: times(turning.point, scale) } };
  if (!shape) return Region.joined(joining ?? "union", parts, options);
  return new Region(shape(scale), {
    ...options,
    reshape:
      sizes.length > 0
        ? { at: (step) => shape(scale, step), needsState: () => sizes.some((size) => size.needsState?.()) }
        : undefined,
  });
}

function readLattice(words: Words, script: Script): void {
  const style = words.choice("the lattice", ["none", "custom", ...LATTICE_STYLES]);
  const size = words.number("the scale", POSITIVE);
  if (style === "none") return void Object.assign(script, { lattice: { spacing: [size, size, size] } });
  const { dimension = 3, units = "lj" } = script.system;
  const [orientation, edges]: Writable<Matrix3>[] = [[...AXES], [...AXES]];
  const given: { origin?: Vector3; spacing?: Vector3; basis: Vector3[] } = { basis: [] };
  const ofCell = {
    ...Object.fromEntries([0, 1, 2].map((k) => [`a${k + 1}`, () => (edges[k] = words.vector("the edge"))])),
    basis: () => given.basis.push(words.vector("the basis")),
  };
  words.options({
    origin: () =>
      (given.origin = vectorAt(
        [0, 1, 2].map(() => words.number("the origin", { min: 0, max: 1 })),
        0,
      )),
    orient: () => (orientation[readAxis(words)] = words.vector("the direction")),
    spacing: () => (given.spacing = words.vector("the spacing")),
    ...(style === "custom" && ofCell),
  });
  script.lattice = new Lattice(
    style === "custom" ? { edges, basis: given.basis, dimension } : style,
    units === "lj" ? { density: size } : { constant: size },
    given.origin,
    { orientation, spacing: given.spacing },
  );
  if (script.lattice.dimension !== dimension)
    throw new InputError(`the lattice ${style} is for ${script.lattice.dimension} dimensions`);
}

export const regionCommands: Table<void> = {
  lattice: {
    usage: `none|${LATTICE_STYLES.join("|")}|custom SCALE [origin X Y Z] [orient x|y|z H K L] [spacing DX DY DZ]; for custom, [a1|a2|a3 X Y Z] basis X Y Z …`,
    read: readLattice,
  },
  region: {
    usage: `ID ${[...Object.keys(SHAPES), ...JOININGS].join("|")} … [side in|out] [units box|lattice] [move v_X v_Y v_Z] [rotate v_ANGLE PX PY PZ RX RY RZ] [open FACE], with INF, EDGE and sizes that are v_NAME; ID delete`,
    read(words, script) {
      const id = words.word("the ID");
      if (words.accept("delete")) return void [script.region(id), script.regions.delete(id)];
      if (script.regions.has(id)) throw new InputError(`there is a region ${id} already; delete it first`);
      script.regionParts.delete(id);
      script.regions.set(id, readRegion(words, script));
    },
  },
};
