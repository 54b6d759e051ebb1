// The dynamics of one mixture. Each stage goes from a state to a state with a simulation of its own, so that a run
// gives the same digits wherever it was interrupted.
import type { Backend } from "../backend/choose.js";
import { type Cell, cellVolume, orthogonalCell } from "../core/cell.js";
import { ComputeError } from "../core/errors.js";
import { randomStream } from "../core/random.js";
import { cellRescaling } from "../dynamics/fixes/cell-rescaling.js";
import { imposedForce } from "../dynamics/fixes/imposed.js";
import { langevin } from "../dynamics/fixes/langevin.js";
import { nve } from "../dynamics/fixes/nve.js";
import { buildSimulation } from "../dynamics/molecular/build.js";
import { eachMolecule, type MolecularTopology, type Molecule } from "../dynamics/molecular/model.js";
import { meshFor, resolveSettings } from "../dynamics/molecular/settings.js";
import { every } from "../dynamics/output/observer.js";
import { defineGroup } from "../dynamics/setup/change-atoms.js";
import type { Simulation } from "../dynamics/simulation.js";
import type { World } from "../dynamics/world.js";
import { fillBox } from "./fill.js";
import { type Conditions, type Mixture, topologyOf } from "./recipe.js";

export interface State {
  readonly step: number;
  readonly x: Float64Array;
  readonly v?: Float64Array;
  readonly image?: Int32Array;
  readonly cell?: Cell;
}

export interface Frame {
  /** x, y, z of each atom. Every molecule is whole, with its first atom in or beside the cell. */
  readonly positionsA: Float64Array;
  readonly cell?: Cell;
}

export interface Equilibration {
  readonly heatSteps: number;
  readonly densitySteps: number;
  readonly equilibrationSteps: number;
}

export interface Resources {
  readonly backend: Backend;
  readonly seed: number;
  readonly signal?: AbortSignal;
  /** Told of the steps since it was last called. */
  onSteps(steps: number, stage: string): void;
}

interface Stage {
  readonly name: string;
  readonly steps: number;
  readonly frictionTimeFs: number;
  readonly startK?: number;
  /** Without it the volume is constant. */
  readonly pressureAtm?: number;
}

const FRICTION_TIME_FS = { quick: 100, gentle: 1000 };
/** The mean volume of the pure solvent is the largest noise of a free energy, so the volume is made to wander fast. */
const BAROSTAT = { dampingTimeFs: 400, intervalFs: 20 };
const WATER_COMPRESSIBILITY_PER_ATM = 4.5e-5;
/** Squeezes a loosely filled box to a liquid within picoseconds. */
const COMPRESSION = { pressureAtm: 3000, steps: 100, mostRounds: 200, slack: 1.05 };
/** In kcal/mol/Å². Constraints have no energy, so these take their place in the minimisation. */
const SPRING = 500;
const MINIMIZATION = { maxIterations: 60, maxEvaluations: 150, maxMove: 0.2 };
const MESH_SPACING_PER_CUTOFF = 0.105;
/**
 * Lists are rebuilt by the clock, at 300 K and sooner when hotter. The few pairs that cross the skin meanwhile get only
 * to where both forces have faded, which by estimate moves the pressure by under 1 atm.
 */
const LISTS = { skinA: 0.8, lifeFs: 80 };
/** Fewer atoms a thread than this lose more at the barriers than they gain. */
const ATOMS_PER_THREAD = 350;
/** A liquid that has swollen by this much has boiled. */
const MOST_EXPANSION = 2;

/** The groups of a box with a rigid solute. The barostat moves that as a whole, like any other molecule. */
const [STILL, MOVING] = ["still", "moving"];

function withSprings(model: Molecule): Molecule {
  const springs = model.constraints.map(({ atoms, lengthA }) => ({
    group: "bonds" as const,
    atoms,
    coefficients: [SPRING, lengthA],
  }));
  return { ...model, terms: [...model.terms, ...springs], constraints: [] };
}

/** The forces of all runs in a liquid, and the mesh for a cube of this volume. */
export function liquidSettings({ cutoffA, switchesForce }: Conditions, volumeA3: number) {
  const meshSize = meshFor(orthogonalCell(Math.cbrt(volumeA3)), MESH_SPACING_PER_CUTOFF * cutoffA);
  const lennardJones = switchesForce
    ? ({ vdwModifier: "force-switch", switchA: (5 * cutoffA) / 6, dispersionCorrection: false } as const)
    : ({ vdwModifier: "potential-switch", switchA: 0.9 * cutoffA, dispersionCorrection: true } as const);
  return { cutoffA, ...lennardJones, ewaldTolerance: 1e-5, pmeOrder: 4, meshSize };
}

export class Sampler {
  private readonly topology: MolecularTopology;
  private readonly seed: number;

  /** `label` keeps the random numbers of one run apart from those of another with the same seed. */
  constructor(
    private readonly mixture: Mixture,
    readonly conditions: Conditions,
    label: string,
    private readonly resources: Resources,
  ) {
    const [first, ...rest] = mixture.components;
    const components = mixture.isRigid
      ? [{ ...first, model: { ...first.model, constraints: [] } }, ...rest]
      : mixture.components;
    this.topology = topologyOf({ ...mixture, components });
    this.seed = randomStream(resources.seed, label).uint32();
  }

  /** Fills the box, minimises, heats, settles the density and equilibrates. */
  async prepare({ heatSteps, densitySteps, equilibrationSteps }: Equilibration): Promise<State> {
    const { volumeA3 = Infinity } = this.mixture;
    const [{ pressureAtm }, { quick }] = [this.conditions, FRICTION_TIME_FS];
    let state = await this.minimize(await this.fill());
    state = await this.advance(state, {
      name: "heating",
      steps: heatSteps,
      frictionTimeFs: quick,
      startK: 0,
    });
    const isLoose = () => state.cell && cellVolume(state.cell) > COMPRESSION.slack * volumeA3;
    for (let round = 0; round < COMPRESSION.mostRounds && isLoose(); round++)
      state = await this.advance(state, { name: "compressing", frictionTimeFs: quick, ...COMPRESSION });
    state = await this.advance(state, {
      name: "settling the density",
      steps: densitySteps,
      frictionTimeFs: quick,
      pressureAtm,
    });
    return this.advance(state, this.production("equilibrating", equilibrationSteps));
  }

  /** Takes `count` frames, `interval` steps apart. `onEnd` sees the simulation before it closes. */
  async sample(
    from: State,
    count: number,
    interval: number,
    onEnd?: (frames: Frame[], simulation: Simulation) => Promise<void>,
  ) {
    const frames: Frame[] = [];
    // Frames fall on multiples of the interval.
    const start = { ...from, step: Math.ceil(from.step / interval) * interval };
    const observer = every(interval, ({ world }) => {
      if (world.step > start.step) frames.push(this.frameOf(world));
    });
    const state = await this.advance(start, this.production("sampling", count * interval), async (simulation, run) => {
      simulation.observers.set("frames", Object.assign(observer, { needsEnergy: false }));
      await run();
      await onEnd?.(frames, simulation);
    });
    return { state, frames };
  }

  private production(name: string, steps: number): Stage {
    return { name, steps, frictionTimeFs: FRICTION_TIME_FS.gentle, pressureAtm: this.conditions.pressureAtm };
  }

  private async fill(): Promise<State> {
    const { components, volumeA3 } = this.mixture;
    if (volumeA3 === undefined) return { step: 0, x: components[0].shapeA };
    const { positionsA, edgeA } = await fillBox(
      components,
      volumeA3,
      randomStream(this.seed, "fill"),
      this.resources.signal,
    );
    return { step: 0, x: positionsA, cell: orthogonalCell(edgeA) };
  }

  private open({ step, x, v, image, cell }: State, topology = this.topology): Simulation {
    const { volumeA3 = 0 } = this.mixture;
    if (cell) this.checkCell(cell);
    const settings = resolveSettings({ ...liquidSettings(this.conditions, volumeA3), vacuum: !cell }, cell);
    const { backend } = this.resources;
    const threads = Math.max(1, Math.floor(x.length / 3 / ATOMS_PER_THREAD));
    const simulation = buildSimulation(
      topology,
      x,
      settings,
      { seed: this.seed, precision: cell ? "mixed" : "double" },
      backend.kind === "native" ? { ...backend, threads: Math.min(backend.threads, threads) } : backend,
    );
    for (const part of this.mixture.moreForces ?? []) simulation.addFix(part.style, part);
    const { timestepFs, temperatureK } = this.conditions;
    simulation.setTimestep(timestepFs);
    simulation.resetStep(step);
    simulation.edit(({ atoms, neighbor }) => {
      atoms.v.set(v ?? []);
      atoms.image.set(image ?? []);
      const lifeFs = LISTS.lifeFs * Math.sqrt(300 / Math.max(300, temperatureK));
      const everyStep = Math.floor(lifeFs / timestepFs);
      // In a vacuum every pair is in the list for good.
      Object.assign(neighbor, cell ? { skin: LISTS.skinA, every: everyStep, check: false } : { skin: 1e4 });
    });
    if (this.mixture.isRigid) {
      const isStill = (row: number) => row < topology.molecules[0].type.atoms.length;
      defineGroup(simulation, STILL, isStill);
      defineGroup(simulation, MOVING, (row) => !isStill(row));
    }
    return simulation;
  }

  private checkCell({ lx }: Cell): void {
    if (lx < 2 * this.conditions.cutoffA)
      throw new ComputeError(`the box has shrunk to ${lx.toFixed(1)} Å, under twice the cut-off; ask for a larger one`);
  }

  private async minimize(state: State): Promise<State> {
    const molecules = this.topology.molecules.map((one) => ({ ...one, model: withSprings(one.model) }));
    const simulation = this.open(state, { ...this.topology, molecules });
    if (this.mixture.isRigid) simulation.addFix("hold", imposedForce({ force: [0, 0, 0], mode: "set", group: STILL }));
    await simulation.minimize({ ...MINIMIZATION, signal: this.resources.signal }).finally(() => simulation.close());
    return { ...this.stateOf(simulation.world), step: 0 };
  }

  private async advance(
    state: State,
    stage: Stage,
    around = (_: Simulation, run: () => Promise<unknown>) => run(),
  ): Promise<State> {
    const { temperatureK, pressureAtm, timestepFs } = this.conditions;
    const simulation = this.open(state);
    const group = this.mixture.isRigid ? MOVING : undefined;
    simulation.addFix("move", nve({ group }));
    if (state.cell && stage.pressureAtm !== undefined) {
      const barostat = cellRescaling({
        temperature: temperatureK,
        pressure: stage.pressureAtm,
        dampingTime: BAROSTAT.dampingTimeFs,
        compressibility: WATER_COMPRESSIBILITY_PER_ATM,
        interval: Math.ceil(BAROSTAT.intervalFs / timestepFs),
      });
      simulation.addFix("barostat", barostat);
    }
    const temperature = stage.startK === undefined ? temperatureK : ([stage.startK, temperatureK] as const);
    simulation.addFix("thermostat", langevin({ temperature, dampingTime: stage.frictionTimeFs, gjf: true, group }));
    let told = 0;
    const tell = ({ fraction }: { fraction: number }) => {
      this.resources.onSteps(fraction * stage.steps - told, stage.name);
      told = fraction * stage.steps;
    };
    const run = () => simulation.run(stage.steps, { signal: this.resources.signal, onProgress: tell });
    await around(simulation, run).finally(() => simulation.close());
    tell({ fraction: 1 });
    const next = this.stateOf(simulation.world);
    const hasSettled = stage.frictionTimeFs === FRICTION_TIME_FS.gentle;
    if (hasSettled && next.cell && cellVolume(next.cell) > MOST_EXPANSION * (this.mixture.volumeA3 ?? 0))
      throw new ComputeError(
        `the solvent is not a liquid at ${temperatureK} K and ${pressureAtm} atm: its volume has doubled`,
      );
    return next;
  }

  private cellOf({ box }: World): Cell | undefined {
    return this.mixture.volumeA3 === undefined ? undefined : orthogonalCell(box.lengths[0]);
  }

  private stateOf(world: World): State {
    const { x, v, image } = world.atoms;
    return { step: world.step, x, v, image, cell: this.cellOf(world) };
  }

  private frameOf(world: World): Frame {
    const [{ x, image }, cell] = [world.atoms, this.cellOf(world)];
    // A lone molecule wanders off, to where single precision would blur it.
    if (!cell) return { positionsA: x.map((along, k) => along - x[k % 3]) };
    this.checkCell(cell);
    const positionsA = x.slice();
    for (const { type, first } of eachMolecule(this.topology))
      for (let k = 3 * first + 3; k < 3 * (first + type.atoms.length); k++)
        positionsA[k] += (image[k] - image[3 * first + (k % 3)]) * cell.lx;
    return { positionsA, cell };
  }
}
