import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  type Backend,
  COMPUTE_OPTION_KEYS,
  type ComputeOptions,
  chooseBackend,
  resolveSeed,
} from "../backend/choose.js";
import { InputError } from "../core/errors.js";
import { checkChoice, checkKeys } from "../core/options.js";
import { packageVersion } from "../core/package-info.js";
import { sum } from "../core/statistics.js";
import { HISTOGRAM_VERSIONS } from "../formats/ermod-histograms.js";
import { readFileFrames, type TrajectoryFrame } from "../formats/trajectory.js";
import { batches, oneAhead } from "./batches.js";
import { type Block, BlockSums } from "./block-sums.js";
import { Checkpoint, fingerprintOf } from "./checkpoint.js";
import { checkTrajectory, sampledFrames } from "./frames.js";
import { openKernel } from "./kernel.js";
import { insertedPoses, type PoseSource, solutionPoses } from "./poses.js";
import { type Run, readRun } from "./run.js";
import { flexibleStructures, rigidStructure } from "./solute-structures.js";
import { pairModel } from "./system.js";
import { ResultFiles, sampleLines } from "./write-distributions.js";

export interface DistributionOptions extends ComputeOptions {
  /** In place of the file HISTORY. A run on these does not resume. */
  readonly frames?: AsyncIterable<TrajectoryFrame>;
  /** In place of the file SltConf. It may be iterated more than once. */
  readonly soluteFrames?: AsyncIterable<TrajectoryFrame>;
  /** The version of ERmod whose histogram files to write; `"1"` by default. */
  readonly fileVersion?: "1" | "0.3";
  /** Gives every insertion its own structure and orientation, as ERmod does, at under half the speed. */
  readonly independentInsertions?: boolean;
  /** Starts again, even if blocks of the same run are finished. */
  readonly restart?: boolean;
}

export interface Distributions {
  readonly folder: string;
  readonly kind: "solution" | "rigid" | "flexible";
  readonly frames: number;
  /** Solutes in all frames, or insertions. */
  readonly samples: number;
  readonly blocks: number;
  /** Blocks that an interrupted run had finished. */
  readonly resumedBlocks: number;
  /** For each solvent species: bins added below `ecdmin`. */
  readonly addedBins: readonly number[];
  readonly seed: number;
  readonly backend: string;
  readonly computeSeconds: number;
  readonly warnings: readonly string[];
}

const OWN_KEYS = ["frames", "soluteFrames", "fileVersion", "independentInsertions", "restart"];

function linkedTrajectory(folder: string, name: string, what: string): string {
  const file = join(folder, name);
  if (existsSync(file)) return file;
  throw new InputError(`no such file: it must be ${what}, or a link to it`, { file });
}

function openPoses(run: Run, options: DistributionOptions, seed: number, warnings: Set<string>) {
  const { settings, system, region, folder } = run;
  if (system.soluteSpecies) {
    const isFiltered = !["cell", "fixed"].includes(settings.insertion.region) || settings.insertion.structureRange;
    const onSplit = () =>
      warnings.add(
        "a periodic boundary splits the solute, which falsifies its test against the region: make it whole first",
      );
    return { posesOf: solutionPoses(system, system.soluteSpecies, region, isFiltered ? onSplit : undefined) };
  }
  const flexible = () => {
    const file = options.soluteFrames
      ? "soluteFrames"
      : linkedTrajectory(folder, "SltConf", "the trajectory of the lone solute");
    return flexibleStructures({
      file,
      atoms: system.soluteSites.length,
      frames: options.soluteFrames ?? { [Symbol.asyncIterator]: () => readFileFrames(file) },
      weights: run.structureWeights,
      admits: region.admits,
      onSplit: () => warnings.add("a periodic boundary splits the solute in SltConf; it was joined before insertion"),
    });
  };
  const structures = settings.kind === "rigid" ? rigidStructure(system.soluteSites, region.admits) : flexible();
  const mayShare = !options.independentInsertions && system.soluteSites.some(({ charge }) => charge !== 0);
  return { posesOf: insertedPoses(settings, region, structures, seed, mayShare), close: structures.close };
}

interface Work {
  readonly run: Run;
  readonly backend: Backend;
  readonly posesOf: PoseSource;
  readonly checkpoint: Checkpoint;
  /** Those finished so far. */
  readonly blocks: readonly Block[];
}

async function* remainingBlocks({ run, backend, posesOf, checkpoint, blocks }: Work, options: DistributionOptions) {
  const { settings, framesPerBlock } = run;
  if (blocks.length === settings.blocks) return;
  const model = pairModel(run.system, settings);
  const file = options.frames ? undefined : join(run.folder, "HISTORY");
  const frames = sampledFrames(run, options.frames ?? readFileFrames(file ?? ""), blocks.length * framesPerBlock, file);
  const inTurn = batches(frames, posesOf, model, framesPerBlock);
  const kernel = await openKernel(backend, model, settings.correlates, options.signal);
  try {
    let sums: BlockSums | undefined;
    for await (const batch of backend.kind === "native" && backend.threads > 1 ? oneAhead(inTurn) : inTurn) {
      const energies = await kernel.pairEnergies(batch.arrays);
      if (!sums) await checkpoint.begin(blocks.length);
      sums ??= new BlockSums(run, kernel, blocks.at(-1));
      await sums.add(batch, energies);
      if (settings.kind === "solution")
        await checkpoint.addSampleLines(blocks.length, sampleLines(run, batch, energies.summaries));
      const message = `block ${blocks.length + 1} of ${settings.blocks}`;
      if (batch.endsBlock) {
        yield await sums.finish(blocks.length + 1);
        sums = undefined;
      }
      options.onProgress?.({ fraction: batch.framesDone / (framesPerBlock * settings.blocks), message });
    }
  } finally {
    kernel.close();
  }
}

function meshWarnings({ meshes, settings }: Run, blocks: readonly Block[]): string[] {
  return meshes.flatMap(({ softEnd, coreBins }, index) => {
    const greatest = Math.max(...blocks.map((block) => block.greatest[index + 1]));
    if (greatest <= softEnd || (coreBins > 0 && settings.kind !== "solution")) return [];
    const where =
      coreBins > 0 ? "lies in the wide core bins; raise eccore in both runs" : "went into the last bin; set pecore";
    return `an energy of ${greatest.toPrecision(4)} kcal/mol with species ${index + 1} ${where}`;
  });
}

/**
 * Computes the energy distributions of one of ERmod's folders, soln or refs, and writes them there. The mesh grows
 * downward as needed, and a run that was interrupted goes on from its last finished block.
 */
export async function energyDistributions(folder: string, options: DistributionOptions = {}): Promise<Distributions> {
  const started = performance.now();
  checkKeys(options, "option", [...OWN_KEYS, ...COMPUTE_OPTION_KEYS]);
  const version = checkChoice(options.fileVersion ?? "1", "the file version", HISTOGRAM_VERSIONS);
  const backend = await chooseBackend(options);
  const run = await readRun(folder);
  const seed = resolveSeed({ seed: options.seed ?? run.settings.seed });
  if (!options.frames)
    await checkTrajectory(run, linkedTrajectory(folder, "HISTORY", "the trajectory"), options.signal);
  const warnings = new Set<string>();
  const { posesOf, close } = openPoses(run, options, seed, warnings);

  const isFromFiles = !options.frames && !options.soluteFrames;
  const identity = [
    packageVersion(),
    seed,
    isFromFiles,
    backend.kind === "gpu",
    options.independentInsertions === true,
  ];
  const checkpoint = new Checkpoint(folder, await fingerprintOf(folder, identity));
  const blocks = isFromFiles && !options.restart ? await checkpoint.load(run.settings.correlates) : [];
  const resumedBlocks = blocks.length;
  const files = new ResultFiles(run, checkpoint, version);
  try {
    for await (const { block, correlation } of remainingBlocks(
      { run, backend, posesOf, checkpoint, blocks },
      options,
    )) {
      await checkpoint.save(blocks.length, block, correlation);
      if (!files.holdEarlierResults) await files.writeBlock(blocks.length, block, block);
      blocks.push(block);
    }
  } finally {
    await close?.();
  }
  await files.writeAll(blocks);
  await checkpoint.remove();
  return {
    folder,
    kind: run.settings.kind,
    frames: run.framesPerBlock * blocks.length,
    samples: sum(blocks.map(({ samples }) => samples)),
    blocks: blocks.length,
    resumedBlocks,
    addedBins: blocks[blocks.length - 1].grownBy.slice(1),
    seed,
    backend: backend.name,
    computeSeconds: (performance.now() - started) / 1000,
    warnings: [...warnings, ...meshWarnings(run, blocks)],
  };
}
