import { chooseBackend } from "../backend/choose.js";
import { ComputeError } from "../core/errors.js";
import { standardError, sum } from "../core/statistics.js";
import { checkStructure } from "../structure/check.js";
import { resolveCharges } from "../structure/net-charge.js";
import { formulaOf, massesOf, type Structure } from "../structure/structure.js";
import { planBeam } from "./beam.js";
import { type CollisionIntegrals, collisionIntegrals, integralAt, TALLY } from "./collision-integrals.js";
import { meanTally, runCycles } from "./cycles.js";
import { buildIonField } from "./ion-field.js";
import { zeroFieldMobility } from "./mobility.js";
import { openKernel } from "./open-kernel.js";
import { type CrossSectionOptions, resolveSettings } from "./settings.js";
import { trajectorySampler } from "./trajectory-sampler.js";

export interface CrossSection {
  readonly name: string;
  readonly formula: string;
  readonly charge: number;
  readonly chargeSource: string;
  readonly gas: string;
  readonly temperatureK: number;
  readonly model: string;
  readonly method: "tm";
  readonly ccsA2: number;
  /** Of the sampling alone. The models themselves are good to 2 or 3 %. */
  readonly standardErrorA2: number;
  /** Reduced to 273.15 K and 1 atm. `null` for a neutral molecule. */
  readonly mobilityCm2PerVs: number | null;
  readonly collisionIntegralsA2: CollisionIntegrals;
  readonly cycles: number;
  /** Each cycle's own estimate. */
  readonly cycleCcsA2: readonly number[];
  readonly trajectories: number;
  /** Those that could not be followed to their end. Each counts as a deflection of 90°. */
  readonly failedTrajectories: number;
  readonly converged: boolean;
  readonly seed: number;
  readonly backend: string;
  readonly computeSeconds: number;
  readonly warnings: readonly string[];
}

/** The collision cross section of a rigid ion by the trajectory method. */
export async function crossSection(ion: Structure, options: CrossSectionOptions = {}): Promise<CrossSection> {
  checkStructure(ion);
  const started = performance.now();
  const settings = resolveSettings(options, ion);
  const { gas, temperatureK, plan } = settings;
  options.signal?.throwIfAborted();
  const backend = await chooseBackend(options);
  const charges = resolveCharges(ion, settings.charge);
  const built = buildIonField(ion, charges, settings);
  const warnings = [...(ion.warnings ?? []), ...settings.warnings, ...charges.warnings, ...built.warnings];
  if (backend.fallbackNotice) warnings.push(backend.fallbackNotice);

  const kernel = await openKernel(built.field, backend);
  try {
    const beam = await planBeam(built.field, kernel, [temperatureK]);
    const cycles = await runCycles(trajectorySampler(kernel, beam, [temperatureK]), plan, options);
    const tally = meanTally(cycles);
    const integrals = collisionIntegrals(beam, tally, temperatureK);
    const cycleCcsA2 = cycles.tallies.map(integralAt(beam, temperatureK));
    const trajectories = cycles.size * cycleCcsA2.length;
    const failed = Math.round(tally[TALLY.lost] * trajectories);
    if (!(integrals.omega11 > 0)) throw new ComputeError("the trajectories gave no cross section");
    if (failed > 0)
      warnings.push(`${failed} of ${trajectories} trajectories failed; each counts as a deflection of 90°`);
    if (!cycles.converged) {
      warnings.push(
        `not converged: the standard error is ${(100 * cycles.relativeError).toFixed(2)} % after ${cycleCcsA2.length} cycles`,
      );
    }
    if (charges.netCharge === 0) warnings.push("the structure is neutral, so it has no mobility");
    const partners = { ionMassU: sum(massesOf(ion)), gasMassU: gas.massU, charge: charges.netCharge };
    return {
      name: ion.name,
      formula: formulaOf(ion),
      charge: charges.netCharge,
      chargeSource: charges.source,
      gas: gas.name,
      temperatureK,
      model: settings.model,
      method: "tm",
      ccsA2: integrals.omega11,
      standardErrorA2: standardError(cycleCcsA2),
      mobilityCm2PerVs: charges.netCharge === 0 ? null : zeroFieldMobility(partners, temperatureK, integrals.omega11),
      collisionIntegralsA2: integrals,
      cycles: cycleCcsA2.length,
      cycleCcsA2,
      trajectories,
      failedTrajectories: failed,
      converged: cycles.converged,
      seed: plan.seed,
      backend: backend.name,
      computeSeconds: (performance.now() - started) / 1000,
      warnings,
    };
  } finally {
    kernel.close();
  }
}
