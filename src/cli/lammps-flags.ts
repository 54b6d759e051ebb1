// The flags of `lmp`, which job scripts carry. The parser cannot read them: they have one dash, and any number of values.
import { existsSync } from "node:fs";
import { InputError } from "../core/errors.js";

export interface LammpsFlags {
  readonly variables: Record<string, string[]>;
  log?: string;
  screen?: string;
  echo?: string;
  /** What is left for the parser. */
  readonly rest: string[];
}

const VALUE_FLAGS = new Map<string, "in" | "log" | "screen" | "echo" | "unused">([
  ...(["in", "log", "echo"] as const).flatMap(
    (name) =>
      [
        [`-${name}`, name],
        [`-${name[0]}`, name],
      ] as const,
  ),
  ...["-screen", "-sc"].map((flag) => [flag, "screen"] as const),
  ...["-suffix", "-sf", "-cite", "-c"].map((flag) => [flag, "unused"] as const),
]);
const isValue = (word: string | undefined) => word !== undefined && !/^-(?![\d.])/.test(word);

/** `takesValue` says which of our own flags are followed by a value. */
export function takeLammpsFlags(args: readonly string[], takesValue: (flag: string) => boolean): LammpsFlags {
  const flags: LammpsFlags = { variables: Object.create(null), rest: [] };
  const lists: string[][] = [];
  let [hasScript, isLammps] = [false, false];
  for (let k = 0; k < args.length; ) {
    const flag = args[k++];
    const [key, start] = [VALUE_FLAGS.get(flag), k];
    if (["--var", "-var", "-v"].includes(flag)) {
      const [name, value] = [args[k++], args[k++]];
      if (value === undefined || value.startsWith("--") || !/^\w+$/.test(name))
        throw new InputError("--var needs a name and a value, as in --var steps 1000");
      while (flag !== "--var" && isValue(args[k])) k++;
      flags.variables[name] = args.slice(start + 1, k);
      lists.push(flags.variables[name]);
    } else if (flag === "-pk" || flag === "-package") {
      while (isValue(args[k])) k++;
      lists.push(args.slice(start, k));
    } else if (key) {
      const value = args[k++];
      if (!isValue(value) && value !== "-") throw new InputError(`${flag} needs a value`);
      if (key === "in") flags.rest.push(value);
      else if (key !== "unused") flags[key] = value;
      hasScript ||= key === "in";
    } else if (flag !== "-nocite" && flag !== "-nc") {
      flags.rest.push(flag, ...(takesValue(flag) ? args.slice(k, ++k) : []));
      hasScript ||= flag === "-" || !flag.startsWith("-");
      continue;
    }
    isLammps ||= flag !== "--var";
  }
  if (hasScript) return flags;
  // A script that follows a list of values looks like the last of them. Without any, lmp reads standard input.
  const list = lists.findLast((values) => values.length > 1 && existsSync(values[values.length - 1]));
  if (list) flags.rest.push(...list.splice(-1));
  else if (isLammps && !process.stdin.isTTY) flags.rest.push("-");
  return flags;
}
