import { cpSync, existsSync } from "node:fs";
import { packagePath } from "../../src/host/package-info.js";
import { METHODS } from "../../src/jobs/identity.js";
import { scratchFolder } from "../support/files.js";
import { MOCK_XTB, mockProgram } from "../support/programs.js";
import { readRecord, recordPath } from "./releases.js";
import { layOutInputs, runLine, unpackLargeFiles } from "./surface.mjs";

/**
 * A folder with the inputs of a release's job and the files that the release stored. The outside programs there fail at
 * every calculation, so a result can only come from those files.
 */
export async function restoreJob(release: string, name: string) {
  const job = readRecord(release, "jobs", `${name}.json`);
  const cwd = scratchFolder();
  const program = mockProgram("grep -qs noscf job.nw");
  // A prediction by an earlier method is stale, and must be computed again.
  const isStale =
    name === "predict" && METHODS.prediction !== (readRecord(release, "surface.json").methods.prediction ?? 1);
  const env = { ...job.env, MOBILIS_XTB: isStale ? mockProgram(MOCK_XTB) : program, MOBILIS_NWCHEM: program };
  const run = (line: string) => runLine(packagePath(), line, { cwd, env });
  layOutInputs(packagePath(), recordPath(release, "inputs"), cwd);
  for (const line of job.setUp ?? []) await run(line);
  const stored = recordPath(release, "stored", name);
  if (existsSync(stored)) cpSync(stored, cwd, { recursive: true });
  unpackLargeFiles(cwd);
  return { job, cwd, run };
}
