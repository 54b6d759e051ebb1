import type { PairLaw } from "./law.js";

/** E = A(1 + cos(πr/cutoff)), which is finite where atoms coincide, and so can push them apart. */
export const soft: PairLaw<"a"> = {
  name: "soft",
  coefficients: { a: {} },
  termCount: 2,
  linearTerms: 1,
  terms: ({ a, cutoff = 1 }) => [a, cutoff > 0 ? Math.PI / cutoff : 0],
  evaluate(r, terms, at) {
    const [height, wave] = [terms[at], terms[at + 1]];
    return [height * (1 + Math.cos(wave * r)), -height * wave * Math.sin(wave * r)];
  },
  mix: (first, second) => ({ a: Math.sqrt(first.a * second.a) }),
};
