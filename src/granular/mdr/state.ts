// What the MDR law remembers. native/granular/mdr_state.hpp has the same records, field for field.

function offsets<const Name extends string>(...names: Name[]): Readonly<Record<Name | "length", number>> {
  const entries = [...names, "length"].map((name, index) => [name, index]);
  return Object.fromEntries(entries);
}

/** One sphere against a rigid flat. A contact between spheres has two sides, and one with a wall has one. */
export const SIDE = offsets(
  "overlap", // d
  "originalOverlap", // o, with the sphere at its first radius
  "indentation", // u
  "bulk", // b
  "maxIndentation", // û
  "hasYielded",
  "areaOffset", // C
  "plasticDepth", // p
  "strain", // ε_c
  "weightedArea", // Ã
  "adhesiveRadius",
);

/** The first three are results, for the contact law to read. The two sides follow the record. */
export const CONTACT = offsets("force", "dampingStiffness", "area", "maxOverlap", "penalty");

export const MDR_HISTORY_LENGTH = CONTACT.length + 2 * SIDE.length;

export const PARTICLE = offsets(
  "originalRadius", // R₀; zero until the particle is first seen
  "freeShare", // ψ
  "elasticVolume", // V_e
  "geometricVolume", // V_g
  "lastArea", // A′
  "meanGrowth", // q̄
  "meanAdvance", // b̄
  // The rest are sums over the particle's contacts, cleared each step.
  "area", // A
  "areaChange", // ΔA
  "capVolume", // V_c
  "strain", // ε
  "growthNumerator", // U
  "growthDenominator", // W
  "stressX",
  "stressY",
  "stressZ",
);

export interface MdrMaterial {
  readonly youngsModulus: number;
  readonly poissonRatio: number;
  readonly yieldStress: number;
  /** Δγ */
  readonly surfaceEnergy: number;
  /** ψ_b: below this share of free surface, a particle responds in bulk. */
  readonly bulkThreshold: number;
}

/** E′ */
export const planeStrainModulus = ({ youngsModulus, poissonRatio }: MdrMaterial) =>
  youngsModulus / (1 - poissonRatio ** 2);

/** κ */
export const bulkModulus = ({ youngsModulus, poissonRatio }: MdrMaterial) =>
  youngsModulus / (3 * (1 - 2 * poissonRatio));
