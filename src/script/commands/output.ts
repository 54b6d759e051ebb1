import { InputError, quote } from "../../core/errors.js";
import { Dump, type DumpFormat, type DumpOptions } from "../../dynamics/output/dump.js";
import { atomFormat, customFormat, dcdFormat, localFormat, xyzFormat } from "../../dynamics/output/dump-formats.js";
import { Schedule } from "../../dynamics/output/schedule.js";
import type { Simulation } from "../../dynamics/simulation.js";
import { numberFormatter } from "../../formats/io/printf.js";
import { columnFormatters, type NumberFormats } from "../../formats/lammps/lammps-dump.js";
import { writeFileAtomically } from "../../host/atomic-write.js";
import type { Extension, Table } from "../extension.js";
import { PURE_FUNCTIONS } from "../functions.js";
import type { Script } from "../script.js";
import { STYLE_ONE } from "../thermo-output.js";
import { Words } from "../words.js";
import { inRegion } from "./groups.js";
import { skipsDump } from "./no-ops.js";
import { printCommand } from "./printing.js";
import { POSITIVE, readNamed } from "./shared.js";

/** A number, or a variable that gives the next step or time. */
function readInterval(words: Words, script: Script, min: 0 | 1 | undefined): number | (() => number) {
  if (!words.peek()?.startsWith("v_"))
    return min === undefined ? words.number("the interval", POSITIVE) : words.integer("the interval", { min });
  const name = words.word("the variable").slice(2);
  return () => script.variables.number(name);
}

function readFormat(words: Words, formats: NumberFormats): NumberFormats {
  const which = words.isAtNumber
    ? words.integer("the column", { min: 1 })
    : words.choice("the format", ["float", "int", "line", "none"]);
  if (which === "none") return {};
  const format = words.word("the format");
  if (which !== "line") numberFormatter(format);
  else for (const field of format.trim().split(/\s+/)) numberFormatter(field.replace(/s$/, "d"));
  return typeof which === "number"
    ? { ...formats, columns: { ...formats.columns, [which]: format } }
    : { ...formats, [which]: format };
}

function readColumns(words: Words, script: Script, id: string, kind: "perAtom" | "local"): string[] {
  const names = script.references.expand([words.word("a column"), ...words.rest()]);
  script.checks.set(`dump ${id}`, () => {
    for (const name of names.filter((own) => own !== "index" || kind !== "local")) {
      script.references.attribute(name, kind);
      if (name.startsWith("v_")) script.variables.needsState(name.slice(2));
    }
    columnFormatters(
      names.map((name) => ({ name, labels: name === "element" ? [] : undefined })),
      findDump(script, id).options.numbers,
    );
  });
  return names;
}

export const dumpStyles: NonNullable<Extension["dumpStyles"]> = {
  atom: { usage: "", read: () => atomFormat },
  custom: {
    usage:
      "any of id type mol element mass q radius diameter, x xs xu xsu ix vx fx omegax tqx and the same for y and z, c_ID f_ID v_NAME, with [N] or [*]",
    read: (words, script, { id }) =>
      customFormat(readColumns(words, script, id, "perAtom").map((name) => script.references.attribute(name))),
  },
  local: {
    usage: "any of index c_ID c_ID[N] c_ID[*]",
    read: (words, script, { id }) =>
      localFormat(
        readColumns(words, script, id, "local").map((name) =>
          name === "index" ? name : script.references.attribute(name, "local"),
        ),
      ),
  },
  xyz: { usage: "", read: () => xyzFormat },
  dcd: { usage: "", read: dcdFormat },
};

function findDump({ simulation }: Script, id: string): Dump {
  const dump = simulation.observers.get(`dump ${id}`);
  if (!(dump instanceof Dump)) throw new InputError(`there is no dump ${quote(id)}`);
  return dump;
}

function readStyle(
  words: Words,
  script: Script,
  named: { id: string; group: string },
  readEvery: () => number,
): DumpOptions {
  // LAMMPS has a style of its own for each compressed format.
  const styles = Object.entries(script.tables.dumpStyles);
  const entry = words.lookUp(
    "the dump style",
    Object.fromEntries([...styles, ...styles.map(([name, style]) => [`${name}/gz`, style] as const).slice(0, 4)]),
  );
  const [steps, file] = [readEvery(), words.word("the file")];
  if (/%|\.(bin|zst)$/.test(file))
    throw new InputError("files for each processor (%), binary dumps and zstd are not supported");
  script.outputPath(file);
  const format: DumpFormat = entry.read(words, script, { ...named, file });
  return { path: script.path(file), group: named.group, every: { steps }, format };
}

function modifyDump(words: Words, script: Script, { options }: Dump): void {
  const narrow = (next: NonNullable<DumpOptions["arrange"]>) => {
    const earlier = options.arrange;
    options.arrange = (simulation, rows) => next(simulation, earlier?.(simulation, rows) ?? rows);
  };
  words.options({
    every: () => (options.every = { steps: readInterval(words, script, 1) }),
    "every/time": () => (options.every = { time: readInterval(words, script, undefined) }),
    first: () => (options.first = words.flag("first")),
    delay: () => (options.delay = words.integer("the delay", { min: 0 })),
    append: () => (options.append = words.flag("append")),
    pad: () => (options.pad = words.integer("the padding", { min: 0, max: 100 })),
    time: () => (options.showsTime = words.flag("time")),
    units: () => (options.showsUnits = words.flag("units")),
    scale: () => (options.isScaled = words.flag("scale")),
    image: () => (options.showsImages = words.flag("image")),
    unwrap: () => (options.isUnwrapped = words.flag("unwrap")),
    format: () => (options.numbers = readFormat(words, options.numbers ?? {})),
    element: () =>
      (options.elements = Array.from({ length: script.simulation.world.typeCount }, () =>
        words.word("an element for each type"),
      )),
    sort() {
      options.sortColumn = words.isAtNumber
        ? words.integer("the column")
        : void words.choice("the order", ["id", "off"]);
    },
    flush: () => words.flag("flush"),
    region() {
      const name = words.word("the region");
      script.region(name);
      narrow((_, rows) => rows.filter(inRegion(script, name)));
    },
    thresh() {
      const { read } = script.references.attribute(words.word("the property"));
      const [compare, bound] = [
        PURE_FUNCTIONS[words.choice("the comparison", ["<", "<=", ">", ">=", "==", "!="])],
        words.number("the threshold"),
      ];
      narrow((simulation: Simulation, rows) => {
        const values = read(simulation);
        return rows.filter((row) => compare(values[row], bound));
      });
    },
  });
}

const MODIFY_USAGE =
  "[every N|v_NAME] [every/time DT|v_NAME] [first] [delay N] [append] [pad N] [time] [units] [scale] [image] [unwrap] [flush] [element NAMES…] [sort id|off|N] [format float|int|line|N FORMAT] [region R] [thresh PROPERTY OP VALUE]";

export const outputCommands: Table<void | Promise<void>> = {
  thermo: {
    usage: "N|v_NAME",
    read(words, script) {
      const steps = readInterval(words, script, 0);
      script.thermo.schedule = steps === 0 ? undefined : new Schedule({ steps });
    },
  },
  thermo_style: {
    usage: "one|multi|custom KEYWORDS…",
    read(words, script) {
      const { thermo } = script;
      const style = words.choice("the thermo style", ["one", "multi", "custom"]);
      Object.assign(thermo, { isMulti: style === "multi", isMultiLine: style === "multi", pressureId: "thermo_press" });
      const columns =
        style === "custom" ? script.references.expand([words.word("a keyword"), ...words.rest()]) : undefined;
      // As in LAMMPS, a new style forgets what thermo_modify has set.
      Object.assign(thermo, { columns, formats: {}, isNormalized: undefined, temperatureId: "thermo_temp" });
      script.onceBoxExists(({ world }) => Object.assign(world, { lostAtoms: "error" }));
      if (script.hasBox) thermo.check((columns ?? STYLE_ONE).filter((word) => !word.startsWith("v_")));
    },
  },
  thermo_modify: {
    usage:
      "[norm yes|no] [lost error|warn|ignore] [lost/bond …] [temp ID] [press ID] [line one|multi] [format float|int|line|N FORMAT] [every v_NAME] [flush yes|no]",
    read(words, script) {
      const { thermo } = script;
      words.options({
        norm: () => (thermo.isNormalized = words.flag("norm")),
        lost() {
          const lostAtoms = words.choice("lost", ["error", "warn", "ignore"]);
          script.onceBoxExists(({ world }) => Object.assign(world, { lostAtoms }));
        },
        temp() {
          thermo.temperatureId = words.word("the compute");
          script.references.check("vector", `c_${thermo.temperatureId}`, 6);
        },
        press() {
          thermo.pressureId = words.word("the compute");
          script.references.check("vector", `c_${thermo.pressureId}`, 6);
        },
        "lost/bond": () => words.choice("lost/bond", ["error", "warn", "ignore"]),
        warn: () => words.word("the number of warnings"),
        line: () => (thermo.isMultiLine = words.choice("line", ["one", "multi"]) === "multi"),
        format: () => (thermo.formats = readFormat(words, thermo.formats)),
        every: () => (thermo.schedule = new Schedule({ steps: readInterval(words, script, 1) })),
        flush: () => words.flag("flush"),
      });
    },
  },
  dump: {
    usage: "ID GROUP STYLE N FILE …; a * in FILE is the step, and .gz compresses; image, movie and cfg are skipped",
    read(words, script) {
      const [named, { observers }] = [readNamed(words, script), script.simulation];
      if (observers.has(`dump ${named.id}`))
        throw new InputError(`there is a dump ${named.id} already; undump it first`);
      if (skipsDump(script, words.peek(), named.id)) return void words.rest();
      const options = readStyle(words, script, named, () => words.integer("the interval", { min: 1 }));
      if ([...observers.values()].some((other) => other instanceof Dump && other.options.path === options.path))
        throw new InputError("another dump writes to this file");
      observers.set(`dump ${named.id}`, new Dump(options));
    },
  },
  dump_modify: {
    usage: `ID ${MODIFY_USAGE}`,
    read(words, script) {
      if (script.skippedDumps.has(words.peek() ?? "")) return void words.rest();
      const dump = findDump(script, words.word("the ID"));
      modifyDump(words, script, dump);
      dump.check();
    },
  },
  undump: {
    usage: "ID",
    read(words, script) {
      const id = words.word("the ID");
      if (script.skippedDumps.delete(id)) return;
      findDump(script, id);
      script.simulation.observers.delete(`dump ${id}`);
      script.checks.delete(`dump ${id}`);
    },
  },
  write_dump: {
    usage: "GROUP STYLE FILE … [modify OPTIONS OF dump_modify]",
    async read(all, script) {
      const rest = all.rest();
      if (skipsDump(script, rest[1])) return;
      const split = rest.includes("modify") ? rest.indexOf("modify") : rest.length;
      const [head, tail] = [new Words(["written", ...rest.slice(0, split)]), new Words(rest.slice(split + 1))];
      const dump = new Dump(readStyle(head, script, { ...readNamed(head, script), id: "of write_dump" }, () => 1));
      script.checks.delete("dump of write_dump");
      head.finish();
      modifyDump(tail, script, dump);
      if (!script.isChecking) await dump.writeOnce(script.simulation);
    },
  },
  print: printCommand,
  log: {
    usage: "FILE|none [append]",
    async read(words, script) {
      const name = words.word("the file");
      const appends = words.accept("append");
      script.logPath = name === "none" ? undefined : script.outputPath(name);
      if (script.logPath && !appends) await writeFileAtomically(script.logPath, "");
    },
  },
  echo: {
    usage: "none|screen|log|both",
    read(words, { interpreter }) {
      const to = words.choice("echo", ["none", "screen", "log", "both"]);
      interpreter.isEchoing = to === "screen" || to === "both";
      interpreter.isEchoingToLog = to === "log" || to === "both";
    },
  },
};
