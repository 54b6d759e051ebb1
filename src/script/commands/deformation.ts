// Fixes that change the shape of the box.

import { InputError } from "../../core/errors.js";
import { BOX_ENTRIES, type BoxEntry } from "../../dynamics/box.js";
import { BoxRelax, type BoxRelaxOptions } from "../../dynamics/fixes/box-relax.js";
import { type Deformation, type DeformOptions, deform } from "../../dynamics/fixes/deform.js";
import { COUPLINGS } from "../../dynamics/fixes/nose-hoover.js";
import type { Part } from "../../dynamics/part.js";
import type { Named, Table } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { POSITIVE, readScaledOptions, type Writable } from "./shared.js";

/** Lengths wait for the `units` option, which may come last. */
function readChange(words: Words, script: Script, isTilt: boolean): (unit: number) => Deformation {
  const styles = ["final", "delta", "vel", "erate", "trate", "wiggle", "variable"] as const;
  const style = words.choice("the style", isTilt ? styles : ([...styles, "scale", "volume"] as const));
  if (style === "volume") return () => ({ style });
  if (style === "variable") {
    const [change, rate] = ["the change", "its rate"].map((what) => script.signal(words.word(what)));
    return () => ({ style, change, rate });
  }
  const value = words.number("the value");
  if (style === "wiggle") {
    const period = words.number("the period");
    return (unit) => ({ style, amplitude: value * unit, period });
  }
  if (style !== "final" && style !== "delta")
    return (unit) => ({ style, value: style === "vel" ? value * unit : value });
  const upper = isTilt ? undefined : words.number("the value for the upper face");
  return (unit) => ({ style, value: upper === undefined ? value * unit : [value * unit, upper * unit] });
}

function readDeform(words: Words, script: Script, { group }: Named): Part {
  const options: Writable<DeformOptions> = { group, every: words.integer("the interval") };
  const changes = new Map<BoxEntry, ReturnType<typeof readChange>>();
  const entries = BOX_ENTRIES.map((name) => [
    name,
    () => changes.set(name, readChange(words, script, name.length > 1)),
  ]);
  const scale = readScaledOptions(words, script, {
    ...Object.fromEntries(entries),
    remap: () => (options.remap = words.choice("remap", ["x", "v", "none"] as const)),
    flip: () => (options.flips = words.flag("flip")),
  });
  for (const [name, change] of changes) options[name] = change(scale["xyz".indexOf(name[0])]);
  return deform(options);
}

function readRelax(words: Words, { simulation: { world } }: Script, { group }: Named): Part {
  const [pressure, heldTilts]: [Partial<Record<BoxEntry, number>>, Set<BoxEntry>] = [{}, new Set()];
  const options: Omit<Writable<BoxRelaxOptions>, "pressure"> = {};
  const tilts = BOX_ENTRIES.slice(3);
  const all =
    (couple: "xyz" | "none", more: readonly BoxEntry[] = []) =>
    () => {
      const value = words.number("the pressure");
      Object.assign(pressure, { x: value, y: value, z: value }, Object.fromEntries(more.map((name) => [name, 0])));
      options.couple = couple;
    };
  const one = (name: BoxEntry) => () => {
    if (world.dimension === 2 && name.includes("z"))
      throw new InputError(`a two-dimensional box cannot change its ${name}`);
    pressure[name] = words.number("the pressure");
  };
  words.options({
    ...{ iso: all("xyz"), aniso: all("none"), tri: all("none", tilts) },
    ...Object.fromEntries(BOX_ENTRIES.map((name) => [name, one(name)])),
    ...Object.fromEntries(
      tilts.map((name) => [`scale${name}`, () => heldTilts[words.flag(`scale${name}`) ? "delete" : "add"](name)]),
    ),
    couple: () => (options.couple = words.choice("the coupling", COUPLINGS)),
    vmax: () => (options.maxStrain = words.number("vmax", POSITIVE)),
    nreset: () => (options.resetEvery = words.integer("nreset", { min: 0 })),
    dilate: () => (options.dilate = words.lookUp("dilate", { all: "all", partial: group })),
    fixedpoint: () => (options.fixedPoint = words.vector("the fixed point")),
  });
  return new BoxRelax({ ...options, pressure, heldTilts: [...heldTilts] });
}

export const deformationStyles: Table<Part, Named> = {
  deform: {
    usage:
      "N x|y|z final|delta LO HI|scale F|volume …; xy|xz|yz final|delta T …; for either, vel|erate|trate RATE|wiggle A PERIOD|variable v_CHANGE v_RATE [remap x|v|none] [flip yes|no] [units box|lattice]",
    read: readDeform,
  },
  "box/relax": {
    usage: `iso|aniso|tri|x|y|z|xy|xz|yz P … [couple ${COUPLINGS.join("|")}] [vmax F] [nreset N] [dilate all|partial] [scalexy|scalexz|scaleyz yes|no] [fixedpoint X Y Z]`,
    read: readRelax,
  },
};
