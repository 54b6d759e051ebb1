import { InputError } from "../core/errors.js";
import { checkOptions, type OptionTable } from "../core/option-table.js";
import { chooseEngineBackend, ENGINE_OPTIONS } from "../dynamics/engine-options.js";
import type { Simulation } from "../dynamics/simulation.js";
import { displayName, normalizeText, readText } from "../formats/io/text.js";
import type { LammpsData } from "../formats/lammps/lammps-data.js";
import { Script, type ScriptOptions } from "./script.js";
import { Quit } from "./signals.js";
import { TABLES } from "./tables.js";
import type { ThermoRun } from "./thermo-output.js";

/** A script's variables, its folder, and where its output goes. */
export interface RunScriptOptions extends ScriptOptions {
  /** Stops after the check, with no step taken and no file written. */
  readonly checkOnly?: boolean;
}

export const SCRIPT_OPTIONS: OptionTable<RunScriptOptions> = {
  checkOnly: { flag: "--check", help: "only check the script: take no step and write no file" },
  ...ENGINE_OPTIONS,
  variables: null,
  directory: null,
  onOutput: null,
  onPrint: null,
  log: null,
  echo: null,
  keepsThermo: null,
};

/** What a script leaves behind, in the script's units. */
export interface ScriptResult {
  /** As the script left it, if it made a box. */
  readonly simulation?: Simulation;
  readonly warnings: string[];
  /** With `keepsThermo`, the rows of each run. */
  readonly runs?: readonly ThermoRun[];
}

/** Checks a LAMMPS script, given as a path or as its text, and then runs it. */
export async function runScript(
  source: string | { readonly text: string; readonly name?: string },
  options: RunScriptOptions = {},
): Promise<ScriptResult> {
  checkOptions(options, SCRIPT_OPTIONS);
  const backend = await chooseEngineBackend(options);
  const [text, file] =
    typeof source === "string"
      ? [await readText(source), displayName(source)]
      : [normalizeText(source.text), source.name ?? "script"];
  const warnings: string[] = [];
  const onWarning = (warning: string) => {
    warnings.push(warning);
    options.onWarning?.(warning);
  };
  if (backend.fallbackNotice) onWarning(backend.fallbackNotice);
  const dataFiles = new Map<string, LammpsData>();
  const pass = async (isChecking: boolean) => {
    const script = new Script({ ...options, onWarning }, backend, isChecking, dataFiles, TABLES);
    if (typeof source === "string") script.interpreter.protect(source);
    try {
      if (options.log !== undefined) await script.interpreter.call(["log", options.log]);
      if (options.echo !== undefined) await script.interpreter.call(["echo", options.echo]);
      script.interpreter.count = 0;
      await script.execute(text, file);
    } catch (error) {
      if (!(error instanceof Quit)) throw error;
    }
    script.interpreter.refuseUnsupported();
    if (script.commandCount === 0) throw new InputError("the script has no commands", { file });
    return {
      simulation: script.hasBox ? script.simulation : undefined,
      ...(options.keepsThermo && { runs: script.runs }),
    };
  };
  await pass(true);
  return { ...(options.checkOnly ? { simulation: undefined } : await pass(false)), warnings };
}
