import { InputError } from "../../core/errors.js";
import type { Vector3 } from "../../core/vector.js";
import { Kspace, type KspaceOptions } from "../../dynamics/forces/kspace.js";
import type { LawForces, PairOptions } from "../../dynamics/forces/law-forces.js";
import type { Simulation } from "../../dynamics/simulation.js";
import { smoothSize } from "../../electrostatics/balanced-pppm.js";
import { MIXING_RULES } from "../../pair-laws/mixing.js";
import type { Table } from "../extension.js";
import { bondedCommands } from "../force-fields/bonded.js";
import { currentPair, readSubStyle, readTypePairs } from "../force-fields/hybrid.js";
import { recorded } from "../force-fields/record.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";

function modifyPair(words: Words, script: Script): void {
  const whole = currentPair(script);
  const chosen = words.accept("pair")
    ? [readSubStyle(words, whole)]
    : (whole.subStyles?.map(({ style }) => style) ?? [whole]);
  const all = chosen.flatMap(({ lawForces }) => lawForces ?? []);
  if (all.length === 0) throw new InputError(`${chosen[0].part.style} has nothing to modify`);
  /** Of several styles, those that cannot have the option go without it, as in LAMMPS. */
  const switchOn = (name: "shift" | "tail", isAble: (forces: LawForces) => boolean) => {
    const isOn = words.flag(name);
    for (const forces of all) {
      if (!isOn || isAble(forces)) forces.options[name] = isOn;
      else if (chosen.length === 1)
        throw new InputError(`${forces.style} has no ${name === "tail" ? "tail correction" : name}`);
      else script.warn(`pair_modify ${name} leaves ${forces.style} as it is`);
    }
  };
  const setAll = (changes: PairOptions) => all.map(({ options }) => Object.assign(options, changes));
  words.options({
    mix: () => setAll({ mixing: words.choice("the mixing rule", MIXING_RULES) }),
    shift: () => switchOn("shift", ({ style }) => style !== "table"),
    tail: () => switchOn("tail", (forces) => !forces.options.switching && (forces.hasTail || chosen.length === 1)),
    table: () => setAll({ shortErfc: words.integer("the table size", { min: 0 }) === 0 }),
    // It only places LAMMPS's table of erfc.
    tabinner: () => words.number("tabinner", { min: 0 }),
    special() {
      const [which, factors] = [words.choice("the factors", ["lj/coul", "lj", "coul"]), readFactors(words)];
      const own = { ...(which !== "coul" && { lj: factors }), ...(which !== "lj" && { coulomb: factors }) };
      for (const { options } of all) options.special = { ...options.special, ...own };
    },
  });
  script.onceBoxExists((simulation) => simulation.setPair(whole.part));
}

const readFactors = (words: Words): Vector3 =>
  [0, 1, 2].map(() => words.number("a factor", { min: 0, max: 1 })) as [number, number, number];

function specialBonds(words: Words, script: Script): void {
  const special: { lj: Vector3; coulomb: Vector3 } = { lj: [0, 0, 0], coulomb: [0, 0, 0] };
  const factors = () => readFactors(words);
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

function modifyKspace(words: Words, script: Script): void {
  const changes: Partial<KspaceOptions> = {};
  let [mesh, waves, isAnalytic]: [Vector3 | undefined, Vector3 | undefined, boolean] = [undefined, undefined, false];
  words.options({
    gewald: () => (changes.alpha = words.number("gewald", { min: 0 }) || undefined),
    order: () => (changes.order = words.integer("the order", { min: 2, max: 7 })),
    mesh: () =>
      (mesh = [0, 1, 2]
        .map(() => words.integer("the mesh size", { min: 0, max: 4096 }))
        .map((size) => size && smoothSize(size)) as [number, number, number]),
    slab: () => (changes.slab = words.number("the factor of the slab", { above: 1 })),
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

export const forceCommands: Table<void | Promise<void>> = {
  ...recorded("pair_style", {
    usage: "STYLE …|none",
    read(words, script) {
      const name = words.style("the pair style", [...Object.keys(script.tables.pairStyles), "none"]);
      script.pairStyle =
        name === "none" ? undefined : { name, style: script.tables.pairStyles[name].read(words, script) };
      const part = script.pairStyle?.style.part;
      script.onceBoxExists((simulation) => simulation.setPair(part));
    },
  }),
  ...recorded("pair_coeff", {
    usage: "I J …, where I and J may be ranges such as * or 2*4",
    read(words, script) {
      const pairs = readTypePairs(words, script);
      return script.simulation.alter(() => currentPair(script).coefficients(pairs, words));
    },
  }),
  ...recorded("pair_modify", {
    usage: `[pair STYLE [N]] [special lj|coul|lj/coul A B C] [mix ${MIXING_RULES.join("|")}] [shift yes|no] [tail yes|no] [table N] [tabinner R]`,
    read: modifyPair,
  }),
  ...bondedCommands,
  dielectric: {
    usage: "VALUE",
    read(words, script) {
      const dielectric = words.number("the dielectric constant", { above: 0 });
      script.onceBoxExists((simulation) => simulation.alter((world) => Object.assign(world, { dielectric })));
    },
  },
  special_bonds: { usage: "amber|charmm|dreiding|fene|lj/coul A B C|lj A B C|coul A B C", read: specialBonds },
  kspace_style: {
    usage: "ewald|pppm|pppm/tip4p|pppm/cg ACCURACY; none",
    read(words, script) {
      // The sum takes the charges from where the pair style has them, whatever its own name.
      const name = words.style("the k-space style", ["ewald", "pppm", "pppm/tip4p", "pppm/cg", "none"]);
      const method = name === "ewald" ? "ewald" : "mesh";
      const kspace =
        name === "none" ? undefined : new Kspace({ method, accuracy: Math.abs(words.number("the accuracy")) });
      script.onceBoxExists((simulation) => simulation.setKspace(kspace));
    },
  },
  kspace_modify: {
    usage: "[gewald ALPHA] [mesh NX NY NZ] [order N] [kmax/ewald KX KY KZ] [diff ik|ad] [slab FACTOR]",
    read: modifyKspace,
  },
};
