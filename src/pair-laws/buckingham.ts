import type { PairLaw } from "./law.js";

/** E = A e^(−r/ρ) − C/r⁶ */
export const buckingham: PairLaw<"a" | "rho" | "c"> = {
  name: "buck",
  coefficients: { a: {}, rho: { above: 0 }, c: {} },
  termCount: 3,
  linearTerms: 2,
  takesCharges: true,
  terms: ({ a, rho, c }) => [a, c, 1 / rho],
  evaluate(r, terms, at) {
    const [wall, pull] = [terms[at] * Math.exp(-r * terms[at + 2]), terms[at + 1] / r ** 6];
    return [wall - pull, (6 * pull) / r - wall * terms[at + 2]];
  },
  beyond: ({ a, rho, c }, r) => a * rho * Math.exp(-r / rho) * (r * r + 2 * rho * (r + rho)) - c / (3 * r ** 3),
};
