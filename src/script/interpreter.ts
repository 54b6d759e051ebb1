import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { breather } from "../backend/breathe.js";
import { groupBy } from "../core/collections.js";
import { InputError, quote } from "../core/errors.js";
import { didYouMean } from "../core/options.js";
import { Region } from "../dynamics/region.js";
import { displayName, readText } from "../formats/io/text.js";
import { SKIPPED_DUMPS } from "./commands/no-ops.js";
import { withoutSuffix } from "./commands/shared.js";
import type { Tables } from "./extension.js";
import { type Statement, splitCommand, splitStatements } from "./lexer.js";
import type { Script } from "./script.js";
import { SetUpLog } from "./set-up-log.js";
import { NotYetKnown } from "./signals.js";
import { UnsupportedError, Words } from "./words.js";

const MAX_INCLUDE_DEPTH = 32;
const MOST_FAULTS_NAMED = 100;
const STAND_IN_TYPES = 20;

/** The table that a command takes its style from, and which of its words names it. */
const STYLE_POSITIONS = new Map<string, [keyof Tables, number]>([
  ["pair_style", ["pairStyles", 1]],
  ["fix", ["fixStyles", 3]],
  ["compute", ["computeStyles", 3]],
  ["dump", ["dumpStyles", 3]],
]);

/** LAMMPS has these, so they are no misspellings of ours. */
const OTHER_COMMANDS =
  /^(\w+_write|kim\w*|neb.*|prd|tad|hyper|temper.*|rerun|read_dump|write_coeff|delete_bonds|info|timer|python|partition|plugin|mdi|message|server|group2ndx|ndx2group|reset_\w+|third_order|dynamical_matrix)$/;

interface Frame {
  file: string;
  statements: Statement[];
  next: number;
}

function commandNamed(word: string, { commands }: Tables) {
  const name = word.toLowerCase();
  if (name === "shell") throw new UnsupportedError("shell is never run; do that outside the script");
  if (!Object.hasOwn(commands, name))
    throw new UnsupportedError(
      `the command ${quote(word)} is not supported${OTHER_COMMANDS.test(name) ? "" : didYouMean(word, Object.keys(commands))}`,
    );
  return commands[name];
}

function located(error: unknown, { file, line }: Statement, command?: string): unknown {
  if (!(error instanceof InputError) || error.file !== undefined) return error;
  const Kind = error instanceof UnsupportedError ? UnsupportedError : InputError;
  return new Kind(command ? `${command}: ${error.reason}` : error.reason, { file, line });
}

/** Refuses a command or a style that is not supported, as far as it is spelt out before any variable. */
function checkNames(text: string, tables: Tables): void {
  const words = text
    .trim()
    .split("$")[0]
    .split(/\s+/)
    .slice(0, text.includes("$") ? -1 : undefined);
  if (!words[0]) return;
  commandNamed(words[0], tables);
  const [table, position = 0] = STYLE_POSITIONS.get(words[0].toLowerCase()) ?? [];
  const style = withoutSuffix(words[position] ?? "").replace(/\/gz$/, "");
  if (!table || !/^[\w/]+$/.test(style ?? "") || style === "none") return;
  if (table === "dumpStyles" && SKIPPED_DUMPS.includes(style.toLowerCase())) return;
  const names = Object.keys(tables[table]);
  // The nearest spelling would often be other physics, as lj/cut is to lj/class2.
  if (!names.some((name) => name.toLowerCase() === style.toLowerCase()))
    throw new UnsupportedError(`the ${words[0].replace("_style", "")} style ${quote(style)} is not supported`);
}

/** One error, at the first of several places, that names each different fault once. */
export class UnsupportedItems extends UnsupportedError {
  readonly items: readonly InputError[];

  constructor(faults: readonly InputError[]) {
    const inOrder = [...groupBy(faults, ({ file }) => file).values()].flatMap((own) =>
      own.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)),
    );
    const [first, ...others] = [...groupBy(inOrder, ({ reason }) => reason).values()].map(([fault]) => fault);
    const lines = others.slice(0, MOST_FAULTS_NAMED).map(({ message }) => message);
    if (others.length > lines.length) lines.push(`and ${others.length - lines.length} more`);
    super([first.reason, ...lines].join("\n"), first);
    this.items = [first, ...others];
  }
}

/** Steps through the statements of a script and of the files that it includes. */
export class Interpreter {
  /** Commands begun so far. */
  count = 0;
  /** The check has skipped a command, so it refuses only what is not supported: other faults may be its own. */
  private isLenient = false;
  /** Set by `next` when a variable has run out, so that the loop's `jump` is not taken. */
  skipsNextJump = false;
  /** Commands are repeated on the screen, and in the log. */
  isEchoing = false;
  isEchoingToLog = false;
  /** What the check has found that is not supported. It goes on past these, to name them all. */
  private readonly unsupported: InputError[] = [];
  /** Such as `pair`, while its style is one of those, and its coefficients cannot be judged. */
  private readonly unknownStyles = new Set<string>();
  readonly setUp = new SetUpLog();
  readonly checkNames = (text: string) => checkNames(text, this.script.tables);
  private readonly frames: Frame[] = [];
  private readonly sources = new Set<string>();
  private readonly jumpsChecked = new Set<string>();
  private breathe?: ReturnType<typeof breather>;

  constructor(private readonly script: Script) {}

  /** No output may replace this file. */
  protect(path: string): void {
    this.sources.add(resolve(path));
  }

  async include(path: string): Promise<void> {
    this.protect(path);
    await this.execute(await this.read(path), displayName(path));
  }

  async execute(text: string, file: string): Promise<void> {
    if (this.frames.length >= MAX_INCLUDE_DEPTH)
      throw new InputError(`files can include each other at most ${MAX_INCLUDE_DEPTH} deep`);
    const frame = { file, statements: this.parse(text, file), next: 0 };
    this.frames.push(frame);
    this.breathe ??= breather({ signal: this.script.options.signal });
    try {
      while (frame.next < frame.statements.length) {
        await this.run(frame.statements[frame.next++]);
        await this.breathe(0);
      }
    } finally {
      this.frames.pop();
    }
  }

  /** Carries out one command whose variables are yet to be put in, as part of the present statement. */
  async command(text: string): Promise<void> {
    await this.call(splitCommand(this.script.variables.substitute(text)));
  }

  call([name, ...rest]: readonly string[]): void | Promise<void> {
    if (name === undefined) return;
    this.count++;
    if (!this.script.isChecking) this.setUp.add([name, ...rest]);
    const words = new Words(rest);
    const result = commandNamed(name, this.script.tables).read(words, this.script);
    return result ? result.then(() => words.finish()) : words.finish();
  }

  async jump(target: string, label: string | undefined): Promise<void> {
    const frame = this.frames[this.frames.length - 1];
    const place = `${frame.file} ${frame.next}`;
    // The check goes round a loop once, and then on to what follows it.
    if (this.script.isChecking && this.jumpsChecked.has(place)) throw new NotYetKnown();
    this.jumpsChecked.add(place);
    if (target !== "SELF") {
      const path = this.script.inputPath(target);
      Object.assign(frame, { file: path, statements: this.parse(await this.read(path), path) });
    }
    const isLabel = ({ text }: Statement) => /^label\s/i.test(text) && text.split(/\s+/)[1] === label;
    const next = label === undefined ? 0 : frame.statements.findIndex(isLabel);
    if (next < 0) throw new InputError(`there is no label ${quote(label ?? "")} in ${frame.file}`);
    frame.next = next;
  }

  /** Refuses, before any run, an output that could not be written or would replace the script. */
  checkOutput(name: string): void {
    const path = resolve(this.script.path(name));
    if (this.sources.has(path)) throw new InputError(`writing ${quote(name)} would replace the script itself`);
    if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory())
      throw new InputError(`cannot write ${quote(name)}: its folder does not exist`);
  }

  /** Ends the check. */
  refuseUnsupported(): void {
    if (this.unsupported.length > 0) throw new UnsupportedItems(this.unsupported);
  }

  /** The whole file is looked over first, even branches that will not be taken. */
  private parse(text: string, file: string): Statement[] {
    const statements = splitStatements(text, file);
    for (const statement of statements) {
      try {
        this.checkNames(statement.text);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.unsupported.push(located(error, statement) as InputError);
      }
    }
    if (!this.script.isChecking) this.refuseUnsupported();
    this.isLenient ||= this.unsupported.length > 0;
    return statements;
  }

  /** Stands in for what a skipped command would have made, so that the commands after it can still be read. */
  private standIn(name: string, subject: string): void {
    const { script } = this;
    if (this.unsupported.length === 0) return;
    if (/^(create_box|read_data|read_restart)$/.test(name) && !script.hasBox)
      script.createSimulation({
        types: STAND_IN_TYPES,
        box: { lo: [-1, -1, -1], hi: [1, 1, 1], boundary: ["p", "p", "p"] },
      });
    if (name === "region" && !script.regions.has(subject))
      script.regions.set(subject, new Region({ kind: "block", lo: [0, 0, 0], hi: [1, 1, 1] }));
    if (name === "group" && script.hasBox && !script.simulation.world.groups.has(subject))
      script.simulation.world.groups.set(subject, 1);
  }

  private read(path: string): Promise<string> {
    return readText(path).catch((error) => {
      throw this.frames.length > 0 && error instanceof InputError ? new InputError(error.message) : error;
    });
  }

  private async run(statement: Statement): Promise<void> {
    const [name, subject] = statement.text.split(/\s+/, 2);
    const [, force, role] = /^(\w+)_(style|coeff|modify)$/.exec(name) ?? [];
    if (role === "style") this.unknownStyles.delete(force);
    else if (this.unknownStyles.has(force)) return;
    try {
      this.script.print(statement.text, { screen: this.isEchoing, log: this.isEchoingToLog });
      await this.command(statement.text);
    } catch (error) {
      const fault = located(error, statement, /^\w+$/.test(name) ? name : undefined);
      if (this.script.isChecking && error instanceof UnsupportedError) {
        const isNamed = this.unsupported.some(({ file, line }) => file === statement.file && line === statement.line);
        if (!isNamed) this.unsupported.push(fault as InputError);
        this.isLenient = true;
      } else if (!(error instanceof NotYetKnown || (this.isLenient && error instanceof InputError))) throw fault;
      if (role === "style" && force !== "thermo") this.unknownStyles.add(force);
      this.standIn(name, subject);
      if (name === "variable") this.script.variables.defined.set(subject, { style: "unknown" });
      else if (name !== "print") this.isLenient = true;
    }
  }
}
