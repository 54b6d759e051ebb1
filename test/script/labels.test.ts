import { expect, it } from "vitest";
import { runText } from "../support/dynamics.js";

const data = (labels: readonly string[], z: number) => `\n${labels.length} atoms\n${labels.length} atom types
0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\nAtom Type Labels\n\n${labels.map((label, k) => `${k + 1} ${label}`).join("\n")}
\nMasses\n\n${labels.map((label) => `${label} ${{ C: 12, H: 1, O: 16 }[label]}`).join("\n")}
\nAtoms\n\n${labels.map((label, k) => `${k + 1} ${label} ${k} 1 ${z}`).join("\n")}\n`;

it("gives the atoms of a second data file the types that their labels have already", async () => {
  const files = { first: data(["C", "H"], 1), second: data(["O", "C"], 3) };
  const { simulation } = await runText("read_data first extra/atom/types 1\nread_data second add append", { files });
  expect([...(simulation?.world.atoms.type ?? [])]).toEqual([1, 2, 3, 1]);
  expect([...(simulation?.world.atoms.mass ?? [])]).toEqual([12, 1, 16, 12]);
});
