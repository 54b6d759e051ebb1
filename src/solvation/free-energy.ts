import { InputError } from "../core/errors.js";
import { checkOptions } from "../core/option-table.js";
import { checkNumber } from "../core/options.js";
import { mean, standardError, sum } from "../core/statistics.js";
import { blockSuffix } from "../formats/ermod/ermod-histograms.js";
import { fortranF, fortranG, fortranI } from "../formats/ermod/fortran-format.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { isFolder } from "../host/folders.js";
import { type CoarseMesh, coarseWidths } from "./coarse-mesh.js";
import { settingsWarnings } from "./compare-runs.js";
import { type Estimate, type Estimates, estimateAll, weightedMean } from "./estimates.js";
import { type FreeEnergySettings, readFevars } from "./fevars.js";
import { readCorrections, readOneSet } from "./free-energy-input.js";
import type { BySpecies, CoarsenedFreeEnergy, SolvationFreeEnergy, SpeciesDistribution } from "./free-energy-result.js";
import { readBlocks } from "./histogram-set.js";
import { FREE_ENERGY_OPTIONS, type FreeEnergyOptions } from "./options.js";
import { checkPlausible } from "./plausible.js";
import { slvfeText } from "./slvfe-text.js";

/** Above the rounding of a single-precision build of ERmod. */
const MOST_MISFIT = 1e-3;

const meanTotal = (blocks: readonly BySpecies[]) => mean(blocks.map(({ total }) => total));

function distributionsOf(mesh: CoarseMesh, widths: Float64Array, blocks: readonly Estimate[]): SpeciesDistribution[] {
  return mesh.species.map(({ begin, end, molecules }) => {
    const energiesKcalPerMol = [...mesh.coordinates.subarray(begin, end)];
    const meanOf = (key: "solution" | "reference" | "runningIntegral") =>
      energiesKcalPerMol.map((_, bin) => mean(blocks.map((block) => block[key][begin + bin])));
    const [solutionCounts, referenceCounts] = [meanOf("solution"), meanOf("reference")];
    return {
      molecules,
      energiesKcalPerMol,
      widthsKcalPerMol: [...widths.subarray(begin, end)],
      solutionCounts,
      referenceCounts,
      runningIntegralKcalPerMol: meanOf("runningIntegral"),
    };
  });
}

/** The file cumsfe. Species with the same mesh share its rows. */
function formatIntegral(species: readonly SpeciesDistribution[]): string {
  const sharesMesh = species.every(
    ({ energiesKcalPerMol }) => energiesKcalPerMol.join() === species[0].energiesKcalPerMol.join(),
  );
  const columns = (own: SpeciesDistribution, index: number, bin: number) => {
    if (!sharesMesh) return fortranI(index + 1, 5) + fortranF(own.runningIntegralKcalPerMol[bin], 12, 5);
    const values = species.map(({ runningIntegralKcalPerMol }) => runningIntegralKcalPerMol[bin]);
    return [sum(values), ...(species.length > 1 ? values : [])].map((value) => fortranF(value, 12, 5)).join("");
  };
  return (sharesMesh ? species.slice(0, 1) : species)
    .flatMap((own, index) =>
      own.energiesKcalPerMol.map((energy, bin) => `${fortranG(energy, 15, 5)}${columns(own, index, bin)}\n`),
    )
    .join("");
}

async function writeIntegrals(
  path: string,
  blocks: readonly Estimate[],
  meanOf: (blocks: readonly Estimate[]) => SpeciesDistribution[],
): Promise<void> {
  await writeFileAtomically(path, formatIntegral(meanOf(blocks)));
  for (const [index, block] of blocks.length > 1 ? blocks.entries() : []) {
    await writeFileAtomically(path + blockSuffix(index, blocks.length), formatIntegral(meanOf([block])));
  }
}

function errorsOf(
  coarsenings: readonly CoarsenedFreeEnergy[],
  { referenceError }: Estimates,
  settings: FreeEnergySettings,
) {
  const { freeEnergyKcalPerMol: answer, blocksKcalPerMol: blocks } = coarsenings[settings.picked];
  const [least, greatest] = settings.meshErrorGroups;
  const compared = coarsenings.filter(({ group, inft }) => inft === 0 && group >= least && group <= greatest);
  const error = blocks.length > 1 ? 2 * standardError(blocks.map(({ total }) => total)) : null;
  const reference = referenceError === undefined ? null : 2 * referenceError;
  const both = error !== null && reference !== null ? Math.hypot(error, reference) : null;
  return {
    errorKcalPerMol: error,
    referenceErrorKcalPerMol: reference,
    totalErrorKcalPerMol: settings.mergesReference ? both : error,
    meshErrorKcalPerMol:
      settings.mode === "basic"
        ? null
        : Math.max(0, ...compared.map((one) => Math.abs(one.freeEnergyKcalPerMol - answer))),
  };
}

async function readInput(folder: string, options: FreeEnergyOptions, warnings: string[]) {
  checkOptions(options, FREE_ENERGY_OPTIONS);
  if (!(await isFolder(folder))) throw new InputError("no such folder", { file: folder });
  const inFile = await readFevars(folder);
  const settings = {
    ...inFile,
    temperatureK: checkNumber(options.temperatureK ?? inFile.temperatureK, "the temperature", { above: 0 }),
  };
  const forBasic = ["group", "inft"] as const;
  const forOneSet = [
    "solutionFile",
    "referenceFile",
    "correlationFile",
    "meanEnergiesKcalPerMol",
    "selfEnergyKcalPerMol",
  ] as const;
  const unused = { basic: [], range: forBasic, merge: [...forBasic, ...forOneSet] }[settings.mode].find(
    (key) => options[key] !== undefined,
  );
  if (unused)
    throw new InputError(
      `the option ${unused} has no use with clcond = '${settings.mode}'`,
      settings.keys.at("clcond"),
    );
  return settings.mode === "merge"
    ? ([await readBlocks(settings, warnings), settings] as const)
    : readOneSet(settings, options);
}

/**
 * The solvation free energy, in kcal/mol, from the distributions in a folder that holds soln/, refs/ and perhaps parameters_fe.
 * With `cumuint` it also writes the running integral there.
 */
export async function solvationFreeEnergy(
  folder: string,
  options: FreeEnergyOptions = {},
): Promise<SolvationFreeEnergy> {
  const warnings: string[] = [];
  const [set, settings] = await readInput(folder, options, warnings);
  const { paths, picked, temperatureK } = settings;
  const longRange =
    settings.correctsLongRange || options.volumeA3 !== undefined
      ? await readCorrections(set, settings, options)
      : undefined;
  const estimates = await estimateAll(set, settings, options);

  const hasSelfEnergy = set.reference[0].selfEnergy !== undefined;
  const self = weightedMean(estimates.usedReference, ({ selfEnergy = 0 }) => selfEnergy);
  const completed = (parts: readonly number[]): BySpecies => {
    const species = parts.map((part, index) => part + (longRange?.corrections[index] ?? 0));
    return { total: self + sum(species), species };
  };
  const coarsenings = settings.coarsenings.map((coarsening, index) => {
    const blocksKcalPerMol = estimates.table[index].map(({ freeEnergies }) => completed(freeEnergies));
    return { ...coarsening, freeEnergyKcalPerMol: meanTotal(blocksKcalPerMol), blocksKcalPerMol };
  });
  const blockEnergiesKcalPerMol = estimates.table[picked].map(({ energies }) => completed(energies));
  const widths = coarseWidths(set.species, estimates.meshes[picked]);
  const meanOf = (blocks: readonly Estimate[]) => distributionsOf(estimates.meshes[picked], widths, blocks);
  const distributions = meanOf(estimates.table[picked]);
  const solvationEnergyKcalPerMol = meanTotal(blockEnergiesKcalPerMol);
  const { freeEnergyKcalPerMol } = coarsenings[picked];
  checkPlausible({ freeEnergyKcalPerMol, solvationEnergyKcalPerMol, distributions, temperatureK });
  const errors = errorsOf(coarsenings, estimates, settings);

  warnings.push(...(await settingsWarnings(paths.solutionFolder, paths.referenceFolder, temperatureK)));
  if (estimates.excessNullVectors > 0) {
    warnings.push(
      `there are too few insertions: the correlation matrix has ${estimates.excessNullVectors} null vectors too many`,
    );
  }
  if (estimates.misfit > MOST_MISFIT) {
    const percent = (100 * estimates.misfit).toFixed(2);
    warnings.push(
      `the correlation matrices were rescaled by ${percent}% to fit their histograms: are both from one run?`,
    );
  }
  if ((errors.meshErrorKcalPerMol ?? 0) > settings.meshErrorLimit && settings.printsMeshError !== "not") {
    warnings.push(
      `the mesh error of ${errors.meshErrorKcalPerMol?.toFixed(3)} kcal/mol is over ${settings.meshErrorLimit}`,
    );
  }
  if (longRange?.differsFromErmod)
    warnings.push("the long-range correction includes the part below lwljcut, which ERmod leaves out for ljswitch = 3");
  if (settings.writesIntegral) await writeIntegrals(paths.integral, estimates.table[picked], meanOf);

  const result = {
    freeEnergyKcalPerMol,
    ...errors,
    solvationEnergyKcalPerMol,
    selfEnergyKcalPerMol: hasSelfEnergy ? self : null,
    longRangeCorrectionKcalPerMol: longRange ? sum(longRange.corrections) : null,
    temperatureK,
    mode: settings.mode,
    group: coarsenings[picked].group,
    blockEnergiesKcalPerMol,
    blockFreeEnergiesKcalPerMol: coarsenings[picked].blocksKcalPerMol,
    coarsenings,
    distributions,
    warnings,
  };
  const hasEnergies = set.solution[0].energies !== undefined;
  const lastEnergies = completed(estimates.table[coarsenings.length - 1][0].energies);
  return { ...result, slvfeText: slvfeText({ result, settings, hasEnergies, longRange, lastEnergies }) };
}
