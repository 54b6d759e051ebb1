// A `pair_style` for each pair law, and those with charges.

import { FORCE_FIELDS } from "../../core/constants.js";
import { InputError } from "../../core/errors.js";
import type { FourSiteWater } from "../../dynamics/forces/four-site.js";
import { LawForces, type PairOptions } from "../../dynamics/forces/law-forces.js";
import { PairForces } from "../../dynamics/forces/pair.js";
import { MOST_TABLE_POINTS, TablePair } from "../../dynamics/forces/table-pair.js";
import type { LabelKind } from "../../formats/lammps/lammps-data.js";
import { parsePairTable } from "../../formats/lammps/pair-table-file.js";
import type { PairLaw } from "../../pair-laws/law.js";
import { noLaw } from "../../pair-laws/lennard-jones.js";
import * as LAWS from "../../pair-laws/registry.js";
import { INTERPOLATIONS } from "../../pair-laws/table.js";
import type { Entry, PairStyle, Table } from "../extension.js";
import { readRecordedFile } from "../force-fields/record.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { POSITIVE } from "./shared.js";

/** MMFF94 has the same digits. */
const CHARMM_COULOMB_KCAL_A_PER_MOL = FORCE_FIELDS.mmff94CoulombKcalAPerMol;

const forcesOf = (law: PairLaw | undefined, options: PairOptions) =>
  (law && law !== LAWS.lennardJones ? new LawForces(law, options) : new PairForces(options)) as LawForces;

/** Giving the same style again only changes its cutoffs. */
function succeeding(part: LawForces, script: Script): Pick<PairStyle, "part" | "lawForces"> {
  const previous = script.pairStyle?.style.lawForces;
  if (previous?.style === part.style) part.inherit(previous);
  return { part, lawForces: part };
}

/** The types may be labels, if the box exists by then. */
function readWater(words: Words, script: Script): FourSiteWater {
  const labels = script.hasBox ? script.simulation.world.topology.labels : undefined;
  const type = (what: string, kind: LabelKind) => words.type(`the ${what} type`, 1e6, labels?.[kind]);
  return {
    ...{ oxygenType: type("oxygen", "atom"), hydrogenType: type("hydrogen", "atom") },
    ...{ bondType: type("bond", "bond"), angleType: type("angle", "angle") },
    distance: words.number("the distance of the charge", { min: 0 }),
  };
}

function pairEntry(law: PairLaw | undefined, kind?: "long" | "cut", isFourSite = false): Entry<PairStyle> {
  const cutoffs = law && kind ? "CUTOFF [COULOMB_CUTOFF]" : "CUTOFF";
  const ranges = Object.entries(law?.coefficients ?? {});
  const hasTwoCutoffs = kind === "cut" && !isFourSite;
  const numbers = law
    ? ` ${ranges.map(([name]) => name.toUpperCase()).join(" ")} [CUTOFF${hasTwoCutoffs ? " [COULOMB_CUTOFF]" : ""}]`
    : "";
  return {
    usage: `${isFourSite ? "O H BOND ANGLE DISTANCE " : ""}${cutoffs}; pair_coeff I J${numbers}`,
    read(words, script) {
      const fourSite = isFourSite ? readWater(words, script) : undefined;
      const cutoff = words.number("the cutoff", POSITIVE);
      const coulomb = kind && {
        kind,
        cutoff: law && words.isAtNumber ? words.number("the Coulomb cutoff", POSITIVE) : cutoff,
      };
      const part = forcesOf(law, { cutoff: law ? cutoff : undefined, coulomb, fourSite });
      return {
        ...succeeding(part, script),
        coefficients(typePairs, rest) {
          const given = Object.fromEntries(ranges.map(([name, range]) => [name, rest.number(name, range)]));
          if (law && rest.isAtNumber) given.cutoff = rest.number("the cutoff", { min: 0 });
          // With coul/cut, a pair's Coulomb cutoff follows, and is otherwise its first.
          const ofCharges = hasTwoCutoffs && (rest.isAtNumber ? rest.number("the Coulomb cutoff") : given.cutoff);
          if (typeof ofCharges === "number" && ofCharges !== coulomb?.cutoff)
            throw new InputError(
              "a Coulomb cutoff for one pair of types is not supported; give that of the pair style",
            );
          for (const [i, j] of law ? typePairs : []) part.set(i, j, given);
        },
      };
    },
  };
}

function charmmEntry(kind: "charmm" | "lammps-charmm-force", form: "long" | "charmm" | "charmmfsh"): Entry<PairStyle> {
  return {
    usage: `INNER OUTER [${form === "charmm" ? "COULOMB_INNER COULOMB_OUTER" : "COULOMB_CUTOFF"}]; pair_coeff I J EPSILON SIGMA [EPSILON14 SIGMA14]`,
    read(words, script) {
      const [from, cutoff] = [words.number("the inner cutoff", POSITIVE), words.number("the outer cutoff", POSITIVE)];
      const next = (usual: number, isGiven: boolean) =>
        isGiven ? words.number("the Coulomb cutoff", POSITIVE) : usual;
      const isGiven = words.isAtNumber;
      const shape = form === "charmm" ? { switchFrom: next(from, isGiven) } : { shiftsForce: form === "charmmfsh" };
      const part = new PairForces({
        cutoff,
        switching: { kind, from },
        coulomb: { kind: form === "long" ? "long" : "cut", ...shape, cutoff: next(cutoff, isGiven) },
      });
      // As in LAMMPS, the force-switched styles bring CHARMM's own Coulomb constant.
      script.onceBoxExists(({ world }) => {
        if (kind !== "charmm" && world.units.name === "real")
          part.options.coulombConstant = CHARMM_COULOMB_KCAL_A_PER_MOL;
      });
      return {
        ...succeeding(part as LawForces<"epsilon" | "sigma"> as LawForces, script),
        coefficients(typePairs, rest) {
          const well = { epsilon: rest.number("epsilon"), sigma: rest.number("sigma") };
          const ends = rest.isDone ? {} : { epsilon14: rest.number("epsilon14"), sigma14: rest.number("sigma14") };
          for (const [i, j] of typePairs) part.set(i, j, { ...well, ...ends });
        },
      };
    },
  };
}

const table: Entry<PairStyle> = {
  usage: `${INTERPOLATIONS.join("|")} N; pair_coeff I J FILE KEYWORD [CUTOFF]`,
  read(words, script) {
    const interpolation = words.choice("the interpolation", INTERPOLATIONS);
    const points = words.integer("the number of points", { min: 2, max: MOST_TABLE_POINTS });
    const part = new TablePair();
    return {
      part,
      lawForces: part as LawForces,
      async coefficients(typePairs, rest) {
        const [name, keyword] = [rest.word("the file"), rest.word("the keyword")];
        const cutoff = rest.isDone ? undefined : rest.number("the cutoff");
        const { text, file } = await readRecordedFile(script, name);
        const rows = parsePairTable(text, file, keyword);
        for (const [i, j] of typePairs) part.setTable(i, j, rows, { interpolation, points, cutoff });
      },
    };
  },
};

const zero: Entry<PairStyle> = {
  usage: "CUTOFF [nocoeff] [full]; pair_coeff I J [CUTOFF]",
  read(words, script) {
    const part = new LawForces<string>(noLaw as PairLaw, { cutoff: words.number("the cutoff", POSITIVE) });
    let skipsNumbers = false;
    words.options({ nocoeff: () => (skipsNumbers = true), full() {} });
    return {
      ...succeeding(part, script),
      coefficients(typePairs, rest) {
        if (skipsNumbers) rest.rest();
        const given: Record<string, number> = rest.isDone ? {} : { cutoff: rest.number("the cutoff", { min: 0 }) };
        for (const [i, j] of typePairs) part.set(i, j, given);
      },
    };
  },
};

export const pairStyles: Table<PairStyle> = {
  ...Object.fromEntries(Object.values(LAWS).map((law: PairLaw) => [law.name, pairEntry(law)])),
  ...Object.fromEntries(
    (["long", "cut"] as const).flatMap((kind) => [
      [`lj/cut/coul/${kind}`, pairEntry(LAWS.lennardJones, kind)],
      [`buck/coul/${kind}`, pairEntry(LAWS.buckingham, kind)],
      [`coul/${kind}`, pairEntry(undefined, kind)],
      [`lj/cut/tip4p/${kind}`, pairEntry(LAWS.lennardJones, kind, true)],
      [`tip4p/${kind}`, pairEntry(undefined, kind, true)],
    ]),
  ),
  "lj/charmm/coul/long": charmmEntry("charmm", "long"),
  "lj/charmm/coul/charmm": charmmEntry("charmm", "charmm"),
  "lj/charmmfsw/coul/long": charmmEntry("lammps-charmm-force", "long"),
  "lj/charmmfsw/coul/charmmfsh": charmmEntry("lammps-charmm-force", "charmmfsh"),
  table,
  zero,
};
