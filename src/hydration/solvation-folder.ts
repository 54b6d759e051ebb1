// The folder of a free-energy run. A hidden folder in it, named by the digest of the calculation, says whose the files
// are, and holds the runs until their frames are in the histograms, or the alchemical windows for good.

import { existsSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { InputError } from "../core/errors.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { makeFolder, readFolder } from "../host/folders.js";
import { type Method, type Provenance, provenanceOf, whyStale } from "../jobs/identity.js";
import { loadSaved, save, staleNotice, supersededFolder } from "../jobs/saved.js";

const HIDDEN = ".mobilis-run";
const OWN_ENTRIES = ["soln", "refs", "parameters_fe", "report.html"];

const RECORD = "run.json";

/** Moves a run aside if another version of a method made it, and returns the warning for that. */
async function supersedeIfStale(folder: string, provenance: Provenance): Promise<string | undefined> {
  const madeBy = (await loadSaved(join(folder, HIDDEN, RECORD)))?.madeBy;
  const why = whyStale(madeBy, provenance);
  if (!why) return undefined;
  const kept = supersededFolder(folder, madeBy);
  await makeFolder(kept);
  // The hidden folder goes last, so that a move that was interrupted is taken up again.
  for (const name of [...OWN_ENTRIES, HIDDEN].filter((entry) => existsSync(join(folder, entry)))) {
    await rm(join(kept, name), { recursive: true, force: true });
    await rename(join(folder, name), join(kept, name));
  }
  return staleNotice(why, folder);
}

/** Writes the input files, unless the folder has another calculation. Returns the folder for unfinished work. */
export async function claimFolder(
  folder: string,
  identity: string,
  input: ReadonlyMap<string, string>,
  overwrite = false,
  warn?: (text: string) => void,
  methods: readonly Method[] = ["dynamics", "distributions"],
): Promise<string> {
  const provenance = provenanceOf(methods);
  const [hidden, work] = [join(folder, HIDDEN), join(folder, HIDDEN, identity)];
  await makeFolder(folder);
  const notice = existsSync(work) && !overwrite && (await supersedeIfStale(folder, provenance));
  if (notice) warn?.(notice);
  const taken = OWN_ENTRIES.find((name) => existsSync(join(folder, name)));
  if (taken && !existsSync(hidden))
    throw new InputError("this is not from an earlier `solvation run`; choose another folder", {
      file: join(folder, taken),
    });
  const hasWork = existsSync(hidden) && (await readFolder(hidden)).some((entry) => entry.isDirectory());
  if ((taken || hasWork) && !existsSync(work) && !overwrite)
    throw new InputError(
      "it holds a run with other input or settings; choose another folder, or replace it with --force",
      { file: folder },
    );
  if (overwrite || !existsSync(work))
    for (const name of [...OWN_ENTRIES, HIDDEN]) await rm(join(folder, name), { recursive: true, force: true });
  await save(join(hidden, RECORD), { identity }, provenance);
  await makeFolder(work);
  for (const [name, text] of input) {
    await makeFolder(dirname(join(folder, name)));
    await writeFileAtomically(join(folder, name), text);
  }
  return work;
}
