// What a script keeps of its force field, and how that goes through a restart file.
import { InputError } from "../../core/errors.js";
import type { BondedForces } from "../../dynamics/forces/bonded.js";
import type { MoleculeTemplate } from "../../dynamics/setup/molecules.js";
import { isRecord } from "../../formats/io/json.js";
import { displayName, readText } from "../../formats/io/text.js";
import type { Entry, Table } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";

class ForceFieldState {
  readonly molecules = new Map<string, readonly MoleculeTemplate[]>();
  /** For each bonded hybrid, its styles by name. */
  readonly bondedStyles = new WeakMap<BondedForces, Map<string, BondedForces>>();
  /** By id, the style and the properties of each fix that can take a section of a data file. */
  readonly dataFixes = new Map<string, readonly string[]>();
  /** By file name. */
  readonly maps = new Map<string, number[][]>();
  /** The text of the files that the recorded commands have read, by name. */
  readonly files = new Map<string, string>();
  isReplaying = false;
}

/** By the list of recorded commands, which `clear` replaces. */
const states = new WeakMap<object, ForceFieldState>();

export function stateOf({ forceField }: Script): ForceFieldState {
  const state = states.get(forceField) ?? new ForceFieldState();
  states.set(forceField, state);
  return state;
}

/** A file that cannot be opened is blamed on the command that names it. */
export function blameCommand(error: unknown): never {
  throw error instanceof InputError && error.line === undefined ? new InputError(error.message) : error;
}

/** For a recorded command. Restart files hold the text, so they need no other file. */
export async function readRecordedFile(
  script: Script,
  name: string,
  locate = () => script.inputPath(name),
): Promise<{ text: string; file: string }> {
  const { files, isReplaying } = stateOf(script);
  const path = isReplaying ? script.path(name) : locate();
  if (!isReplaying) files.set(name, await readText(path).catch(blameCommand));
  const text = files.get(name);
  if (text === undefined) throw new InputError(`the restart file lacks the text of ${name}`);
  return { text, file: displayName(path) };
}

/** A command that restart files keep. */
export function recorded(name: string, { usage, read }: Entry<void | Promise<void>>): Table<void | Promise<void>> {
  const record = (words: Words, script: Script) => {
    const keep = () => {
      const command = [name, ...words.resolved];
      const isSame = (earlier: string[]) =>
        earlier.length === command.length && earlier.every((word, k) => word === command[k]);
      const earlier = name.endsWith("_style") ? -1 : script.forceField.findIndex(isSame);
      if (earlier >= 0) script.forceField.splice(earlier, 1);
      script.forceField.push(command);
    };
    const pending = read(words, script);
    return pending ? pending.then(keep) : keep();
  };
  return { [name]: { usage, read: record } };
}

/** The commands that give the coefficients as `fix adapt` has left them. */
function adaptedCoefficients({ pairStyle }: Script): string[][] {
  const styles = pairStyle ? (pairStyle.style.subStyles ?? [{ words: [], style: pairStyle.style }]) : [];
  return styles.flatMap(({ words, style: { lawForces } }) =>
    [...(lawForces?.changedPairs ?? [])].map((key) => {
      const [i, j] = key.split(" ").map(Number);
      return ["pair_coeff", i, j, ...words, ...(lawForces?.dataCoefficients(i, j, true) ?? [])].map(String);
    }),
  );
}

export function forceFieldNotes(script: Script) {
  const { files } = stateOf(script);
  return {
    forceField: [...script.forceField, ...adaptedCoefficients(script)],
    ...(files.size > 0 && { files: Object.fromEntries(files) }),
  };
}

const FORCE_FIELD_COMMAND = /^(pair|bond|angle|dihedral|improper)_(style|coeff|modify)$/;
const isForceFieldCommand = (words: unknown): words is string[] =>
  Array.isArray(words) && words.every((word) => typeof word === "string") && FORCE_FIELD_COMMAND.test(words[0]);

export async function replayForceField(script: Script, notes: unknown): Promise<void> {
  const { forceField = [], files } = isRecord(notes) ? notes : {};
  if (!Array.isArray(forceField) || !forceField.every(isForceFieldCommand))
    throw new InputError("the restart file holds a command that is not part of a force field");
  const state = stateOf(script);
  for (const [name, text] of Object.entries(isRecord(files) ? files : {})) state.files.set(name, String(text));
  state.isReplaying = true;
  try {
    for (const command of forceField) await script.interpreter.call(command);
  } finally {
    state.isReplaying = false;
  }
}
