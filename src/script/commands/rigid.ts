// Rigid bodies, and the options with which deposit and pour insert molecules.
import { InputError, quote } from "../../core/errors.js";
import type { Compute } from "../../dynamics/compute.js";
import { Gravity } from "../../dynamics/granular/fixes.js";
import type { Part } from "../../dynamics/part.js";
import { type BodyChoice, numberBodies } from "../../dynamics/rigid/assemble.js";
import { RigidBodies, type RigidOptions } from "../../dynamics/rigid/bodies.js";
import type { InsertedMolecules } from "../../dynamics/setup/insertion.js";
import type { Entry, Named, Table } from "../extension.js";
import { readTemplates } from "../force-fields/molecules.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { POSITIVE, readGroup, type Writable } from "./shared.js";

const MOST_GROUPS = 32;

export function findRigid({ references }: Script, id: string): RigidBodies {
  const fix = references.find(`f_${id}`);
  if (!(fix instanceof RigidBodies)) throw new InputError(`the fix ${quote(id)} has no rigid bodies`);
  return fix;
}

function readBodies(words: Words, script: Script): BodyChoice {
  const style = words.choice("the body style", ["single", "molecule", "group", "custom"]);
  if (style === "single" || style === "molecule") return style;
  if (style === "custom")
    return { numbers: script.references.attribute(words.word("v_NAME or i_NAME")).read(script.simulation) };
  const length = words.integer("the number of groups", { min: 1, max: MOST_GROUPS });
  return { groups: Array.from({ length }, () => readGroup(words, script)) };
}

const rigid: Entry<Part, Named> = {
  usage:
    "single|molecule|group N GROUPS…|custom v_NAME|i_NAME [langevin T1 T2 DAMPING SEED] [force|torque BODIES on|off on|off on|off] [reinit yes|no] [gravity FIX] [mol ID]",
  read(words, script, { group }) {
    const switches: NonNullable<RigidOptions["switches"]>[number][] = [];
    const options: Writable<RigidOptions> = { group, bodies: readBodies(words, script), switches };
    const readSwitches = (what: "force" | "torque") => () => {
      const count = new Set(numberBodies(script.simulation.world, options.bodies, group)).add(0).size - 1;
      const bodies = words.accept("*") ? undefined : words.typeRange("the body", count);
      switches.push({ bodies, [what]: [..."xyz"].map((axis) => words.flag(`the ${what} along ${axis}`)) });
    };
    words.options({
      ...{ force: readSwitches("force"), torque: readSwitches("torque") },
      langevin: () =>
        (options.langevin = {
          temperature: [words.number("the first temperature"), words.number("the last temperature")],
          dampingTime: words.number("the damping time", POSITIVE),
          seed: words.integer("the seed", { min: 1 }),
        }),
      reinit: () => (options.followsAtoms = words.flag("reinit")),
      // The fix that inserts molecules brings their template itself.
      mol: () => readTemplates(words, script),
      gravity() {
        const fix = script.references.find(`f_${words.word("the fix of gravity")}`);
        if (!(fix instanceof Gravity)) throw new InputError("gravity must name a fix gravity");
        options.gravity = fix;
      },
    });
    return new RigidBodies(options);
  },
};

export const rigidStyles: Table<Part, Named> = Object.fromEntries(
  ["rigid", "rigid/small", "rigid/nve", "rigid/nve/small"].map((style) => [style, rigid]),
);

const kinetic = (part: "translation" | "rotation"): Entry<Compute, Named> => ({
  usage: "FIX",
  read(words, script) {
    const id = words.word("the fix");
    return { isExtensive: true, scalar: (simulation) => findRigid(script, id).kineticEnergies(simulation)[part] };
  },
});

export const rigidComputes: Table<Compute, Named> = {
  "ke/rigid": kinetic("translation"),
  "erotate/rigid": kinetic("rotation"),
};

export const MOLECULE_USAGE = "[mol ID] [molfrac SHARES…] [rigid FIX] [shake FIX]";

/** The type of an inserting fix, which for molecules is an offset. */
export function readInsertedType(words: Words, { simulation: { world } }: Script): number {
  const least = words.all.some((word) => word.toLowerCase() === "mol") ? 0 : 1;
  return words.labelled(world.topology.labels.atom) ?? words.integer("the type", { min: least, max: world.typeCount });
}

/** The fixes that these options name may be defined later. */
export function moleculeOptions(words: Words, script: Script, { id: owner }: Named) {
  const given: Partial<Writable<InsertedMolecules>> = {};
  let shake: string | undefined;
  const handlers = {
    mol: () => (given.templates = readTemplates(words, script)),
    molfrac: () => (given.shares = (given.templates ?? []).map(() => words.number("a molecule's share"))),
    rigid() {
      const id = words.word("the fix");
      given.rigid = () => findRigid(script, id);
    },
    shake: () => (shake = words.word("the fix")),
  };
  const finish = (): InsertedMolecules | undefined => {
    const { templates } = given;
    if (!templates && (given.shares || given.rigid || shake))
      throw new InputError("molfrac, rigid and shake go with mol");
    if (given.rigid && shake) throw new InputError("a molecule cannot be both rigid and held by shake");
    // A fix shake takes in new molecules by itself.
    script.renewals.set(`shake of ${owner}`, () => {
      const { fixes } = script.simulation;
      if (shake && fixes.has(owner) && fixes.get(shake)?.style !== "shake")
        throw new InputError(`there is no fix shake ${quote(shake)}`);
    });
    return templates && { ...given, templates };
  };
  return { handlers, finish };
}
