import { appendFileSync } from "node:fs";
import { basename } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../core/errors.js";
import { writeFileAtomically } from "../../host/atomic-write.js";
import { UnsupportedItems } from "../../script/interpreter.js";
import { runScript, SCRIPT_OPTIONS } from "../../script/run-script.js";
import { addFlags, optionsFrom } from "../flag-table.js";
import { addExample, interruptSignal } from "../flags.js";
import { type LammpsFlags, takeLammpsFlags } from "../lammps-flags.js";
import { print, printJson, printWarning, progressBar } from "../output.js";

interface Flags {
  readonly json?: boolean;
  readonly report?: string;
}

/** Where the lines of the screen go. */
function screenFor(
  screen: string | undefined,
  isJson: boolean | undefined,
): { started: Promise<void>; put(line: string): void } {
  if (screen === undefined || screen === "none")
    return { started: Promise.resolve(), put: screen || isJson ? () => {} : print };
  return { started: writeFileAtomically(screen, ""), put: (line) => appendFileSync(screen, `${line}\n`) };
}

async function run(script: string, flags: Flags, { variables, log, screen, echo }: LammpsFlags): Promise<void> {
  const { json, report } = flags;
  if (report !== undefined && !/\.html?$/i.test(report))
    throw new InputError("the name of a report must end in .html", { file: report });
  const options = optionsFrom(flags, SCRIPT_OPTIONS);
  const { started, put } = screenFor(options.checkOnly ? "none" : screen, json);
  await started;
  const printed: string[] = [];
  const {
    simulation,
    warnings,
    runs = [],
  } = await runScript(script, {
    ...{ ...options, variables, log: log === "none" ? undefined : log, echo, keepsThermo: Boolean(json || report) },
    ...{ onOutput: put, onPrint: json ? (line: string) => printed.push(line) : undefined },
    ...{ onWarning: printWarning, onProgress: progressBar("run"), signal: interruptSignal() },
  }).catch((error) => {
    if (json && error instanceof UnsupportedItems) {
      const unsupported = error.items.map(({ file, line, reason }) => ({ file, line, reason }));
      printJson({ error: error.message, file: error.file, line: error.line, exitStatus: 2, unsupported });
    }
    throw error;
  });
  if (report !== undefined && !options.checkOnly) {
    const { runReport } = await import("../../report/run-report.js");
    await writeFileAtomically(report, runReport(basename(script), runs, warnings));
  }
  if (json) printJson({ script, runs, printed, seed: simulation?.seed ?? null, warnings, unsupported: [] });
  else if (options.checkOnly) print(`${script}: no fault found`);
}

export function define(command: Command): void {
  let lammps: LammpsFlags = { variables: {}, rest: [] };
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (args) => {
    lammps = takeLammpsFlags(args, (flag) => command.options.some(({ long, required }) => long === flag && required));
    return parseOptions(lammps.rest);
  };
  command
    .description(
      "Run a LAMMPS input script. The whole script is checked first. Its file names are relative to the working directory. " +
        "The flags -in, -var, -log, -screen and -echo of lmp work too; -sf, -pk and -nocite have no effect.",
    )
    .argument("<script>", "the script; - is standard input")
    .option("--var <name value>", "set an index variable; may be repeated")
    .option("--json", "print the thermo rows of each run, and what the script prints, as one JSON document")
    .option("--report <file.html>", "write a page with plots of the thermo columns");
  addFlags(command, SCRIPT_OPTIONS).action((script: string, flags: Flags) => run(script, flags, lammps));
  addExample(command, "mobilis run examples/melt.lmp", "mobilis run in.water --var steps 5000 --precision mixed");
}
