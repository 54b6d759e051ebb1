import { InputError } from "../../core/errors.js";
import { Lines } from "./lammps-lines.js";

const MAP_LENGTH = 24 * 24;
const MOST_MAPS = 1000;

/** The file of LAMMPS's fix cmap: maps of 24 × 24 energies, one after another. */
export function parseCmapFile(text: string, file: string): number[][] {
  const lines = new Lines(text, file, { hasTitle: false });
  const maps: number[][] = [];
  let { at } = lines;
  for (; lines.words.length > 0; lines.next()) {
    at = lines.at;
    if ((maps.at(-1)?.length ?? MAP_LENGTH) === MAP_LENGTH && maps.push([]) > MOST_MAPS)
      throw new InputError(`a file can have at most ${MOST_MAPS} maps`, at);
    const map = maps[maps.length - 1];
    for (const word of lines.words) map.push(lines.number(word, "an energy"));
    if (map.length > MAP_LENGTH) throw new InputError(`map ${maps.length} has more than 24 × 24 energies`, at);
  }
  if (maps.at(-1)?.length !== MAP_LENGTH)
    throw new InputError(`map ${maps.length || 1} ends after ${maps.at(-1)?.length ?? 0} of its 24 × 24 energies`, at);
  return maps;
}
