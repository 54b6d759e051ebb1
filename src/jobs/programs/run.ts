// Starting an outside program: in a folder of its own, with a time limit, and never through a shell.
import { spawn } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { mkdir, open, readFile, rm, writeFile } from "node:fs/promises";
import { delimiter, join, resolve } from "node:path";
import { ComputeError } from "../../core/errors.js";
import { clearLeftover, trackLeftover, withTemporaryFolder } from "../../host/leftovers.js";

/** The message reads `kind: cause`. */
export class ProgramError extends ComputeError {
  constructor(
    readonly kind: "missing" | "timeout" | "crashed" | "unconverged" | "unreadable",
    cause: string,
  ) {
    super(`${kind}: ${cause}`);
  }
}

export interface Executable {
  readonly name: "xtb" | "nwchem" | "orca";
  /** The environment variable that may hold its path. */
  readonly variable: string;
  /** False where another program of the same name is common. */
  readonly isOnPath: boolean;
  readonly howToGet: string;
  /** A run that computes nothing, and the version in what it prints. */
  readonly versionQuery: Invocation & { readonly pattern: RegExp };
  /** An input file that keeps the program within this much memory. That is no part of a calculation's name. */
  withMemory?(input: string, megabytes: number): string;
}

export interface Invocation {
  readonly args: readonly string[];
  /** Written into the folder first. */
  readonly files: Readonly<Record<string, string>>;
  readonly env?: Readonly<Record<string, string>>;
}

export interface ProgramOutput {
  /** Standard output, then standard error. */
  readonly log: string;
  file(name: string): Promise<string>;
}

export interface RunOptions {
  readonly timeLimitSeconds: number;
  /** Emptied first, and kept. By default a temporary folder is used and removed. */
  readonly folder?: string;
  readonly signal?: AbortSignal;
  /** Reads the output whatever the exit status. */
  readonly mayFail?: boolean;
}

function canRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** What it takes to find and start any program, also one whose results are not saved. */
export type Runnable = Omit<Executable, "name" | "versionQuery"> & { readonly name: string };

export function locate({ name, variable, isOnPath }: Runnable): string | undefined {
  const named = process.env[variable];
  const folders = isOnPath ? (process.env.PATH ?? "").split(delimiter).filter(Boolean) : [];
  return (named ? [resolve(named)] : folders.map((folder) => resolve(folder, name))).find(canRun);
}

/** What a job asks for each call when the user says nothing. */
const USUAL_MEMORY_MB = 2500;
/** Programs use more than they are told to. */
const MEMORY_SHARE = 0.8;

/** A job runs a call on each of its CPUs, and they share its memory. */
function memoryOfCallMb(): number {
  const { MOBILIS_PROGRAM_MEMORY_MB, SLURM_MEM_PER_CPU, SLURM_MEM_PER_NODE, SLURM_CPUS_PER_TASK = 1 } = process.env;
  const stated = [
    MOBILIS_PROGRAM_MEMORY_MB,
    SLURM_MEM_PER_CPU,
    Number(SLURM_MEM_PER_NODE) / Number(SLURM_CPUS_PER_TASK),
  ];
  return Math.floor(MEMORY_SHARE * (stated.map(Number).find((x) => x > 0 && x < Infinity) ?? USUAL_MEMORY_MB));
}

/** With these set, as under srun, Open MPI takes a lone process for a part of a parallel job, and stops. */
const LAUNCHER_VARIABLE = /^(SLURM_STEP_?ID$|PMIX?_)/;

/** Resolves with what went wrong, if anything. The program leads a process group, so that its helpers end with it. */
function execute(path: string, invocation: Invocation, folder: string, logs: number[], options: RunOptions) {
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !LAUNCHER_VARIABLE.test(name)));
  const env = { ...inherited, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", MKL_NUM_THREADS: "1" };
  const child = spawn(path, invocation.args, {
    cwd: folder,
    env: { ...env, ...invocation.env },
    stdio: ["ignore", ...logs],
    detached: true,
  });
  let isLate = false;
  const group = child.pid === undefined ? undefined : { processGroup: child.pid };
  const forget = group && trackLeftover(group);
  const stop = () => group && clearLeftover(group);
  const timer = setTimeout(() => {
    isLate = true;
    stop();
  }, 1000 * options.timeLimitSeconds);
  options.signal?.addEventListener("abort", stop);
  if (options.signal?.aborted) stop();
  return new Promise<string | undefined>((settle) => {
    child.once("error", (error) => settle(`did not start (${error.message})`));
    child.once("exit", (status, signal) => {
      if (isLate) settle("timeout");
      else settle(status === 0 ? undefined : signal ? `was killed by ${signal}` : `ended with status ${status}`);
    });
  }).finally(() => {
    forget?.();
    clearTimeout(timer);
    options.signal?.removeEventListener("abort", stop);
  });
}

/** The line most likely to say why a program stopped. */
function complaintIn(log: string): string {
  const lines = log.split("\n").map((line) => line.trim().replace(/\s+/g, " "));
  const line = [/^-1- /, /(^|ARMCI Error: )0:.*:/, /error|fail|abnormal/i]
    .map((sign) => lines.find((x) => sign.test(x)))
    .find(Boolean);
  return line ? `: ${line.slice(0, 200)}` : "";
}

/** Runs a program on one thread, and passes what it wrote to `read` while its folder still exists. */
export async function runProgram<Result>(
  program: Runnable,
  invocation: Invocation,
  read: (output: ProgramOutput) => Promise<Result>,
  options: RunOptions,
): Promise<Result> {
  const { name, variable } = program;
  const path = locate(program);
  if (!path) {
    const remedy = process.env[variable] ? `${variable} does not name a program` : program.howToGet;
    throw new ProgramError("missing", `${name} was not found: ${remedy}`);
  }
  const runIn = async (folder: string) => {
    const file = (base: string) =>
      readFile(join(folder, base), "utf8").catch(() => {
        throw new ProgramError("unreadable", `${name} did not write ${base}`);
      });
    if (options.folder) await rm(folder, { recursive: true, force: true });
    await mkdir(folder, { recursive: true });
    for (const [base, text] of Object.entries(invocation.files)) {
      const isInput = base === invocation.args[0];
      await writeFile(join(folder, base), (isInput && program.withMemory?.(text, memoryOfCallMb())) || text);
    }
    const logs = await Promise.all(["out", "err"].map((end) => open(join(folder, `${name}.${end}`), "w")));
    const descriptors = logs.map(({ fd }) => fd);
    const failure = await execute(path, invocation, folder, descriptors, options);
    await Promise.all(logs.map((log) => log.close()));
    options.signal?.throwIfAborted();
    if (failure === "timeout") {
      throw new ProgramError("timeout", `${name} was stopped after ${options.timeLimitSeconds} s`);
    }
    const log = `${await file(`${name}.out`)}\n${await file(`${name}.err`)}`;
    if (failure && !options.mayFail) throw new ProgramError("crashed", `${name} ${failure}${complaintIn(log)}`);
    return read({ log, file });
  };
  return options.folder ? runIn(options.folder) : withTemporaryFolder(runIn);
}
