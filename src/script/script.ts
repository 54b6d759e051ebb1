import { appendFileSync } from "node:fs";
import { resolve } from "node:path";
import { type Backend, type ComputeOptions, resolveSeed } from "../backend/choose.js";
import { InputError, quote } from "../core/errors.js";
import { didYouMean } from "../core/options.js";
import type { Vector3 } from "../core/vector.js";
import type { EngineOptions } from "../dynamics/engine-options.js";
import type { Signal } from "../dynamics/part.js";
import { Region } from "../dynamics/region.js";
import type { Lattice } from "../dynamics/setup/lattice.js";
import { Simulation, type SystemOptions } from "../dynamics/simulation.js";
import { readNumber } from "../formats/io/fields.js";
import type { LammpsData } from "../formats/lammps/lammps-data.js";
import { refuseToReplaceInput } from "../host/protected-files.js";
import { unwritable } from "../host/write-failure.js";
import { addDefaultComputes } from "./commands/computes.js";
import { readScriptRestart, writeScriptRestart } from "./commands/files.js";
import type { PairStyle, Tables } from "./extension.js";
import { Interpreter } from "./interpreter.js";
import { References } from "./references.js";
import { NotYetKnown } from "./signals.js";
import { ThermoOutput, type ThermoRun } from "./thermo-output.js";
import { listVariable, Variables } from "./variables.js";

export interface ScriptOptions extends ComputeOptions, EngineOptions {
  /** Index variables, which win over the script's own definitions. */
  readonly variables?: Readonly<Record<string, string | number | readonly string[]>>;
  /** What the script's file names are relative to; by default the working directory. */
  readonly directory?: string;
  /** Gets thermo rows and whatever else the script prints, a line at a time. */
  readonly onOutput?: (line: string) => void;
  /** Gets the text of each `print` command and `fix print` that goes to the screen. */
  readonly onPrint?: (line: string) => void;
  /** As if the script began with a `log` or an `echo` command. */
  readonly log?: string;
  readonly echo?: string;
  /** Keeps the thermo rows of each run for the result. */
  readonly keepsThermo?: boolean;
}

/** What a script has set up so far, and what its commands can do. */
export class Script {
  readonly variables = new Variables(this);
  readonly references = new References(this);
  readonly interpreter = new Interpreter(this);
  thermo = new ThermoOutput(this);
  readonly seed: number;
  readonly regions = new Map<string, Region>();
  /** What each union and intersection was made from. */
  readonly regionParts = new Map<string, { readonly names: readonly string[]; readonly regions: readonly Region[] }>();
  /** The IDs of dumps that are accepted but not written. */
  readonly skippedDumps = new Set<string>();
  readonly runs: ThermoRun[] = [];
  /** Set by `fix halt`. If it is lasting, later runs are skipped. */
  halt?: { readonly message?: string; readonly isLasting: boolean };
  lattice?: Pick<Lattice, "spacing"> & Partial<Lattice>;
  /** What is set before the box exists. */
  system: Omit<SystemOptions, "box"> & { boundary?: readonly string[] } = {};
  pairStyle?: { readonly name: string; readonly style: PairStyle };
  /** The commands that made the force field, for restart files. */
  forceField: string[][] = [];
  /** What each run checks first, by the name of its owner. */
  readonly checks = new Map<string, () => void>();
  /** What looks a name up again before each run, by the name of its owner. */
  readonly renewals = new Map<string, () => void>();
  logPath?: string;
  /** What a check has skipped so far: any run, a run that changes the clock in its own way, and the writing of these files. */
  readonly skipped = { run: false, clock: false, files: new Set<string>() };
  private current?: Simulation;
  private deferred: { readonly tag?: string; apply(simulation: Simulation): void }[] = [];

  constructor(
    readonly options: ScriptOptions,
    private readonly backend: Backend,
    /** True in the first pass, where runs only check their set-up and no file is written. */
    readonly isChecking: boolean,
    /** Data files that the first pass has read, for the second. */
    readonly dataFiles: Map<string, LammpsData>,
    readonly tables: Tables,
  ) {
    this.seed = resolveSeed(options);
    for (const [name, value] of Object.entries(options.variables ?? {}))
      this.variables.defined.set(name, listVariable("index", [value].flat().map(String)));
  }

  get hasBox(): boolean {
    return this.current !== undefined;
  }

  get simulation(): Simulation {
    if (!this.current)
      throw new InputError("there is no box yet; create_box, read_data or read_restart must come first");
    return this.current;
  }

  get commandCount(): number {
    return this.interpreter.count;
  }

  createSimulation(
    system: Partial<SystemOptions> & Pick<SystemOptions, "box">,
    restore?: (simulation: Simulation) => void,
  ): Simulation {
    if (this.current) throw new InputError("the box exists already");
    const { boundary, ...settings } = this.system;
    const { seed, precision } = this.options;
    const onWarning = (text: string) => this.warn(text);
    const simulation = new Simulation(
      { ...settings, ...system, box: { boundary, ...system.box }, seed, precision, onWarning },
      this.backend,
    );
    this.current = simulation;
    this.system = {
      ...this.system,
      units: simulation.world.units.name,
      dimension: simulation.world.dimension,
      atomStyle: simulation.atomStyle,
    };
    addDefaultComputes(this);
    restore?.(simulation);
    for (const { apply } of this.deferred.splice(0)) apply(simulation);
    return simulation;
  }

  /** For a setting that may come before the box. `forget` drops those with a tag. */
  onceBoxExists(apply: (simulation: Simulation) => void, tag?: string): void {
    if (this.current) apply(this.current);
    else this.deferred.push({ tag, apply });
  }

  forget(tag: string): void {
    this.deferred = this.deferred.filter((entry) => entry.tag !== tag);
  }

  /** Starts afresh, but for variables. */
  clear(): void {
    this.current?.close();
    Object.assign(this, {
      current: undefined,
      deferred: [],
      system: {},
      lattice: undefined,
      pairStyle: undefined,
      forceField: [],
      thermo: new ThermoOutput(this),
    });
    this.halt = undefined;
    this.skippedDumps.clear();
    this.regions.clear();
    this.checks.clear();
    this.renewals.clear();
  }

  renew(): void {
    for (const renew of this.renewals.values()) renew();
  }

  region(name: string, within: readonly string[] = []): Region {
    const region = this.regions.get(name);
    if (!region) throw new InputError(`there is no region ${quote(name)}${didYouMean(name, this.regions.keys())}`);
    // A part of a union may have been deleted and defined anew.
    const parts = this.regionParts.get(name);
    if (!parts || !region.options.parts || within.includes(name)) return region;
    const regions = parts.names.map((own, k) =>
      this.regions.has(own) ? this.region(own, [...within, name]) : parts.regions[k],
    );
    if (regions.every((own, k) => own === parts.regions[k])) return region;
    const renewed = Region.joined(region.options.parts.kind, regions, region.options);
    this.regionParts.set(name, { ...parts, regions });
    this.regions.set(name, renewed);
    return renewed;
  }

  /** The lattice spacings, or 1, 1, 1. */
  scale(isLattice: boolean): Vector3 {
    return (isLattice && this.lattice?.spacing) || [1, 1, 1];
  }

  /** A number, or `v_name` for an equal-style variable. */
  signal(word: string): Signal {
    if (!word.startsWith("v_")) {
      const value = readNumber(word, "a number or v_name");
      return { at: () => value };
    }
    const [{ variables }, name] = [this, word.slice(2)];
    return { at: (step) => variables.number(name, step), needsState: () => variables.needsState(name) };
  }

  /** A thermo keyword, or a reference to one number. */
  thermoValue(word: string): number {
    return this.thermo.read(word);
  }

  path(name: string): string {
    return this.options.directory === undefined ? name : resolve(this.options.directory, name);
  }

  /** The path of a file that is to be read. A check cannot read what it has only pretended to write. */
  inputPath(name: string): string {
    const isWritten = (written: string) => resolve(this.path(name)).startsWith(written.split("*")[0]);
    if ([...this.skipped.files].some(isWritten)) throw new NotYetKnown();
    return this.path(name);
  }

  /** The path of a file that is to be written, or `undefined` during the check. */
  outputPath(name: string): string | undefined {
    this.interpreter.checkOutput(name);
    refuseToReplaceInput(this.path(name));
    this.dataFiles.delete(resolve(this.path(name)));
    if (!this.isChecking) return this.path(name);
    this.skipped.files.add(resolve(this.path(name)));
    return undefined;
  }

  include(name: string): Promise<void> {
    return this.interpreter.include(this.inputPath(name));
  }

  execute(text: string, file: string): Promise<void> {
    return this.interpreter.execute(text, file);
  }

  writeRestart(path: string): Promise<void> {
    return writeScriptRestart(this, path);
  }

  /** If there is a box already, this replaces the atoms, the time and the saved states, and keeps the forces and fixes. */
  readRestart(path: string): Promise<void> {
    return readScriptRestart(this, path);
  }

  print(text: string, { screen, log } = { screen: true, log: true }): void {
    if (this.isChecking) return;
    if (screen) this.options.onOutput?.(text);
    if (!this.logPath || !log) return;
    try {
      appendFileSync(this.logPath, `${text}\n`);
    } catch (error) {
      throw unwritable(error, this.logPath);
    }
  }

  warn(text: string): void {
    if (!this.isChecking) this.options.onWarning?.(text);
  }

  needResults(): void {
    if (this.skipped.run) throw new NotYetKnown();
  }

  needClock(): void {
    if (this.skipped.clock) throw new NotYetKnown();
  }
}
