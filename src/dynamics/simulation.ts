import { type Backend, resolveSeed } from "../backend/choose.js";
import { InputError, quote } from "../core/errors.js";
import { checkChoice, checkKeys, checkNumber, type TaskOptions } from "../core/options.js";
import { ATOM_STYLES, type AtomStyle } from "../formats/lammps/lammps-data.js";
import { Box, type BoxShape } from "./box.js";
import type { Compute } from "./compute.js";
import { Driver } from "./engine/driver.js";
import { chooseEngineBackend, ENGINE_OPTIONS, type EngineOptions, resolvePrecision } from "./engine-options.js";
import type { BondedForces } from "./forces/bonded.js";
import type { Kspace } from "./forces/kspace.js";
import { BODY_MASS } from "./granular/spheres.js";
import { type MinimizeOptions, type MinimizeResult, minimize, resolveMinimize } from "./minimize.js";
import { extendOrigins } from "./origins.js";
import type { Observer } from "./output/observer.js";
import type { Part, Values } from "./part.js";
import { type Restart, type SavedPart, writeRestart } from "./restart.js";
import { checkSystem, runSteps } from "./run.js";
import { addAtoms, declareStyleColumns, type NewAtoms } from "./setup/add-atoms.js";
import { Tally } from "./tally.js";
import { measureThermo, type Thermo } from "./thermo.js";
import type { TermKind } from "./topology.js";
import { UNITS, UNITS_NAMES, type UnitsName } from "./units.js";
import { World } from "./world.js";

const MAX_TYPES = 2000;

/** The box and the kind of atoms that a simulation starts with. */
export interface SystemOptions {
  /** LAMMPS's systems of units; `lj` by default. Every number of the simulation is in them. */
  readonly units?: UnitsName;
  readonly dimension?: 2 | 3;
  /** Which of charge, molecule, and radius with spin the atoms have; `atomic`, the default, has none. */
  readonly atomStyle?: AtomStyle;
  readonly box: BoxShape;
  /** The number of atom types; 1 by default. */
  readonly types?: number;
}

/** For one call of `run`. */
export interface RunOptions extends TaskOptions {
  /** The steps over which ramps go, if not those of this run. */
  readonly start?: number;
  readonly stop?: number;
}

/** What a run took; `seconds` is wall time. */
export interface RunResult {
  readonly steps: number;
  readonly seconds: number;
  readonly listBuilds: number;
  readonly backend: string;
}

/** Atoms in a box, the forces between them, the fixes that move them, and the observers that watch. */
export class Simulation {
  /** Read it freely. Change it only inside `edit`. */
  readonly world: World;
  readonly atomStyle: AtomStyle;
  readonly seed: number;
  /** Whether pair forces are found in float32: in mixed precision, and on GPU.js. */
  readonly isSinglePrecision: boolean;
  readonly warnings: string[] = [];
  readonly computes = new Map<string, Compute>();
  readonly observers = new Map<string, Observer>();
  private readonly terms: {
    pair?: Part;
    kspace?: Kspace;
    bonded: Map<TermKind, BondedForces>;
    fixes: Map<string, Part>;
  } = { bonded: new Map(), fixes: new Map() };
  private readonly driver: Driver;
  private readonly warned = new Set<string>();
  private readonly onWarning?: (text: string) => void;
  /** @internal No run has begun since a restart file was read. */
  isJustRestored = false;
  /** @internal See `halt`. */
  isHalted = false;
  private isRunning = false;
  /** Nothing has changed since the last run, so that a restart file can promise to go on with it. */
  private canResume = false;
  private restored: Pick<Restart, "parts" | "digest"> = { parts: {} };

  /** @deprecated For the engine itself. Use `Simulation.create`. */
  constructor(options: SystemOptions & EngineOptions, backend: Backend) {
    checkKeys(options, "option", ["units", "dimension", "atomStyle", "box", "types", ...Object.keys(ENGINE_OPTIONS)]);
    const units = UNITS[checkChoice(options.units ?? "lj", "the units", UNITS_NAMES)];
    const dimension = checkNumber(options.dimension ?? 3, "the dimension", { integer: true, min: 2, max: 3 }) as 2 | 3;
    const typeCount = checkNumber(options.types ?? 1, "the number of atom types", {
      integer: true,
      min: 1,
      max: MAX_TYPES,
    });
    this.world = new World(units, dimension, new Box(options.box), typeCount);
    if (dimension === 2 && !this.world.box.periodic[2])
      throw new InputError("a two-dimensional box must be periodic along z");
    this.atomStyle = checkChoice(options.atomStyle ?? "atomic", "the atom style", ATOM_STYLES);
    declareStyleColumns(this.world.atoms, this.atomStyle);
    this.seed = resolveSeed(options);
    this.onWarning = options.onWarning;
    // Powers of a length in metres or centimetres can leave the range of a float.
    const fitsFloats = units.name !== "si" && units.name !== "cgs";
    const isMixed = resolvePrecision(options) === "mixed" && fitsFloats && backend.kind === "native";
    const usable = backend.kind === "gpu" && !fitsFloats ? ({ kind: "js", name: "js" } as const) : backend;
    this.isSinglePrecision = isMixed || usable.kind === "gpu";
    if (usable.kind === "gpu" && options.precision !== undefined && resolvePrecision(options) === "double")
      this.warn("GPU.js finds pair forces in single precision; for double, use the native or js back end");
    this.driver = new Driver(this.world, usable, isMixed, (text, key) => this.warn(text, key));
  }

  static async create(options: SystemOptions & EngineOptions): Promise<Simulation> {
    const backend = await chooseEngineBackend(options);
    const simulation = new Simulation(options, backend);
    if (backend.fallbackNotice) simulation.warn(backend.fallbackNotice);
    return simulation;
  }

  get pair(): Part | undefined {
    return this.terms.pair;
  }
  get kspace(): Kspace | undefined {
    return this.terms.kspace;
  }
  get bonded(): ReadonlyMap<TermKind, BondedForces> {
    return this.terms.bonded;
  }
  get fixes(): ReadonlyMap<string, Part> {
    return this.terms.fixes;
  }

  /** The force terms and fixes, in the order in which they act. */
  get parts(): Part[] {
    const { pair, kspace, bonded, fixes } = this.terms;
    const rank = (fix: Part) => (fix.isConstraint ? 2 : fix.followsIntegrators ? 1 : 0);
    const ordered = [...fixes.values()].sort((a, b) => rank(a) - rank(b));
    return [pair, pair?.companion, ...bonded.values(), kspace, ...ordered].filter((part) => part !== undefined);
  }

  /** Says it once. Warnings with the same `key` count as the same. */
  warn(text: string, key = text): void {
    if (this.warned.has(key)) return;
    this.warned.add(key);
    this.warnings.push(text);
    this.onWarning?.(text);
  }

  /** Makes a change to the world, between runs or from an action. The back end starts again from what it leaves. */
  edit<T>(change: (world: World) => T): T {
    this.driver.release();
    this.canResume &&= this.isRunning;
    return change(this.world);
  }

  /** As `edit`, for a change after which the last energies no longer hold. */
  alter<T>(change: (world: World) => T): T {
    const result = this.edit(change);
    if (!this.isRunning) this.world.tally = new Tally();
    return result;
  }

  /** Adds atoms with the next ids, and returns the row of the first. */
  addAtoms(atoms: NewAtoms): number {
    return this.alter((world) => {
      const first = addAtoms(world, atoms);
      extendOrigins(world, first);
      return first;
    });
  }

  setMass(type: number, mass: number): void {
    checkNumber(type, "the atom type", { integer: true, min: 1, max: this.world.typeCount });
    if (this.atomStyle === "sphere")
      throw new InputError("spheres have masses of their own; set their density instead");
    this.edit(({ typeMasses, atoms }) => {
      typeMasses[type] = checkNumber(mass, "the mass", { above: 0 });
      for (const [row, own] of atoms.type.entries()) if (own === type) atoms.mass[row] = mass;
    });
  }

  setTimestep(dt: number): void {
    const { world } = this;
    if (checkNumber(dt, "the time step", { above: 0 }) === world.dt) return;
    world.anchor = { step: world.step, time: world.time };
    world.dt = dt;
    this.canResume &&= this.isRunning;
  }

  /** Renumbers the present step. Going forward adds the skipped steps to the time; going back sets it to 0. */
  resetStep(step: number, time?: number): void {
    checkNumber(step, "the step", { integer: true, min: 0, max: Number.MAX_SAFE_INTEGER });
    this.edit((world) => {
      world.anchor = { step, time: time ?? (step < world.step ? 0 : world.timeAt(step)) };
      world.step = step;
    });
  }

  setPair(pair: Part | undefined): void {
    this.alter(() => Object.assign(this.terms, { pair }));
  }

  setKspace(kspace: Kspace | undefined): void {
    this.alter(() => Object.assign(this.terms, { kspace }));
  }

  /** Sets the law for bonds, angles, dihedrals or impropers. The name of a kind alone removes its law. */
  setBonded(forces: BondedForces | TermKind): void {
    this.alter(() =>
      typeof forces === "string" ? this.terms.bonded.delete(forces) : this.terms.bonded.set(forces.kind, forces),
    );
  }

  /** A fix with the same id is replaced, in its place in the order. */
  addFix(id: string, fix: Part): void {
    this.driver.release();
    this.terms.fixes.get(id)?.detach?.(this);
    this.terms.fixes.set(id, fix);
    fix.attach?.(this, id);
  }

  /** Unlike `computes.set`, this also serves those that remember where the atoms are now. */
  addCompute(id: string, compute: Compute): void {
    this.computes.get(id)?.detach?.(this);
    this.computes.set(id, compute);
    compute.attach?.(this, id);
  }

  removeCompute(id: string): void {
    this.computes.get(id)?.detach?.(this);
    if (!this.computes.delete(id)) throw new InputError(`there is no compute ${quote(id)}`);
  }

  /** For an action or an observer: ends the run on the present step. */
  halt(): void {
    this.isHalted = true;
  }

  /** @internal A part that takes the place of another starts from its saved state, less the entries named. */
  handOver(from: Part, to: Part, dropped: readonly string[] = []): void {
    const kept = Object.entries(this.driver.stateOf(from) ?? {}).filter(([name]) => !dropped.includes(name));
    if (kept.length > 0) this.driver.states.set(to, Object.fromEntries(kept));
  }

  /** @internal What the next kernel of a part starts from. Call it while the part is prepared, or inside `edit`. */
  setState(part: Part, state: Values): void {
    this.driver.states.set(part, state);
  }

  removeFix(id: string): void {
    this.driver.release();
    this.terms.fixes.get(id)?.detach?.(this);
    if (!this.terms.fixes.delete(id)) throw new InputError(`there is no fix ${quote(id)}`);
  }

  /** The totals on the last step of the last run, or on the present step if called from an observer. */
  thermo(): Thermo {
    return measureThermo(this);
  }

  /**
   * What the kernel of a part answers. It can be asked from the opening of a run until the next `edit`.
   * @deprecated For the engine itself. A part reports through `scalar`, `vector` and `perAtom`.
   */
  query(part: Part, question: string): Values {
    return this.driver.query(part, question);
  }

  /** @deprecated For the engine itself. `writeRestart` saves the states of all parts. */
  stateOf(part: Part): Values | undefined {
    return this.driver.stateOf(part);
  }

  /**
   * Finds what the constraints hold, which the degrees of freedom depend on.
   * @deprecated For the engine itself. `check` and `run` do this.
   */
  prepareConstraints(): void {
    for (const list of Object.values(this.world.topology.terms)) list.held = undefined;
    for (const fix of this.fixes.values()) if (fix.isConstraint) fix.prepare?.(this);
  }

  /** Does all the checks of a run, and nothing else. */
  check(isMinimizing = false): void {
    this.driver.release();
    const fixes = [...this.fixes.values()];
    const obstacle = isMinimizing
      ? [this.pair, ...fixes.filter((fix) => fix.isConstraint)].find((part) => part && !part.isConservative)
      : undefined;
    if (obstacle)
      throw new InputError(`the energy cannot be minimised with ${obstacle.style}; minimise before it is set`);
    checkSystem(this, isMinimizing ? undefined : fixes.filter((fix) => fix.integrates));
    this.prepareConstraints();
    const keys = this.savedKeys();
    if (this.world.atoms.has(BODY_MASS)) this.world.atoms.real(BODY_MASS).fill(0);
    // The pair style needs the splitting of the Ewald sum, rigid bodies the flow of the box, and thermostats both.
    for (const part of new Set([
      ...(this.kspace ? [this.kspace] : []),
      ...fixes.filter((fix) => fix.style === "deform"),
      ...fixes.filter((fix) => fix.bodyColumn),
      ...this.parts.filter((own) => !own.isConstraint),
    ])) {
      const saved = this.restored.parts[keys.get(part) ?? ""];
      delete this.restored.parts[keys.get(part) ?? ""];
      if (saved?.kernel) this.driver.states.set(part, saved.kernel);
      part.prepare?.(this, saved?.action);
    }
  }

  async run(steps: number, options: RunOptions = {}): Promise<RunResult> {
    const { world, driver } = this;
    const lastStep = world.step + checkNumber(steps, "the number of steps", { integer: true, min: 0, max: 2 ** 50 });
    const [started, builds] = [performance.now(), driver.builds];
    await this.whileRunning(async () => {
      world.firstStep = checkNumber(options.start ?? world.step, "the start of the ramps", {
        integer: true,
        max: world.step,
      });
      world.lastStep = checkNumber(options.stop ?? lastStep, "the end of the ramps", { integer: true, min: lastStep });
      this.check();
      driver.use(this.parts);
      const { digest } = this.restored;
      this.restored.digest = undefined;
      this.canResume = true;
      await runSteps(
        this,
        driver,
        digest !== undefined && digest === driver.digest() ? "resume" : "fresh",
        lastStep,
        options,
      );
    });
    return {
      steps: steps - (lastStep - world.step),
      seconds: (performance.now() - started) / 1000,
      listBuilds: driver.builds - builds,
      backend: driver.backendName,
    };
  }

  /** Lowers the potential energy. Of the fixes, only those that have an energy or hold atoms still take part. */
  minimize(options: MinimizeOptions = {}): Promise<MinimizeResult> {
    return this.whileRunning(() => {
      const { world } = this;
      [world.firstStep, world.lastStep] = [world.step, world.step + resolveMinimize(options).maxIterations];
      this.check(true);
      const pushing = [...this.fixes.values()].find(
        (fix) => !fix.isConservative && !fix.integrates && fix.js && !fix.exertsNoForce && fix.style !== "langevin",
      );
      if ([...this.fixes.values()].some((fix) => fix.bodyColumn))
        this.warn("a minimisation moves the atoms of rigid bodies freely, so the bodies lose their shape");
      if (pushing) this.warn(`fix ${pushing.style} has no energy, so the minimisation leaves it out`);
      this.canResume = false;
      this.driver.use(this.parts.filter((part) => part.isConservative));
      return minimize(this, this.driver, options);
    });
  }

  /** Writes the whole state atomically. `notes` is any JSON, and comes back from `readRestart`. */
  writeRestart(path: string, notes?: unknown): Promise<void> {
    const parts: Record<string, SavedPart> = { ...this.restored.parts };
    for (const [part, key] of this.savedKeys())
      parts[key] ??= { kernel: this.stateOf(part), action: part.action?.save?.() };
    return writeRestart(path, this, {
      parts,
      digest: this.canResume ? this.driver.digest() : this.restored.digest,
      notes,
    });
  }

  /**
   * Hands the states of a restart file to the parts of the same id and style, when they next run.
   * @deprecated For the engine itself. `readRestart` does this.
   */
  restoreParts({ parts, digest }: Pick<Restart, "parts" | "digest">): void {
    this.edit(() => Object.assign(this.restored, { parts: { ...parts }, digest }));
    this.isJustRestored = true;
  }

  /** Frees the back end's threads and memory now, rather than at garbage collection. The simulation can run again. */
  close(): void {
    this.driver.release();
  }

  private savedKeys(): Map<Part, string> {
    const named: [string, Part | undefined][] = [
      ["pair", this.pair],
      ["kspace", this.kspace],
      ...[...this.fixes].map(([id, fix]): [string, Part] => [`fix ${id}`, fix]),
    ];
    return new Map(named.flatMap(([name, part]) => (part ? [[part, `${name} ${part.style}`] as const] : [])));
  }

  private async whileRunning<T>(work: () => Promise<T>): Promise<T> {
    if (this.isRunning) throw new InputError("the simulation is already running; await each run before the next");
    this.isRunning = true;
    this.isHalted = this.isJustRestored = false;
    this.world.runStep = this.world.step;
    try {
      return await work();
    } catch (error) {
      // An abort stops between steps and leaves the engine open. A failure closes it.
      this.canResume &&= this.driver.isOpen;
      throw error;
    } finally {
      this.isRunning = false;
    }
  }
}
