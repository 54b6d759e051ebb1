import { InputError, quote } from "../core/errors.js";
import { didYouMean } from "../core/options.js";
import type { Observer } from "../dynamics/output/observer.js";
import type { Schedule } from "../dynamics/output/schedule.js";
import type { Simulation } from "../dynamics/simulation.js";
import { trace } from "../dynamics/thermo.js";
import { columnFormatters, type NumberFormats } from "../formats/lammps/lammps-dump.js";
import { THERMO_KEYWORDS } from "./keywords.js";
import { splitReference } from "./references.js";
import type { Script } from "./script.js";
import { UnsupportedError } from "./words.js";

export const STYLE_ONE = ["step", "temp", "epair", "emol", "etotal", "press"];
const STYLE_MULTI = "etotal ke temp pe ebond eangle edihed eimp evdwl ecoul elong press".split(" ");
const MULTI_FORMATS = { int: "%14d", float: "%14.4f" };
const DEFAULT_FORMATS = { int: "%10d ", float: " %-14.8g" };

/** What one `run` or `minimize` printed, in the script's units and to all digits. */
export interface ThermoRun {
  readonly kind: "run" | "minimize";
  readonly units: string;
  /** Whether energies are divided by the number of atoms. */
  readonly isNormalized: boolean;
  /** The headings, as in the log. */
  readonly columns: readonly string[];
  readonly rows: number[][];
  /** The step of each row. */
  readonly steps: number[];
  /** At its end. */
  atoms: number;
  /** Wall time. */
  seconds: number;
}

function centred(text: string, width: number): string {
  return text.padStart(Math.floor((width + text.length) / 2)).padEnd(width);
}

/** The rows that a run prints: on its first and last steps, and on a schedule between them. */
export class ThermoOutput implements Observer {
  schedule?: Schedule;
  /** By default `STYLE_ONE`, with the volume if the box can change. */
  columns?: readonly string[];
  formats: NumberFormats = {};
  /** By default only in `lj` units. */
  isNormalized?: boolean;
  temperatureId = "thermo_temp";
  pressureId = "thermo_press";
  /** The columns, and the layout, of the style `multi`. */
  isMulti = false;
  isMultiLine = false;
  kind: ThermoRun["kind"] = "run";
  private record?: ThermoRun;
  private started = performance.now();
  private lastPrinted?: number;

  constructor(private readonly script: Script) {}

  get due(): number {
    return this.schedule?.due ?? Infinity;
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  get needsAtomTally(): boolean {
    return this.words.some((word) => splitReference(word));
  }

  private get words(): readonly string[] {
    const { world, parts } = this.script.simulation;
    const canChange = /[sm]/.test(world.box.boundary.join("")) || parts.some((part) => part.movesBox);
    return this.columns ?? [...(this.isMulti ? STYLE_MULTI : STYLE_ONE), ...(canChange ? ["vol"] : [])];
  }

  /** Refuses a column that cannot be printed. */
  check(words = this.words): void {
    const { references, variables } = this.script;
    for (const word of words) {
      const reference = splitReference(word);
      if (!reference && !Object.hasOwn(THERMO_KEYWORDS, word))
        throw new UnsupportedError(
          `the thermo keyword ${quote(word)} is not supported${didYouMean(word, Object.keys(THERMO_KEYWORDS))}`,
        );
      if (!reference) continue;
      const { name, index } = reference;
      if (reference.column !== undefined) references.checkVector(name, reference.column);
      else if (!name.startsWith("v_")) references.check(index === undefined ? "scalar" : "vector", name, index);
      else if (index !== undefined || variables.find(name.slice(2)).style.startsWith("atom"))
        throw new InputError(`${word} is not one number`);
      else variables.needsState(name.slice(2));
    }
    this.formatters(words);
  }

  /** What the column would show. */
  read(word: string): number {
    const { script } = this;
    const [reference, keyword] = [
      splitReference(word),
      Object.hasOwn(THERMO_KEYWORDS, word) ? THERMO_KEYWORDS[word] : undefined,
    ];
    if (!reference && !keyword) this.check([word]);
    if (word.startsWith("v_")) return script.variables.number(word.slice(2));
    if (keyword?.needs === "clock") script.needClock();
    else if (keyword?.needs !== "box" || script.simulation.parts.some((part) => part.needsVirial || part.movesBox))
      script.needResults();
    const value = reference
      ? script.references.global(reference.name, reference.index, reference.column)
      : (keyword?.read(script) ?? 0);
    const isExtensive = reference
      ? reference.column === undefined && script.references.isExtensive(reference.name, reference.index)
      : keyword?.kind === "extensive";
    const { units, atoms } = script.simulation.world;
    return isExtensive && (this.isNormalized ?? units.name === "lj") && atoms.count > 0 ? value / atoms.count : value;
  }

  /** Of the temperature's atoms. As in LAMMPS, it is 0 when they have no degrees of freedom. */
  kineticEnergy(): number {
    const { references, simulation } = this.script;
    const compute = references.check("vector", `c_${this.temperatureId}`, 1);
    const energy = trace(compute.vector?.(simulation) ?? []) / 2;
    if (energy === 0 || compute.scalar?.(simulation) !== 0) return energy;
    simulation.warn(
      "there are too few atoms for a temperature, so temp and ke show 0; compute ke gives their kinetic energy",
    );
    return 0;
  }

  open({ world }: Simulation): void {
    this.started = performance.now();
    const headings = this.words.map((word) =>
      centred(THERMO_KEYWORDS[word]?.heading ?? word, THERMO_KEYWORDS[word]?.kind === "integer" ? 11 : 14),
    );
    // Readers of LAMMPS's logs know the start of a run by this line. Its figure is the memory of the per-atom arrays.
    const megabytes = (
      ([...world.atoms.layouts.values()].reduce(
        (bytes, { width, isInteger }) => bytes + width * (isInteger ? 4 : 8),
        0,
      ) *
        world.atoms.count) /
      2 ** 20
    ).toPrecision(4);
    this.script.print(`Per MPI rank memory allocation (min/avg/max) = ${Array(3).fill(megabytes).join(" | ")} Mbytes`);
    // Older readers of logs know the heading only if its line begins with "Step".
    const line = headings.with(0, headings[0].trimStart().padEnd(headings[0].length));
    if (!this.isMultiLine) {
      this.script.print(headings.join(" ").trimEnd(), { screen: true, log: false });
      this.script.print(line.join(" ").trimEnd(), { screen: false, log: true });
    }
    const { name: units } = world.units;
    const [kind, columns, isNormalized] = [
      this.kind,
      headings.map((heading) => heading.trim()),
      this.isNormalized ?? units === "lj",
    ];
    this.record = this.script.options.keepsThermo
      ? { kind, units, isNormalized, columns, rows: [], steps: [], atoms: 0, seconds: 0 }
      : undefined;
    if (this.record) this.script.runs.push(this.record);
    this.printRow(world.step);
    this.schedule?.plan(world, true);
  }

  observe({ world }: Simulation): void {
    this.printRow(world.step);
    if (world.step < world.lastStep) this.schedule?.plan(world, false);
  }

  finish({ world }: Simulation): void {
    if (this.lastPrinted !== world.step) this.printRow(world.step);
  }

  private formatters(words: readonly string[]) {
    return columnFormatters(
      words.map((name) => ({ name, isInteger: THERMO_KEYWORDS[name]?.kind === "integer" })),
      this.formats,
      this.isMultiLine ? MULTI_FORMATS : DEFAULT_FORMATS,
    );
  }

  private printRow(step: number): void {
    const { words, script, record } = this;
    const values = words.map((word) => this.read(word));
    const texts = this.formatters(words).map((format, k) => format(values[k]));
    if (this.isMultiLine) {
      const cells = words.map((word, k) => `${(THERMO_KEYWORDS[word]?.heading ?? word).padEnd(8)} = ${texts[k]} `);
      script.print(
        `---------------- Step ${String(step).padStart(8)} ----- CPU = ${this.seconds.toFixed(4).padStart(11)} (sec) ----------------`,
      );
      for (let k = 0; k < cells.length; k += 3) script.print(cells.slice(k, k + 3).join(""));
    } else script.print(texts.join(" ").trimEnd());
    record?.rows.push(values);
    record?.steps.push(step);
    if (record) [record.atoms, record.seconds] = [script.simulation.world.atoms.count, this.seconds];
    this.lastPrinted = step;
  }
}
