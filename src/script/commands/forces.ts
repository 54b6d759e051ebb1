import { InputError } from "../../core/errors.js";
import type { Vector3 } from "../../core/vector.js";
import { BondedForces } from "../../dynamics/forces/bonded.js";
import { BONDED_STYLES, type BondedStyle } from "../../dynamics/forces/bonded-styles.js";
import { Kspace, type KspaceOptions } from "../../dynamics/forces/kspace.js";
import type { Simulation } from "../../dynamics/simulation.js";
import { TERM_KINDS, type TermKind } from "../../dynamics/topology.js";
import { fastFftSize } from "../../electrostatics/fft.js";
import { MIXING_RULES } from "../../pair-laws/mixing.js";
import type { Entry, PairStyle, Table } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";

/** A command that restart files keep. */
function recorded(name: string, { usage, read }: Entry<void>): Table<void> {
  const record = (words: Words, script: Script) => {
    read(words, script);
    const text = [name, ...words.all].join(" ");
    script.forceField = [
      ...script.forceField.filter((earlier) => earlier.join(" ") !== text || name.endsWith("_style")),
      [name, ...words.all],
    ];
  };
  return { [name]: { usage, read: record } };
}

function currentPair({ pairStyle }: Script): PairStyle {
  if (!pairStyle) throw new InputError("a pair_style must come first");
  return pairStyle.style;
}

function bondedCommands(kind: TermKind): Table<void> {
  const styles = Object.keys(BONDED_STYLES).filter((style) => style.startsWith(kind)) as BondedStyle[];
  const names = styles.map((style) => style.split(" ")[1]);
  const parameters = (style: BondedStyle) =>
    Object.keys(BONDED_STYLES[style].parameters).map((name) => name.replace("Degrees", "").toUpperCase());
  return {
    ...recorded(`${kind}_style`, {
      usage: [...names, "none"].join("|"),
      read(words, script) {
        const name = words.choice(`the ${kind} style`, [...names, "none"]);
        script.onceBoxExists((simulation) =>
          simulation.setBonded(name === "none" ? kind : new BondedForces(styles[names.indexOf(name)])),
        );
      },
    }),
    ...recorded(`${kind}_coeff`, {
      usage: `TYPES, then ${styles.map((style, k) => `${parameters(style).join(" ")} for ${names[k]}`).join("; ")}`,
      read(words, { simulation }) {
        const forces = simulation.bonded.get(kind);
        if (!forces) throw new InputError(`a ${kind}_style must come first`);
        const types = words.typeRange(`the ${kind} type`, simulation.world.topology.terms[kind].typeCount);
        const values = Object.fromEntries(forces.parameters.map(([name]) => [name, words.number(name)]));
        simulation.alter(() => types.map((type) => forces.set(type, values)));
      },
    }),
  };
}

function specialBonds(words: Words, script: Script): void {
  const special: { lj: Vector3; coulomb: Vector3 } = { lj: [0, 0, 0], coulomb: [0, 0, 0] };
  const factors = (): Vector3 =>
    [0, 1, 2].map(() => words.number("a factor", { min: 0, max: 1 })) as [number, number, number];
  const set = (lj: Vector3, coulomb = lj) => Object.assign(special, { lj, coulomb });
  if (words.isDone) words.word("a keyword such as lj/coul");
  words.options({
    amber: () => set([0, 0, 0.5], [0, 0, 5 / 6]),
    charmm: () => set([0, 0, 0]),
    dreiding: () => set([0, 0, 1]),
    fene: () => set([0, 1, 1]),
    "lj/coul": () => set(factors()),
    lj: () => set(factors(), special.coulomb),
    coul: () => set(special.lj, factors()),
    angle: () => words.choice("angle", ["no"]),
    dihedral: () => words.choice("dihedral", ["no"]),
  });
  script.onceBoxExists((simulation) => simulation.alter(({ topology }) => Object.assign(topology, { special })));
}

/** As in LAMMPS, a size grows to the next product of 2, 3 and 5. */
function meshSize(least: number): number {
  const size = fastFftSize(least);
  return size % 7 === 0 ? meshSize(size + 1) : size;
}

function modifyKspace(words: Words, script: Script): void {
  const changes: Partial<KspaceOptions> = {};
  let [mesh, waves, isAnalytic]: [Vector3 | undefined, Vector3 | undefined, boolean] = [undefined, undefined, false];
  words.options({
    gewald: () => (changes.alpha = words.number("gewald", { min: 0 }) || undefined),
    order: () => (changes.order = words.integer("the order", { min: 2, max: 7 })),
    mesh: () =>
      (mesh = [0, 1, 2]
        .map(() => words.integer("the mesh size", { min: 0, max: 4096 }))
        .map((size) => size && meshSize(size)) as [number, number, number]),
    "kmax/ewald": () => (waves = words.vector("kmax")),
    diff: () => (isAnalytic = words.choice("diff", ["ik", "ad"]) === "ad"),
  });
  script.onceBoxExists((simulation: Simulation) => {
    const options = simulation.kspace?.options;
    if (!options) throw new InputError("a kspace_style must come before kspace_modify");
    // Each method heeds only its own size, and 0 0 0 leaves the choice to the program.
    const size = (options.method === "ewald" ? waves : mesh) as Vector3 | undefined;
    simulation.alter(() =>
      Object.assign(
        options,
        changes,
        size && { size: size.some(Boolean) ? size : undefined },
        isAnalytic && options.method !== "ewald" && { method: "pme" },
      ),
    );
  });
}

export const forceCommands: Table<void> = {
  ...recorded("pair_style", {
    usage: "STYLE …|none",
    read(words, script) {
      const name = words.choice("the pair style", [...Object.keys(script.tables.pairStyles), "none"]);
      script.pairStyle =
        name === "none" ? undefined : { name, style: script.tables.pairStyles[name].read(words, script) };
      const part = script.pairStyle?.style.part;
      script.onceBoxExists((simulation) => simulation.setPair(part));
    },
  }),
  ...recorded("pair_coeff", {
    usage: "I J …, where I and J may be ranges such as * or 2*4",
    read(words, script) {
      const { simulation } = script;
      const [first, second] = [0, 1].map(() => words.typeRange("the type", simulation.world.typeCount));
      const isSingle = first.length === 1 && second.length === 1;
      const pairs = first.flatMap((i) =>
        second.filter((j) => isSingle || i <= j).map((j) => [Math.min(i, j), Math.max(i, j)] as const),
      );
      if (pairs.length === 0) throw new InputError("these ranges hold no pair with I ≤ J");
      simulation.alter(() => currentPair(script).coefficients(pairs, words));
    },
  }),
  ...recorded("pair_modify", {
    usage: `[mix ${MIXING_RULES.join("|")}] [shift yes|no] [tail yes|no] [table N]`,
    read(words, script) {
      const { part, lawForces } = currentPair(script);
      if (!lawForces) throw new InputError(`${part.style} has nothing to modify`);
      const { options } = lawForces;
      words.options({
        mix: () => (options.mixing = words.choice("the mixing rule", MIXING_RULES)),
        shift: () => (options.shift = words.flag("shift")),
        tail: () => (options.tail = words.flag("tail")),
        table: () => (options.shortErfc = words.integer("the table size", { min: 0 }) === 0),
      });
      script.onceBoxExists((simulation) => simulation.setPair(part));
    },
  }),
  ...Object.assign({}, ...TERM_KINDS.map(bondedCommands)),
  special_bonds: { usage: "amber|charmm|dreiding|fene|lj/coul A B C|lj A B C|coul A B C", read: specialBonds },
  kspace_style: {
    usage: "ewald|pppm ACCURACY; none",
    read(words, script) {
      const method = words.lookUp("the k-space style", { ewald: "ewald", pppm: "mesh", none: undefined } as const);
      const kspace = method && new Kspace({ method, accuracy: Math.abs(words.number("the accuracy")) });
      script.onceBoxExists((simulation) => simulation.setKspace(kspace));
    },
  },
  kspace_modify: {
    usage: "[gewald ALPHA] [mesh NX NY NZ] [order N] [kmax/ewald KX KY KZ] [diff ik|ad]",
    read: modifyKspace,
  },
};
