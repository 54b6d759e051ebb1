import { type Backend, chooseBackend, resolveSeed } from "../backend/choose.js";
import { checkOptions } from "../core/option-table.js";
import { checkChoice } from "../core/options.js";
import { sum } from "../core/statistics.js";
import { HISTOGRAM_VERSIONS } from "../formats/ermod/ermod-histograms.js";
import { withFolderLock } from "../jobs/folder-lock.js";
import { PAIR_ENERGY_BACKENDS } from "./backends.js";
import { type Batch, batches, oneAhead } from "./batches.js";
import { type Block, BlockSums } from "./block-sums.js";
import { Checkpoint, fingerprintOf } from "./checkpoint.js";
import { checkTrajectory, framesOfFile, givenFrames } from "./frames.js";
import { openKernel, type SolvationKernel } from "./kernel.js";
import { linkedTrajectory, openPoses, type Poses } from "./open-poses.js";
import { DISTRIBUTION_OPTIONS, type DistributionOptions } from "./options.js";
import { type Run, readRun } from "./run.js";
import { pairModel } from "./system.js";
import { ResultFiles, sampleLines } from "./write-distributions.js";

/** What a run did. The histograms themselves are in its folder, where `solvationFreeEnergy` reads them. */
export interface Distributions {
  readonly folder: string;
  /** `slttype` 1, 2 or 3. */
  readonly kind: "solution" | "rigid" | "flexible";
  /** Those that were used. */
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

const historyOf = (folder: string) => linkedTrajectory(folder, "HISTORY", "the trajectory");

interface Work {
  readonly run: Run;
  readonly backend: Backend;
  readonly poses: Poses;
  readonly checkpoint: Checkpoint;
  /** Those that an earlier run finished. */
  readonly finished: readonly Block[];
}

/** With threads to spare, each stage works ahead of the next, so that the addon never waits for TypeScript. */
const pipelined = <Item>(backend: Backend, items: AsyncGenerator<Item>) =>
  backend.kind === "native" && backend.threads > 1 ? oneAhead(items) : items;

async function* withEnergies(kernel: SolvationKernel, inTurn: AsyncIterable<Batch>) {
  for await (const batch of inTurn) yield { batch, energies: await kernel.pairEnergies(batch.arrays) };
}

async function* remainingBlocks({ run, backend, poses, checkpoint, finished }: Work, options: DistributionOptions) {
  const { settings, framesPerBlock } = run;
  let [index, previous] = [finished.length, finished.at(-1)];
  if (index === settings.blocks) return;
  const model = pairModel(run.system, settings, poses.copies);
  const kernel = await openKernel(backend, model, settings.correlates, options.signal);
  try {
    const frames = options.frames
      ? givenFrames(run, options.frames)
      : framesOfFile(run, historyOf(run.folder), index * framesPerBlock, kernel.unpackXtc);
    const inTurn = pipelined(backend, batches(frames, poses.posesOf, model, framesPerBlock));
    let sums: BlockSums | undefined;
    for await (const { batch, energies } of pipelined(backend, withEnergies(kernel, inTurn))) {
      if (!sums) await checkpoint.begin(index);
      sums ??= new BlockSums(run, kernel, previous);
      await sums.add(batch, energies);
      if (settings.kind === "solution")
        await checkpoint.addSampleLines(index, sampleLines(run, batch, energies.summaries), batch.endsBlock);
      const message = `block ${index + 1} of ${settings.blocks}`;
      if (batch.endsBlock) {
        const result = await sums.finish(++index);
        [previous, sums] = [result.block, undefined];
        yield result;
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
      coreBins > 0
        ? "lies in the wide core bins; raise eccore in both runs, unless the trajectory has its atoms in another order"
        : "went into the last bin; set pecore";
    return `an energy of ${greatest.toPrecision(4)} kcal/mol with species ${index + 1} ${where}`;
  });
}

/** Finds what is wrong with a run's input without computing, so that a caller can do so before it starts another. */
export async function checkRun(folder: string, signal?: AbortSignal): Promise<void> {
  const run = await readRun(folder);
  await checkTrajectory(run, historyOf(folder), signal);
  await openPoses(run, { seed: 0, warn: () => undefined }).close?.();
}

/**
 * Computes the energy distributions of one of ERmod's folders, soln or refs, and writes them there. The mesh grows
 * downward as needed, and a run that was interrupted goes on from its last finished block.
 */
export async function energyDistributions(folder: string, options: DistributionOptions = {}): Promise<Distributions> {
  const lock = { command: "energyDistributions", signal: options?.signal };
  return withFolderLock(folder, lock, () => distributionsIn(folder, options));
}

async function distributionsIn(folder: string, options: DistributionOptions): Promise<Distributions> {
  const started = performance.now();
  checkOptions(options, DISTRIBUTION_OPTIONS);
  const version = checkChoice(options.fileVersion ?? "1", "the file version", HISTOGRAM_VERSIONS);
  const backend = await chooseBackend(options, PAIR_ENERGY_BACKENDS);
  const run = await readRun(folder);
  const seed = resolveSeed({ seed: options.seed ?? run.settings.seed });
  const warnings = new Set(options.frames ? [] : await checkTrajectory(run, historyOf(folder), options.signal));
  const poses = openPoses(run, { ...options, seed, warn: (warning) => warnings.add(warning) });

  const isFromFiles = !options.frames && !options.soluteFrames;
  const identity = [seed, isFromFiles, backend.kind === "gpu", poses.copies];
  const checkpoint = new Checkpoint(folder, await fingerprintOf(folder, identity));
  const blocks =
    isFromFiles && !options.restart ? await checkpoint.load(run.settings.correlates, (text) => warnings.add(text)) : [];
  const resumedBlocks = blocks.length;
  const files = new ResultFiles(run, checkpoint, version);
  try {
    const work = { run, backend, poses, checkpoint, finished: [...blocks] };
    for await (const { block, correlation } of pipelined(backend, remainingBlocks(work, options))) {
      await checkpoint.save(blocks.length, block, correlation);
      if (!files.holdEarlierResults) await files.writeBlock(blocks.length, block, block);
      blocks.push(block);
    }
  } finally {
    await poses.close?.();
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
