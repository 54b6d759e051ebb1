// A new bonded term is a row here, and its twin in native/dynamics/bonded.cpp.
import type { NumberRange } from "../../core/options.js";
import { addScaled, scale, type Vector3 } from "../../core/vector.js";
import { twelveSix } from "../../pair-laws/lennard-jones.js";
import { UNSWITCHED } from "../../pair-laws/switching.js";
import { angle, angleCosine, distance, type Geometry, LEAST_SINE, torsion } from "./geometry.js";

export interface Term {
  readonly energy: number;
  /** dE/dq. */
  readonly slope: number;
  /** The part of the energy that counts as `ecoul`. */
  readonly coulomb?: number;
  readonly health?: "strained" | "broken";
}

export interface Law {
  readonly geometry: Geometry;
  /** Of the internal coordinate q and the coefficients, with angles in radians. */
  evaluate(q: number, coefficients: ArrayLike<number>): Term;
}

/** A term of more than one internal coordinate. */
export interface CoupledLaw {
  /** From the vectors that lead from each atom to the next: the energy, and its gradient on each atom. */
  combine(links: readonly Vector3[], coefficients: ArrayLike<number>): { energy: number; gradient: Vector3[] };
}

interface Style extends Law {
  /** In the order of scripts. Those whose name ends in `Degrees` are turned into radians. */
  readonly parameters: Readonly<Record<string, NumberRange>>;
}

const harmonic: Law["evaluate"] = (q, c) => ({ energy: c[0] * (q - c[1]) ** 2, slope: 2 * c[0] * (q - c[1]) });

const fene: Law["evaluate"] = (r, c) => {
  const slack = 1 - (r / c[1]) ** 2;
  const capped = Math.max(slack, 0.1);
  const s6 = (c[3] / r) ** 6;
  const isRepelling = s6 > 0.5;
  return {
    energy: -0.5 * c[0] * c[1] ** 2 * Math.log(capped) + (isRepelling ? 4 * c[2] * s6 * (s6 - 1) + c[2] : 0),
    slope: (c[0] * r) / capped - (isRepelling ? (48 * c[2] * s6 * (s6 - 0.5)) / r : 0),
    health: slack <= -3 ? "broken" : slack < 0.1 ? "strained" : undefined,
  };
};

/** The styles that have a native kernel of their own name. bonded-styles.ts has the others. */
export const OWN_STYLES = {
  /** K(r − r₀)² */
  "bond harmonic": { geometry: distance, parameters: { k: {}, r0: { min: 0 } }, evaluate: harmonic },
  /** −½KR₀² ln(1 − r²/R₀²), and the repulsive part of Lennard-Jones. */
  "bond fene": {
    geometry: distance,
    parameters: { k: {}, r0: { above: 0 }, epsilon: {}, sigma: { min: 0 } },
    evaluate: fene,
  },
  /** K(θ − θ₀)² */
  "angle harmonic": { geometry: angle, parameters: { k: {}, thetaDegrees: {} }, evaluate: harmonic },
  /** K(1 + d cos nφ) */
  "dihedral harmonic": {
    geometry: torsion,
    parameters: { k: {}, d: { integer: true, min: -1, max: 1 }, n: { integer: true, min: 0 } },
    evaluate: (phi, c) => ({
      energy: c[0] * (1 + c[1] * Math.cos(c[2] * phi)),
      slope: -c[0] * c[1] * c[2] * Math.sin(c[2] * phi),
    }),
  },
  /** K(χ − χ₀)², with χ from 0 to π. */
  "improper harmonic": {
    geometry: torsion,
    parameters: { k: {}, chiDegrees: {} },
    evaluate(phi, c) {
      const { energy, slope } = harmonic(Math.abs(phi), c);
      return { energy, slope: slope * Math.max(-1, Math.min(1, Math.sin(phi) / LEAST_SINE)) };
    },
  },
} as const satisfies Readonly<Record<string, Style>>;

/** a₀ + Σ (aₙ cos nφ + bₙ sin nφ) from a₀, a₁, b₁, a₂, …, as many as there are. */
export const TORSION_SERIES: Law = {
  geometry: torsion,
  evaluate(phi, c) {
    let [energy, slope] = [c[0], 0];
    for (let n = 1; 2 * n < c.length; n++) {
      const [cosine, sine] = [Math.cos(n * phi), Math.sin(n * phi)];
      energy += c[2 * n - 1] * cosine + c[2 * n] * sine;
      slope += n * (c[2 * n] * cosine - c[2 * n - 1] * sine);
    }
    return { energy, slope };
  },
};

/** The laws of terms that bring their own coefficients, as those of GROMACS do. Angles are in radians. */
export const LISTED_LAWS = {
  "bond harmonic": { ...OWN_STYLES["bond harmonic"], width: 2 },
  "angle harmonic": { ...OWN_STYLES["angle harmonic"], width: 2 },
  /** K(r² − r₀²)² from K, r₀. GROMACS's k is 4K. */
  "GROMOS bond": {
    geometry: distance,
    width: 2,
    evaluate: (r, c) => ({ energy: c[0] * (r * r - c[1] ** 2) ** 2, slope: 4 * c[0] * r * (r * r - c[1] ** 2) }),
  },
  /** D(1 − e^(−α(r − r₀)))² from D, α, r₀ */
  "Morse bond": {
    geometry: distance,
    width: 3,
    evaluate(r, c) {
      const decay = Math.exp(c[1] * (c[2] - r));
      return { energy: c[0] * (1 - decay) ** 2, slope: 2 * c[0] * c[1] * decay * (1 - decay) };
    },
  },
  /** K(cos θ − cos θ₀)² from K, θ₀. GROMACS's k is 2K. */
  "GROMOS angle": {
    geometry: angleCosine,
    width: 2,
    evaluate: (cosine, c) => harmonic(cosine, [c[0], Math.cos(c[1])]),
  },
  /** K(1 + cos θ) */
  "cosine angle": {
    geometry: angleCosine,
    width: 1,
    evaluate: (cosine, c) => ({ energy: c[0] * (1 + cosine), slope: c[0] }),
  },
  /** K(θ − θ₀)² + K_u(r₁₃ − r_u)² from K, θ₀, K_u, r_u */
  "Urey-Bradley angle": {
    width: 4,
    combine(links, c) {
      const [corner, span] = [angle(links), distance([addScaled(links[0], links[1], 1)])];
      const [bend, stretch] = [harmonic(corner.value, c), harmonic(span.value, [c[2], c[3]])];
      const pulls = [-stretch.slope, 0, stretch.slope];
      return {
        energy: bend.energy + stretch.energy,
        gradient: pulls.map((pull, k) => addScaled(scale(corner.gradient[k], bend.slope), span.gradient[1], pull)),
      };
    },
  },
  /** ½ Σ Cₙ(1 − (−1)ⁿ cos nφ) from C₁ to C₄ */
  "Fourier torsion": {
    geometry: torsion,
    width: 4,
    evaluate: (phi, c) =>
      TORSION_SERIES.evaluate(
        phi,
        [c[0] + c[1] + c[2] + c[3], c[0], 0, -c[1], 0, c[2], 0, -c[3], 0].map((a) => a / 2),
      ),
  },
  /** K(1 + cos(nφ − φ₀)) from K, φ₀, n */
  "periodic torsion": {
    geometry: torsion,
    width: 3,
    evaluate: (phi, c) => ({
      energy: c[0] * (1 + Math.cos(c[2] * phi - c[1])),
      slope: -c[0] * c[2] * Math.sin(c[2] * phi - c[1]),
    }),
  },
  /** Σ Cₙ cosⁿ(φ − π) for n from 0 to 5 */
  "Ryckaert-Bellemans torsion": {
    geometry: torsion,
    width: 6,
    evaluate(phi, c) {
      const cosine = -Math.cos(phi);
      let [energy, byCosine] = [0, 0];
      for (let n = 5; n >= 0; n--) [energy, byCosine] = [energy * cosine + c[n], byCosine * cosine + energy];
      return { energy, slope: byCosine * Math.sin(phi) };
    },
  },
  /** K(ξ − ξ₀)², with the difference taken the short way round. */
  "harmonic torsion": {
    geometry: torsion,
    width: 2,
    evaluate: (phi, c) => harmonic(phi - 2 * Math.PI * Math.round((phi - c[1]) / (2 * Math.PI)), c),
  },
  /** c12/r¹² − c6/r⁶ + Cqq/r, at any distance. */
  "listed pair": {
    geometry: distance,
    width: 3,
    evaluate(r, c) {
      const [energy, slope] = twelveSix(UNSWITCHED, r, c[0], c[1]);
      return { energy: energy + c[2] / r, slope: slope - c[2] / r ** 2, coulomb: c[2] / r };
    },
  },
} as const satisfies Readonly<Record<string, (Law | CoupledLaw) & { readonly width: number }>>;

export type ListedLaw = keyof typeof LISTED_LAWS;
