// The sections virtual_sites2 and virtual_sites3.
import type { ListRow } from "../../formats/tables/list-rows.js";
import type { VirtualSite } from "../forces/virtual-sites.js";
import { A_PER_NM } from "../molecular/lennard-jones.js";
import { UnsupportedError } from "../molecular/model.js";
import { readFunction } from "./functions.js";

/** With their old names, and the number of atoms that build a site. */
export const SITE_SECTIONS = { virtual_sites2: 2, virtual_sites3: 3, dummies2: 2, dummies3: 3 } as const;

/** `atoms` are the site, and then those that it is built from. */
export function readSite(section: string, row: ListRow, [site, ...from]: readonly number[]): VirtualSite {
  const column = from.length + 1;
  const kind = readFunction(section, row, column, from.length === 2 ? [1, 2] : [1, 2, 3, 4]);
  if (row.fields.length <= column + 1) {
    const cause = "a virtual site without numbers on its line is not supported; run pdb2gmx without -vsite";
    throw new UnsupportedError(cause, row.at);
  }
  const value = (k: number) => row.number(column + 1 + k, "a parameter of the virtual site");
  if (from.length === 2)
    return kind === 1
      ? { kind: "linear", site, from, a: value(0) }
      : { kind: "distance", site, from, distance: A_PER_NM * value(0) };
  if (kind === 2) return { kind: "distance", site, from, a: value(0), distance: A_PER_NM * value(1) };
  if (kind === 3) return { kind: "angle", site, from, thetaDegrees: value(0), distance: A_PER_NM * value(1) };
  return { kind: "linear", site, from, a: value(0), b: value(1), c: kind === 4 ? value(2) / A_PER_NM : 0 };
}
