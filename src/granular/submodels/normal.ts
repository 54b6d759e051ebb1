import type { CoefficientValues, ContactKinematics } from "../submodel.js";
import { type BuiltIn, nonNegative } from "./built-in.js";

const SPRING = nonNegative("stiffness", "damping");
const MATERIAL = [
  { name: "youngsModulus", above: 0 },
  { name: "damping", min: 0 },
  { name: "poissonRatio", above: -1, max: 0.5 },
];
const COHESIVE = [...MATERIAL, ...nonNegative("surfaceEnergy")];

export const hertzRadius = ({ effectiveRadius, overlap }: ContactKinematics) => Math.sqrt(effectiveRadius * overlap);

function elasticity({ youngsModulus, poissonRatio, damping }: CoefficientValues, isMixed: boolean) {
  const modulus = isMixed ? youngsModulus : youngsModulus / (2 * (1 - poissonRatio ** 2));
  return { modulus, damping, material: { youngsModulus, poissonRatio } };
}

function hertzResponse(stiffness: number, contact: ContactKinematics) {
  const contactRadius = hertzRadius(contact);
  return { force: stiffness * contactRadius * contact.overlap, contactRadius };
}

const hooke: BuiltIn<"normal"> = {
  role: "normal",
  name: "hooke",
  coefficients: SPRING,
  create: ({ stiffness, damping }) => ({
    native: { form: "hooke", stiffness },
    damping,
    isLinear: true,
    respond: (contact) => ({ force: stiffness * contact.overlap, contactRadius: hertzRadius(contact) }),
  }),
};

const hertzLaw = (stiffness: number) => ({
  native: { form: "hertz", stiffness },
  respond: (contact: ContactKinematics) => hertzResponse(stiffness, contact),
});

const hertz: BuiltIn<"normal"> = {
  role: "normal",
  name: "hertz",
  coefficients: SPRING,
  create: ({ stiffness, damping }) => ({ ...hertzLaw(stiffness), damping }),
};

const hertzMaterial: BuiltIn<"normal"> = {
  role: "normal",
  name: "hertz/material",
  coefficients: MATERIAL,
  create(values, { isMixed }) {
    const { modulus, damping, material } = elasticity(values, isMixed);
    return { ...hertzLaw((4 / 3) * modulus), damping, material };
  },
};

/** Derjaguin, Muller and Toporov: Hertz less a constant pull. */
const dmt: BuiltIn<"normal"> = {
  role: "normal",
  name: "dmt",
  coefficients: COHESIVE,
  create(values, { isMixed }) {
    const { modulus, damping, material } = elasticity(values, isMixed);
    const { surfaceEnergy } = values;
    const stiffness = (4 / 3) * modulus;
    return {
      native: { form: "dmt", stiffness, surfaceEnergy },
      damping,
      material,
      isCohesive: true,
      respond(contact) {
        const { force, contactRadius } = hertzResponse(stiffness, contact);
        const pullOffForce = 4 * Math.PI * surfaceEnergy * contact.effectiveRadius;
        return { force: force - pullOffForce, contactRadius, pullOffForce };
      },
    };
  },
};

/**
 * s = √a, from δ = s⁴/R − c s. That is convex in s, so Newton's method from above falls steadily onto the largest
 * root, and stops when rounding lets it fall no further.
 */
function rootOfJkrRadius(overlap: number, radius: number, c: number): number {
  let s = Math.cbrt(c * radius) + Math.sqrt(Math.sqrt(radius * Math.max(overlap, 0)));
  for (;;) {
    const cubed = (s * s * s) / radius;
    const next = s - (s * (cubed - c) - overlap) / (4 * cubed - c);
    if (!(next < s)) return s;
    s = next;
  }
}

/** Johnson, Kendall and Roberts. */
const jkr: BuiltIn<"normal"> = {
  role: "normal",
  name: "jkr",
  coefficients: COHESIVE,
  create(values, { isMixed }) {
    const { modulus, damping, material } = elasticity(values, isMixed);
    const { surfaceEnergy } = values;
    const c = 2 * Math.sqrt((Math.PI * surfaceEnergy) / modulus);
    const neckCubedOverRadius = (3 * (Math.PI * surfaceEnergy) ** 2) / (16 * modulus ** 2);
    return {
      native: { form: "jkr", stiffness: (4 / 3) * modulus, surfaceEnergy, neckCubedOverRadius },
      damping,
      material,
      isCohesive: true,
      neckLength: (radius) => Math.cbrt(neckCubedOverRadius * radius),
      respond({ overlap, effectiveRadius }) {
        const s = rootOfJkrRadius(overlap, effectiveRadius, c);
        const cubed = s * s * s;
        return {
          force: modulus * cubed * (((4 / 3) * cubed) / effectiveRadius - 2 * c),
          contactRadius: s * s,
          pullOffForce: 3 * Math.PI * surfaceEnergy * effectiveRadius,
        };
      },
    };
  },
};

export const NORMAL_SUBMODELS = [hooke, hertz, hertzMaterial, dmt, jkr];
