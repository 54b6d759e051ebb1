import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { type RandomStream, randomStream } from "../../core/random.js";
import { subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { MAX_ATOMS } from "../../dynamics/atoms.js";
import { isLost, wrapPlacedAtoms } from "../../dynamics/engine/boundaries.js";
import { findPairs } from "../../dynamics/pair-search.js";
import type { Region } from "../../dynamics/region.js";
import { deleteAtoms, pickSome, replicate } from "../../dynamics/setup/change-atoms.js";
import {
  addMolecules,
  type MoleculeTemplate,
  placeMolecule,
  type Rotation,
  randomRotation,
  rotationAbout,
} from "../../dynamics/setup/molecules.js";
import { roomKeeper } from "../../dynamics/setup/room.js";
import type { Table } from "../extension.js";
import { readTemplates } from "../force-fields/molecules.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { inGroup, inRegion, type RowTest } from "./groups.js";
import { setCommand } from "./properties.js";
import { POSITIVE, readGroup, readScaledOptions, times } from "./shared.js";

const TRIES_AN_ATOM = 10_000;
const DEFAULT_TRIES = 1000;

/** Draws places evenly from the part of the region that is in the box. */
function siteDrawer(script: Script, seed: number, region: Region | undefined): () => Vector3 {
  const { box, dimension, step } = script.simulation.world;
  const { uniform } = randomStream(script.seed, `create_atoms ${seed}`);
  const [outer, inner, holds] = [box.bounds, region?.bounds ?? box.bounds, region?.testAt(step)];
  const draw = (axis: number) => {
    const [lo, hi] = [Math.max(outer.lo[axis], inner.lo[axis]), Math.min(outer.hi[axis], inner.hi[axis])];
    return axis < dimension ? lo + uniform() * (hi - lo) : 0;
  };
  let [tries, found] = [0, 0];
  return () => {
    for (; tries++ <= TRIES_AN_ATOM * (found + 10); ) {
      const site: Vector3 = [draw(0), draw(1), draw(2)];
      if (!box.fractional(site).every((s) => s >= 0 && s < 1) || !(holds?.(site) ?? true)) continue;
      found++;
      return site;
    }
    throw new InputError("hardly any of the region is inside the box");
  };
}

function createAtoms(words: Words, script: Script): void {
  const { simulation, lattice } = script;
  const { world } = simulation;
  const type =
    words.labelled(world.topology.labels.atom) ??
    words.integer("the type", { min: words.all.includes("mol") ? 0 : 1, max: world.typeCount });
  const style = words.choice("the style", ["box", "region", "single", "random"]);
  const point = style === "single" ? words.vector("the position") : undefined;
  const [count, seed] =
    style === "random"
      ? [words.integer("the number of atoms", { min: 0, max: MAX_ATOMS }), words.integer("the seed")]
      : [];
  const region =
    style === "region" || (style === "random" && !words.accept("NULL"))
      ? script.region(words.word("the region"))
      : undefined;
  const asked: {
    remaps?: boolean;
    template?: MoleculeTemplate;
    random?: RandomStream;
    turn?: Rotation;
    gap?: number;
    tries?: number;
  } = {};
  const basisTypes = new Map<number, number>();
  const scale = readScaledOptions(words, script, {
    basis: () =>
      basisTypes.set(
        words.integer("the atom of the basis", { min: 1, max: lattice?.basis?.length ?? 0 }) - 1,
        words.type("its type", world.typeCount, world.topology.labels.atom),
      ),
    remap: () => (asked.remaps = words.flag("remap")),
    mol() {
      [asked.template] = readTemplates(words, script, { takesFirst: true });
      asked.random = randomStream(script.seed, `create_atoms mol ${words.integer("the seed")}`);
    },
    rotate: () => (asked.turn = rotationAbout(words.number("the angle"), words.vector("the axis"), world.dimension)),
    overlap: () => (asked.gap = words.number("the overlap distance", POSITIVE)),
    maxtry: () => (asked.tries = words.integer("maxtry", { min: 1 })),
  });
  const { remaps, template, random, turn, gap, tries = DEFAULT_TRIES } = asked;
  if (gap && count === undefined) throw new InputError("overlap goes with the style random");
  const { box } = world;
  const wrapped = (site: Vector3) => {
    const [a, b, c] = box.fractional(site).map((s, axis) => (remaps && box.periodic[axis] ? Math.floor(s) : 0));
    return subtract(site, box.translation(a, b, c));
  };
  const atomsAt = (site: Vector3) =>
    template && random ? placeMolecule(template, site, turn ?? randomRotation(random, world.dimension)) : [site];
  const place = point && wrapped(times(point, scale));
  if (place && box.fractional(place).some((s) => s < 0 || s > 1))
    throw new InputError("the position is outside the box");
  const x: number[] = [];
  const add = (places: readonly Vector3[]) => {
    for (const own of places) x.push(...own);
  };
  if (count !== undefined) {
    checkNumber(count * (template?.types.length ?? 1), "the number of atoms", { max: MAX_ATOMS });
    const [draw, claim] = [siteDrawer(script, seed ?? 1, region), gap ? roomKeeper(world, gap * scale[0]) : () => true];
    let missed = 0;
    for (let k = 0; k < count; k++) {
      let [places, left]: [Vector3[], number] = [[], tries];
      do places = left-- > 0 ? atomsAt(draw()) : [];
      while (!claim(places));
      missed += Number(places.length === 0);
      add(places);
    }
    if (missed > 0)
      script.warn(`create_atoms found room for only ${count - missed} of ${count}; raise maxtry, or lower overlap`);
  }
  const onLattice = count === undefined && !place ? lattice?.placedIn?.(world, region) : undefined;
  if (basisTypes.size > 0 && (!onLattice || template))
    throw new InputError("basis goes with single atoms on a lattice");
  const sites = count === undefined ? (place ?? onLattice?.sites) : x;
  if (!sites) throw new InputError("this needs a lattice; add a lattice command");
  const before = world.atoms.count;
  if (template) {
    checkNumber((sites.length / 3) * (sites === x ? 1 : template.types.length), "the number of atoms", {
      max: MAX_ATOMS,
    });
    for (let k = 0; sites !== x && k < sites.length / 3; k++) add(atomsAt(vectorAt(sites, k)));
    addMolecules(simulation, template, x, { typeOffset: type });
  } else
    simulation.addAtoms({ x: sites, type: onLattice?.basis.map((index) => basisTypes.get(index) ?? type) ?? type });
  if (point && !template && isLost(world, before))
    throw new InputError("the position is on a fixed upper face of the box, which counts as outside");
  script.print(`Created ${world.atoms.count - before} atoms`);
}

/** `fraction F yes|no` or `count N yes|no`, then the group, the region and the seed. */
function atRandom(words: Words, script: Script, isPorosity: boolean): RowTest {
  const isCount = !isPorosity && words.choice("the amount", ["fraction", "count"]) === "count";
  const readAmount = () =>
    isCount ? words.integer("the count", { min: 0 }) : words.number("the fraction", { min: 0, max: 1 });
  const [early, isExact] = isPorosity ? [undefined, false] : [readAmount(), words.flag("the exactness")];
  // Older scripts give porosity no group.
  const isMember =
    isPorosity && !Number.isNaN(Number(words.all[2])) ? () => true : inGroup(script, words.word("the group"));
  const isInside = words.accept("NULL") ? () => true : inRegion(script, words.word("the region"));
  const rows = script.simulation.world.rowsIn().filter((row) => isMember(row) && isInside(row));
  const amount = early ?? readAmount();
  const random = randomStream(script.seed, `delete_atoms ${words.integer("the seed", { min: 1 })}`);
  if (isCount && amount > rows.length) {
    if (isExact) throw new InputError(`only ${rows.length} atoms can be deleted, not ${amount}`);
    script.warn(`delete_atoms finds only ${rows.length} of ${amount} atoms to delete`);
  }
  const chosen = new Set(
    isCount || isExact
      ? pickSome(rows, isCount ? amount : Math.floor(amount * rows.length), random)
      : rows.filter(() => random.uniform() < amount),
  );
  return (row) => chosen.has(row);
}

/** Of each close pair whose first atom is in one group and second in the other, the first goes. */
function overlapping(script: Script, cutoff: number, isFirst: RowTest, isSecond: RowTest): RowTest {
  const pairs = script.simulation.alter((world) => {
    wrapPlacedAtoms(world);
    return findPairs(world, cutoff);
  });
  const doomed = new Set<number>();
  for (let k = 0; k < pairs.length; k += 5) {
    const [i, j] = pairs.subarray(k, k + 2);
    if (i === j || doomed.has(i) || doomed.has(j)) continue;
    if (isFirst(i) && isSecond(j)) doomed.add(i);
    else if (isFirst(j) && isSecond(i)) doomed.add(j);
  }
  return (row) => doomed.has(row);
}

function deleteCommand(words: Words, script: Script): void {
  const { simulation } = script;
  const { atoms } = simulation.world;
  const style = words.choice("the style", ["group", "region", "overlap", "random", "porosity"]);
  const group = () => inGroup(script, words.word("the group"));
  const isChosen =
    style === "group"
      ? group()
      : style === "region"
        ? inRegion(script, words.word("the region"))
        : style === "overlap"
          ? overlapping(script, words.number("the cutoff", POSITIVE), group(), group())
          : atRandom(words, script, style === "porosity");
  let [compresses, takesMolecules] = [true, false];
  words.options({
    compress: () => (compresses = words.flag("compress")),
    mol: () => (takesMolecules = words.flag("mol")),
    bond: () => words.flag("bond"),
  });
  const molecule = takesMolecules ? atoms.integer("molecule") : undefined;
  const doomed = new Set(molecule?.filter((own, row) => own !== 0 && isChosen(row)));
  // The contact history of spheres goes by id, and LAMMPS keeps the ids of molecules too.
  const renumber = compresses && !atoms.has("radius") && !atoms.has("molecule");
  const deleted = deleteAtoms(simulation, (row) => isChosen(row) || doomed.has(molecule?.[row] ?? 0), { renumber });
  script.print(`Deleted ${deleted} atoms, new total = ${atoms.count}`);
}

export const atomCommands: Table<void> = {
  mass: {
    usage: "TYPES MASS",
    read(words, { simulation }) {
      const [types, mass] = [
        words.typeRange("the type", simulation.world.typeCount, simulation.world.topology.labels.atom),
        words.number("the mass", POSITIVE),
      ];
      for (const type of types) simulation.setMass(type, mass);
    },
  },
  create_atoms: {
    usage:
      "TYPE box|region R|single X Y Z|random N SEED R [basis M TYPE] [mol ID SEED] [rotate DEGREES X Y Z] [overlap D] [maxtry N] [remap yes|no] [units box|lattice]",
    read: createAtoms,
  },
  delete_atoms: {
    usage:
      "group G|region R|overlap CUTOFF G H|random fraction F|count N yes|no G R|NULL SEED|porosity [G] R F SEED [compress yes|no] [mol yes|no] [bond yes|no]",
    read: deleteCommand,
  },
  displace_atoms: {
    usage: "GROUP move DX DY DZ|random DX DY DZ SEED [units box|lattice]",
    read(words, script) {
      const [group, style, size] = [
        readGroup(words, script),
        words.choice("the style", ["move", "random"]),
        words.vector("the displacement"),
      ];
      const stream =
        style === "random" ? randomStream(script.seed, `displace_atoms ${words.integer("the seed")}`) : undefined;
      const shift = times(size, readScaledOptions(words, script));
      script.simulation.alter((world) => {
        const { x } = world.atoms;
        for (const row of world.rowsIn(group))
          for (let axis = 0; axis < 3; axis++)
            x[3 * row + axis] += shift[axis] * (stream ? 2 * stream.uniform() - 1 : 1);
        wrapPlacedAtoms(world);
      });
    },
  },
  replicate: {
    usage: "NX NY NZ",
    read: (words, { simulation }) => replicate(simulation, words.vector("the number of copies")),
  },
  set: setCommand,
};
