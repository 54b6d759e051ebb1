import { planBeam } from "../ccs/beam.js";
import { chooseModel } from "../ccs/choose-model.js";
import { integralAt, TALLY } from "../ccs/collision-integrals.js";
import { buildIonField } from "../ccs/ion-field.js";
import { jsKernel } from "../ccs/js-kernel.js";
import { openKernel } from "../ccs/open-kernel.js";
import { resolveSettings } from "../ccs/settings.js";
import { trajectorySampler } from "../ccs/trajectory-sampler.js";
import { randomStream } from "../core/random.js";
import { SOBOL_DIMENSIONS } from "../core/sobol.js";
import { readStructures } from "../formats/structures/read-structures.js";
import { packagePath } from "../host/package-info.js";
import { resolveCharges } from "../structure/assign-charges.js";
import { relativeRms, type Workload } from "./workload.js";

const TEMPERATURE_K = 298;
const [CHECKED_SHOTS, ROUND_SHOTS] = [8192, 256];
/** For one atom in one force, with tables for the pair terms. Without them it takes about twice as many. */
const OPERATIONS_PER_ATOM = 137;

export const workload: Workload = {
  description: "protonated caffeine in N2 at 298 K, mmff94",
  unit: "trajectories",
  precisions: ["mixed"],
  hasGpuKernel: true,
  hasWasmKernel: true,
  errorDescription: `relative, in the CCS from the same ${CHECKED_SHOTS} shots`,
  // Chaotic trajectories magnify any difference, which alone moves this sample by about 0.1 %.
  tolerance: { double: 0, mixed: 0.005 },
  error: relativeRms,
  async open({ backend, seed, signal }) {
    const [ion] = await readStructures(packagePath("examples", "caffeine.xyz"));
    const [{ gas }] = resolveSettings({ gas: "N2" }).mixture;
    const { name, interactions } = chooseModel(ion, [gas], "mmff94");
    const recipe = { gas, interaction: interactions[0], model: name, temperatureK: TEMPERATURE_K };
    const { field } = buildIonField(ion, resolveCharges(ion), recipe);
    const beam = await planBeam(field, jsKernel(field), [TEMPERATURE_K]);
    const kernel = await openKernel(field, backend);
    const sampler = trajectorySampler(kernel, beam, [TEMPERATURE_K]);
    const keys = Array.from({ length: SOBOL_DIMENSIONS }, randomStream(seed, "benchmark").uint32);
    const tallyOf = async (count: number) => (await sampler.tally([{ first: 0, count, keys }], { signal }))[0];
    let stepsEach = 0;
    return {
      async answer() {
        const tally = await tallyOf(CHECKED_SHOTS);
        stepsEach = tally[TALLY.steps] / CHECKED_SHOTS;
        return Float64Array.of(integralAt(beam, TEMPERATURE_K)(tally));
      },
      async work(rounds) {
        // The addon takes at most 2²⁴ shots in a call.
        const count = Math.min(rounds * ROUND_SHOTS, 2 ** 22);
        await tallyOf(count);
        return count;
      },
      operationsEach: () => 2 * stepsEach * ion.elements.length * OPERATIONS_PER_ATOM,
      close: () => kernel.close(),
    };
  },
};
