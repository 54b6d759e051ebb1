import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type RandomStream, randomStream } from "../../src/core/random.js";
import { mean } from "../../src/core/statistics.js";
import { mbar } from "../../src/solvation/index.js";

interface Oscillator {
  readonly stiffness: number;
  readonly centre: number;
  readonly offset: number;
}

const energies = (states: readonly Oscillator[], x: number) =>
  states.map(({ stiffness, centre, offset }) => offset + (stiffness * (x - centre) ** 2) / 2);
const exact = (states: readonly Oscillator[]) =>
  states.map(({ stiffness, offset }) => offset - states[0].offset + Math.log(stiffness / states[0].stiffness) / 2);
const normal = ({ uniform }: RandomStream) =>
  Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());

/** Each sample keeps this share of the one before. */
function drawn(states: readonly Oscillator[], counts: readonly number[], seed: number, memory = 0) {
  const random = randomStream(seed, "oscillators");
  return states.map(({ stiffness, centre }, state) => {
    let z = normal(random);
    return Array.from({ length: counts[state] }, () => {
      z = memory * z + Math.sqrt(1 - memory ** 2) * normal(random);
      return energies(states, centre + z / Math.sqrt(stiffness));
    });
  });
}

const LADDER = [1, 2, 4, 8].map((stiffness, k) => ({ stiffness, centre: 0.6 * k, offset: 500 * k }));

describe("MBAR", () => {
  it("is exact for any samples of oscillators that differ by a constant", () =>
    fc.assert(
      fc.property(fc.array(fc.integer({ min: -1e4, max: 1e4 }), { minLength: 2, maxLength: 5 }), (offsets) => {
        const states = offsets.map((offset) => ({ stiffness: 3, centre: 1, offset }));
        const { freeEnergies, standardErrors } = mbar(drawn(states, [7, 3, 0, 12, 2], 1));
        expect(freeEnergies).toEqual(exact(states).map((f) => expect.closeTo(f, 8)));
        expect(Math.max(...standardErrors)).toBeLessThan(1e-8);
      }),
      { numRuns: 10, seed: 1 },
    ));

  it("gives the free energies of unlike oscillators, one of them unsampled, to 1e-3 from evenly spread samples", () => {
    // The quantiles of the normal distribution, from its integral in small steps.
    const [count, quantiles] = [2000, [] as number[]];
    for (let [z, below] = [-7, 0]; quantiles.length < count; z += 1e-4) {
      below += (1e-4 * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
      if (below * count >= quantiles.length + 0.5) quantiles.push(z);
    }
    const samples = LADDER.map(({ stiffness, centre }, state) =>
      (state === 2 ? [] : quantiles).map((z) => energies(LADDER, centre + z / Math.sqrt(stiffness))),
    );
    const { freeEnergies, overlap, warnings } = mbar(samples);
    for (const [state, f] of exact(LADDER).entries()) expect(Math.abs(freeEnergies[state] - f)).toBeLessThan(1e-3);
    for (const row of overlap) expect(row.reduce((a, b) => a + b)).toBeCloseTo(1, 8);
    expect(warnings).toEqual([]);
  });

  it.each([0, 0.8])("has errors that match the scatter, for samples with a memory of %d", (memory) => {
    const scores = Array.from({ length: 100 }, (_, seed) => {
      const { freeEnergies, standardErrors } = mbar(drawn(LADDER, [150, 100, 0, 100], seed, memory));
      return [2, 3].map((state) => (freeEnergies[state] - exact(LADDER)[state]) / standardErrors[state]);
    });
    for (const own of [0, 1].map((column) => scores.map((row) => row[column]))) {
      // Of 100 normal numbers, over 11 lie beyond 2 once in 500 times.
      expect(own.filter((score) => Math.abs(score) > 2).length).toBeLessThanOrEqual(11);
      expect(mean(own.map((score) => score ** 2))).toBeGreaterThan(0.5);
    }
  });

  it("warns of states that hardly overlap, and fails for those that cannot", () => {
    const apart = [0, 5.5].map((centre) => ({ stiffness: 1, centre, offset: 0 }));
    expect(mbar(drawn(apart, [200, 200], 1)).warnings).toEqual([expect.stringMatching(/overlap by only/)]);
    expect(mbar(drawn(apart, [200, 0], 1)).warnings).toEqual([expect.stringMatching(/state 1 has no samples/)]);
    const walled = [0, 1].map((own) => [1, 2].map((u) => [Infinity, Infinity].with(own, u)));
    expect(() => mbar(walled)).toThrow(/no configurations in common/);
  });

  it.each([
    [[[], []], /there are none/],
    [[[[0, 1]], []], /state 0 has one sample/],
    [[[[0, 1], [0]], []], /sample 1 of state 0 must be 2 numbers/],
    [
      [
        [
          [0, 1],
          [0, Number.NaN],
        ],
        [],
      ],
      /sample 1 of state 0/,
    ],
  ])("refuses bad samples, case %#", (samples, message) => expect(() => mbar(samples)).toThrow(message));
});
