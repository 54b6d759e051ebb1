#!/usr/bin/env node
import { CommanderError } from "commander";
import { messageOf } from "../core/errors.js";
import { exitCodeFor, printError } from "./output.js";
import { buildProgram, rewriteArguments } from "./program.js";

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  printError(`cannot write the output: ${error.code === "EPIPE" ? "the pipe was closed" : messageOf(error)}`);
  process.exit(1);
});
// With standard error gone there is nowhere left to complain, and the results still matter.
process.stderr.on("error", () => undefined);

const args = rewriteArguments(process.argv.slice(2));
try {
  await (await buildProgram(args[0])).parseAsync(args, { from: "user" });
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    printError(args.includes("--debug") && error instanceof Error ? String(error.stack) : messageOf(error));
    process.exitCode = exitCodeFor(error);
  }
}
