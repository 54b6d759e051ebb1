import { existsSync } from "node:fs";
import { Command } from "commander";
import { packageVersion } from "../core/package-info.js";

/** `commands/NAME.ts` exports `define`, which gives the command its arguments, options, subcommands and action. */
interface CommandModule {
  define(command: Command): void;
}

/** Only the command that is run gets loaded, so that start-up does not grow with the list. */
const SUMMARIES = {
  ccs: "collision cross sections of ions",
  predict: "from SMILES to a CCS, through protomers and conformers",
  table: "conformer stage tables",
  drift: "CCS from drift-tube and travelling-wave measurements",
  solvation: "energy distributions and solvation free energies",
  score: "score ensembles' solvation energies against references",
  run: "molecular and granular dynamics from a LAMMPS script",
  structure: "inspect, convert and edit structures",
  convert: "convert energies, wavelengths and frequencies",
  doctor: "say which back end runs, and how to get native",
};

const isPresent = (name: string) =>
  ["js", "ts"].some((end) => existsSync(new URL(`commands/${name}.${end}`, import.meta.url)));

/** CCScalc's options have one dash, which the parser would read as a run of letters. */
const CCSCALC_SPELLINGS: Readonly<Record<string, string>> = {
  "-ccs-velocity": "--velocities",
  "-ccs-impact": "--impacts",
  "-ccs-mincycles": "--min-cycles",
  "-ccs-maxcycles": "--max-cycles",
  "-ccs-sem": "--sem",
  "-ccs-collgas": "--gas",
  "-temp": "--temperature",
};

/** Moves a leading `--debug` after the command, and translates other programs' spellings. */
export function rewriteArguments(args: readonly string[]): string[] {
  if (args[0] === "--debug" && args.length > 1) return [...rewriteArguments(args.slice(1)), "--debug"];
  if (args[0] === "help" && args.length > 1) return [...args.slice(1), "--help"];
  if (args[0] !== "ccs") return [...args];
  return args.map((arg) => arg.replace(/^-[\w-]+(?==|$)/, (flag) => CCSCALC_SPELLINGS[flag.toLowerCase()] ?? flag));
}

/** The command tree, with the command `wanted` defined in full, or all of them for `"*"`. */
export async function buildProgram(wanted: string | undefined): Promise<Command> {
  const program = new Command("mobilis")
    .description("Molecular compute engine.")
    .version(packageVersion())
    .option("--debug", "show the stack trace of an error")
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(`mobilis: ${text}`) })
    .addHelpText("after", "\nExample:\n  mobilis ccs examples/caffeine.xyz");
  for (const [name, summary] of Object.entries(SUMMARIES).filter(([name]) => isPresent(name))) {
    const command = program.command(name).summary(summary);
    if (wanted === name || wanted === "*")
      ((await import(/* @vite-ignore */ new URL(`commands/${name}.js`, import.meta.url).href)) as CommandModule).define(
        command,
      );
  }
  return program;
}
