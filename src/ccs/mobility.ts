import { BOLTZMANN_J_PER_K, DALTON_KG, ELEMENTARY_CHARGE_C, MOBCAL } from "../core/constants.js";
import type { CollisionIntegrals } from "./collision-integrals.js";

export interface CollisionPartners {
  readonly ionMassU: number;
  readonly gasMassU: number;
  readonly charge: number;
}

const TOWNSEND_V_M2 = 1e-21;

export function reducedMassU({ ionMassU, gasMassU }: CollisionPartners): number {
  return (ionMassU * gasMassU) / (ionMassU + gasMassU);
}

/** Mason–Schamp: K0 = 3|z|e/(16 N0) · √(2π/(μkT))/Ω, in cm²/(V s). */
export function zeroFieldMobility(partners: CollisionPartners, temperatureK: number, ccsA2: number): number {
  const thermal = Math.sqrt((2 * Math.PI) / (DALTON_KG * reducedMassU(partners) * BOLTZMANN_J_PER_K * temperatureK));
  return (
    (1e4 * 3 * Math.abs(partners.charge) * ELEMENTARY_CHARGE_C * thermal) / (16 * MOBCAL.loschmidtPerM3 * ccsA2 * 1e-20)
  );
}

export interface Drift {
  readonly fieldTd: number;
  readonly driftVelocityMPerS: number;
  readonly mobilityCm2PerVs: number;
}

/**
 * Two-temperature theory to second order (Viehland and Mason, Ann. Phys. 110, 287, 1978), in the form of Haack,
 * Ieritano and Hopkins, Analyst 148, 3257 (2023): the field that heats the collisions to `effectiveK`, which must be
 * above `bathK`. The integrals are those at `effectiveK`. Letters follow the equations in docs/ccs-method.md.
 */
export function twoTemperatureDrift(
  partners: CollisionPartners,
  bathK: number,
  effectiveK: number,
  omega: CollisionIntegrals,
): Drift {
  const { ionMassU: M, gasMassU: m } = partners;
  const ionK = ((m + M) * effectiveK - M * bathK) / m;
  const e = m / (m + M);
  const d = (m * ionK) / (M * bathK + m * ionK);
  const f = (d * (1 - e) * (ionK - bathK)) / ionK;
  const p = e * e + f * f;
  const s = e * e + 3 * f * f;
  const A = (e * omega.omega22) / omega.omega11;
  const B = (4 * (5 * omega.omega12 - 4 * omega.omega13)) / omega.omega11 - 5;
  const C = (6 * omega.omega12) / omega.omega11 - 5;
  const D = (32 * omega.omega14) / omega.omega11 - 21;
  const E = (8 * omega.omega23) / omega.omega22 - 7;
  const G = (80 * omega.omega24) / omega.omega22 - 63;

  const g1 = (-3 * f) / d;
  const g2 = (-d / 5) * (4 * (1 - d) * C - 3 * f * B);
  const g3 = (-3 / (2 * d * d)) * (10 * e * f * f - f * p * C - 4 * f * f * A);
  const g4 =
    (40 * (1 - e) * (1 - 2 * e + 2 * e * e) +
      f * (44 - 128 * d + 80 * f - d * d + 90 * d * f - 170 * f * f) * C +
      3 * (5 * f * (d * d + 2 * p) - 4 * (1 - d) * s) * B +
      15 * f * p * D +
      32 * (1 - e) ** 2 * A +
      8 * f * (4 * (1 - d) - 5 * f) * E * A +
      4 * f * f * G * A) /
    10;
  const g5 = (-d * C) / 5;
  const g6 = -(10 * f * (1 - 2 * e) + s * C + 8 * f * A) / (2 * d);
  const g7 =
    (10 * (3 - 6 * e + 4 * e * e) +
      (5 * s - 5 * d * d + 22 * f * (1 - d)) * C -
      3 * s * B +
      16 * (1 - e) * A +
      8 * f * E * A) /
    10;
  const g8 = (2 / 5) * (5 * (1 - e) + f * C + 3 * A);

  const x = Math.sqrt(-g1 / 2);
  const u = -((8 * x ** 3) / (3 * g8) + g6 * x) / g7;
  const w = (2 * x * u - g3) / g4;
  const y = (g5 * u + Math.sqrt((g5 * u) ** 2 - 2 * (g1 + g2 * w))) / 2;
  const field =
    (16 * y * BOLTZMANN_J_PER_K * Math.sqrt(e * ionK * effectiveK) * omega.omega11 * 1e-20) /
    (3 * Math.sqrt(Math.PI) * Math.abs(partners.charge) * ELEMENTARY_CHARGE_C);
  const velocity = (y - g5 * u) * Math.sqrt((2 * BOLTZMANN_J_PER_K * ionK) / (M * DALTON_KG));
  return {
    fieldTd: field / TOWNSEND_V_M2,
    driftVelocityMPerS: velocity,
    mobilityCm2PerVs: (1e4 * velocity) / (MOBCAL.loschmidtPerM3 * field),
  };
}

/** The factor on K0 that Haack, Ieritano and Hopkins fitted to measurements in N2. */
export function empiricalCorrection(fieldTd: number): number {
  return 1 + 0.0611 * Math.exp(-143 / fieldTd);
}
