// The pair styles of the embedded-atom method.
import { existsSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { InputError } from "../../core/errors.js";
import { EmbeddedAtomPair } from "../../dynamics/forces/embedded-atom.js";
import { EAM_STYLES, type EamPotential, type EamStyle, parseEamFile } from "../../formats/lammps/eam-file.js";
import type { Entry, PairStyle, Table } from "../extension.js";
import type { Script } from "../script.js";
import { readRecordedFile, stateOf } from "./record.js";

/** Where the LAMMPS of Debian and Ubuntu looks by default. */
const PACKAGED_POTENTIALS = "/usr/share/lammps/potentials";

function findPotential(script: Script, name: string): string {
  const folders = (process.env.LAMMPS_POTENTIALS || PACKAGED_POTENTIALS).split(delimiter).filter(Boolean);
  const own = script.inputPath(name);
  return [own, ...folders.map((folder) => join(folder, basename(name)))].find((path) => existsSync(path)) ?? own;
}

const entry = (style: EamStyle): Entry<PairStyle> => ({
  usage: style === "eam" ? "pair_coeff I I FILE" : "pair_coeff * * FILE, then an element or NULL for each type",
  read(_, script) {
    const previous = script.pairStyle?.style;
    if (previous?.part.style === style) return previous;
    const part = new EmbeddedAtomPair(style);
    const singles = new Map<string, EamPotential>();
    let given = new Map<number, string | undefined>();
    return {
      part,
      covers: (i, j) => given.has(i) && given.has(j) && (style !== "eam" || i === j),
      async coefficients(typePairs, words) {
        const [{ simulation }, name] = [script, words.word("the file")];
        const [{ typeCount }, elements] = [simulation.world, style === "eam" ? [] : words.rest()];
        if (
          style !== "eam" &&
          (typePairs.length !== (typeCount * (typeCount + 1)) / 2 || elements.length !== typeCount)
        )
          throw new InputError(
            `${style} takes * *, the file, and an element or NULL for each of the ${typeCount} types`,
          );
        const types = typePairs.flatMap(([i, j]) => (i === j && elements[i - 1] !== "NULL" ? [i] : []));
        if (types.length === 0) throw new InputError(`${style} needs an element for at least one type with itself`);
        given = new Map(types.map((type) => [type, elements[type - 1]]));
        const { text, file } = await readRecordedFile(script, name, () => findPotential(script, name));
        const potential = singles.get(text) ?? parseEamFile(text, file, style);
        if (style === "eam") singles.set(text, potential);
        for (const [type, element] of given) {
          const mass = part.set(type, potential, element);
          // A restart file has the masses that were set last.
          if (!stateOf(script).isReplaying && simulation.atomStyle !== "sphere") simulation.setMass(type, mass);
        }
      },
    };
  },
});

export const metalStyles: Table<PairStyle> = Object.fromEntries(EAM_STYLES.map((style) => [style, entry(style)]));
