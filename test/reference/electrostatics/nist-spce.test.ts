import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { orthogonalCell } from "../../../src/core/cell.js";
import { BOLTZMANN_KCAL_PER_MOL_K } from "../../../src/core/constants.js";
import { coulombEnergy } from "../../../src/electrostatics/index.js";
import { describeBackends } from "../../support/backends.js";
import { describeReference, referencePath } from "../../support/reference.js";

/** Real, Fourier, self and intramolecular energies over k_B, in K: NIST Standard Reference Database 173, SPC/E water. */
const PUBLISHED = [
  [1, [-5.58889e5, 6.27009e3, -2.84469e6, 2.80999e6]],
  [2, [-1.19295e6, 6.03495e3, -5.68938e6, 5.61998e6]],
  [3, [-1.96297e6, 5.24461e3, -8.53407e6, 8.42998e6]],
  [4, [-3.57226e6, 7.58785e3, -1.42235e7, 1.41483e7]],
] as const;

describeReference("NIST's SPC/E water", { data: ["public/nist-spce"] }, () => {
  describeBackends("the Ewald sum", ["js"], (backend) => {
    it.each(PUBLISHED)("gives the energies of configuration %i", async (number, published) => {
      const [, cellLine, ...atoms] = readFileSync(referencePath("public/nist-spce", `spce-${number}.xyz`), "utf8")
        .trim()
        .split("\n");
      const length = Number(cellLine.trim().split(/\s+/)[1]);
      const water = {
        cell: orthogonalCell(length),
        positions: atoms.flatMap((line) => line.trim().split(/\s+/).slice(1).map(Number)),
        charges: atoms.map((_, atom) => (atom % 3 === 0 ? -0.8476 : 0.4238)),
        molecules: atoms.map((_, atom) => Math.floor(atom / 3)),
      };
      const waves = { size: [5, 5, 5], maxWaveNumberPerA: (2 * Math.PI * Math.sqrt(26)) / length } as const;
      const { partsKcalPerMol: parts } = await coulombEnergy(water, {
        backend,
        method: "ewald",
        cutoffA: 10,
        alphaPerA: 5.6 / length,
        ...waves,
      });
      [parts.real, parts.waves, parts.self, parts.excluded].forEach((energy, part) => {
        // Six digits are published, with the constants of 2010.
        expect(Math.abs(energy / BOLTZMANN_KCAL_PER_MOL_K / published[part] - 1)).toBeLessThan(5e-6);
      });
    });
  });
});
