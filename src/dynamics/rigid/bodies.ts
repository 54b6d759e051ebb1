import { createHash } from "node:crypto";
import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { randomStream } from "../../core/random.js";
import { sum } from "../../core/statistics.js";
import { addScaled, dot, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { asText } from "../engine/members.js";
import { type Ramp, RampSignal } from "../fixes/ramp.js";
import type { Gravity } from "../granular/fixes.js";
import { BODY_MASS } from "../granular/spheres.js";
import type { Action, Kernel, KernelInput, Part, Signal, Values } from "../part.js";
import { massMean } from "../setup/mass-mean.js";
import type { MoleculeTemplate } from "../setup/molecules.js";
import type { Simulation } from "../simulation.js";
import { temperatureOf } from "../thermo.js";
import type { World } from "../world.js";
import { areAlike, assemble, type BodyChoice, numberBodies, setArms, wholeMembers } from "./assemble.js";
import { type Body, bodyOf, givenBody, lostFreedom, pack, spinOf, unpack } from "./body.js";
import { columnsOf, imageOf, type RigidSettings, rigidKernel, rowsByBody } from "./kernel.js";
import { type Rotation, rotate, rotateBack } from "./rotation.js";

/** Which atoms make the bodies, and what acts on them, in the simulation's units. */
export interface RigidOptions {
  /** It is read when the fix is added. */
  readonly bodies: BodyChoice;
  /** Only its atoms are in bodies. */
  readonly group?: string;
  /** Friction and random forces on each body as a whole. The seed is joined with the simulation's. */
  readonly langevin?: { readonly temperature: Ramp; readonly dampingTime: number; readonly seed?: number };
  /** Pulls on the mass of each body, which a template may make other than that of its atoms. It should be `disabled`. */
  readonly gravity?: Gravity;
  /** Switches x, y and z of the force or the torque on or off, for these bodies from 1, or for all. Later entries win. */
  readonly switches?: readonly {
    readonly bodies?: readonly number[];
    readonly force?: readonly boolean[];
    readonly torque?: readonly boolean[];
  }[];
  /** False keeps the bodies as they are from run to run, whatever is done to their atoms. */
  readonly followsAtoms?: boolean;
}

/** A copy of a template that has just been added: its first row, and how it was turned. */
export interface NewBody {
  readonly first: number;
  readonly template: MoleculeTemplate;
  readonly rotation: Rotation;
}

function fingerprintOf({ atoms }: World, name: string): Float64Array {
  const hash = createHash("sha256");
  for (const column of ["x", "v", "mass", "radius", "omega", columnsOf(name).body])
    if (atoms.has(column)) hash.update(atoms.column(column));
  return Float64Array.of(hash.digest().readUIntBE(0, 6));
}

/**
 * `fix rigid` and its kin: moves sets of atoms or spheres as rigid bodies. Its scalar is their temperature. Its array
 * has a row for each: x, y and z of the centre of mass, its velocity, the force, the torque, and the image flags.
 */
export class RigidBodies implements Part {
  /** All of LAMMPS's forms of it are the same here. */
  readonly style = "rigid";
  readonly integrates: string;
  readonly signals: readonly Signal[];
  readonly counts = { virial: true };
  readonly arrayWidth = 15;
  /** @internal Forces of fixes that were added later are left out. */
  sumsEarly = false;
  readonly action: Action = {
    nextStep: () => Infinity,
    act() {},
    save: (): Values => (this.owner ? { fingerprint: fingerprintOf(this.owner.world, this.name) } : {}),
  };
  private readonly temperature: RampSignal;
  private owner?: Simulation;
  private name = "";
  private isNumberedAnew = true;
  /** As of the last run or insertion: only their shapes are read. */
  private shapes: readonly Body[] = [];

  constructor(readonly options: RigidOptions) {
    checkKeys(options, "rigid option", ["bodies", "group", "langevin", "gravity", "switches", "followsAtoms"]);
    const { bodies, langevin, gravity } = options;
    if (
      bodies !== "single" &&
      bodies !== "molecule" &&
      !(bodies instanceof Object && ("groups" in bodies || "numbers" in bodies))
    )
      throw new InputError("the bodies are single, molecule, { groups } or { numbers }");
    if (langevin) checkNumber(langevin.dampingTime, "the damping time", { above: 0 });
    this.integrates = options.group ?? "all";
    this.temperature = new RampSignal(langevin?.temperature ?? 0, "the temperature", { min: 0 });
    this.signals = [...(gravity?.signals ?? [0, 1, 2].map(() => ({ at: () => 0 }))), this.temperature];
  }

  /** @internal */
  get bodyColumn(): string {
    return columnsOf(this.name).body;
  }

  attach(simulation: Simulation, id: string): void {
    [this.owner, this.name] = [simulation, encodeURIComponent(id)];
    const [{ atoms }, { body, arm, virial }] = [simulation.world, columnsOf(this.name)];
    const numbers = numberBodies(simulation.world, this.options.bodies, this.integrates);
    simulation.edit(() => {
      // Bodies that come from a restart file keep their numbers, and so their states.
      this.isNumberedAnew = !(simulation.isJustRestored && atoms.has(body) && areAlike(numbers, atoms.integer(body)));
      atoms.declare(body, { width: 1, isInteger: true, isConstant: true });
      atoms.declare(arm, { width: 3, isConstant: true });
      atoms.declare(virial, { width: 6 });
      if (atoms.has("radius")) atoms.declare(BODY_MASS, { width: 1, isConstant: true });
      if (!this.isNumberedAnew) return;
      atoms.integer(body).set(numbers);
      atoms.real(virial).fill(0);
    });
  }

  detach(simulation: Simulation): void {
    simulation.edit(({ atoms }) => {
      for (const column of Object.values(columnsOf(this.name))) atoms.layouts.delete(column);
    });
  }

  prepare(simulation: Simulation, state?: Values): void {
    const { world } = simulation;
    this.checkCompany(simulation);
    this.temperature.bind(world);
    const old = this.isNumberedAnew ? [] : unpack(simulation.stateOf(this));
    const isUntouched = state?.fingerprint?.[0] === fingerprintOf(world, this.name)[0];
    this.keep(simulation, assemble(simulation, this.name, old, !isUntouched && (this.options.followsAtoms ?? true)));
    this.isNumberedAnew = false;
    this.settingsIn(simulation);
  }

  /** @internal Makes a body of each of these molecules. */
  adopt(simulation: Simulation, added: readonly NewBody[]): void {
    simulation.edit((world) => {
      const bodies = unpack(simulation.stateOf(this));
      for (const { first, template, rotation } of added) {
        const rival = [...simulation.fixes.values()].find(
          (fix) => fix.integrates && !fix.bodyColumn && world.atoms.mask[first] & world.groupBit(fix.integrates),
        );
        if (rival)
          throw new InputError(`the molecules that are inserted as rigid bodies are moved by fix ${rival.style} too`);
        const rows = template.types.map((_, k) => first + k);
        const [members, { body: given }] = [wholeMembers(world, rows), template];
        const centre =
          given?.centre &&
          addScaled(
            members[0].position,
            rotate(rotation, subtract(vectorAt(given.centre, 0), template.positions[0])),
            1,
          );
        const body = given ? givenBody(members, { ...given, centre, rotation }) : bodyOf(members);
        if (!(body.mass > 0) || body.moments.some((moment) => moment < 0))
          throw new InputError("the mass of a molecule must be positive, and no moment of its inertia negative");
        const weight = scale(this.options.gravity?.at(world.step) ?? [0, 0, 0], body.mass);
        body.force = rows.reduce((force, row) => addScaled(force, vectorAt(world.atoms.f, row), 1), weight);
        world.atoms.integer(this.bodyColumn).fill(bodies.push(body), first, first + rows.length);
        setArms(world, this.name, body, rows, members);
      }
      this.keep(simulation, bodies);
    });
  }

  /** As in LAMMPS, it is 0 until the first run, so that velocities drawn before that leave the bodies at their temperature. */
  removedFreedom({ atoms, dimension }: World, groupBit: number): number {
    const [{ mask }, numbers] = [atoms, atoms.integer(this.bodyColumn)];
    const radius = atoms.has("radius") ? atoms.real("radius") : undefined;
    const [all, inside, spheres] = [0, 1, 2].map(() => new Int32Array(this.shapes.length + 1));
    for (let row = 0; row < numbers.length; row++) {
      all[numbers[row]]++;
      if (mask[row] & groupBit) inside[numbers[row]]++;
      if (radius?.[row]) spheres[numbers[row]]++;
    }
    let removed = 0;
    for (const [index, body] of this.shapes.entries()) {
      const k = index + 1;
      if (inside[k] > 0 && inside[k] === all[k]) removed += lostFreedom(body, all[k], spheres[k], dimension);
      else if (inside[k] > 0)
        this.owner?.warn("a temperature takes in only part of a rigid body, so it counts too many degrees of freedom");
    }
    return removed;
  }

  /** Takes from each body its velocity, or its rotation. */
  stop(simulation: Simulation, motion: "linear" | "angular"): void {
    if (this.options.followsAtoms === false) throw new InputError("bodies with reinit no keep their own velocities");
    simulation.edit((world) => {
      const { atoms } = world;
      for (const rows of rowsByBody(atoms, this.name)) {
        const mean = massMean(world, atoms.v, rows);
        for (const row of rows) {
          atoms.v.set(motion === "linear" ? subtract(vectorAt(atoms.v, row), mean) : mean, 3 * row);
          if (motion === "angular" && atoms.has("omega")) atoms.real("omega").fill(0, 3 * row, 3 * row + 3);
        }
      }
    });
  }

  /** Of the motion of the centres of mass, and of the rotation about them. */
  kineticEnergies(simulation: Simulation): { translation: number; rotation: number } {
    const bodies = this.present(simulation).map(({ body }) => body);
    const half = simulation.world.units.mv2ToEnergy / 2;
    return {
      translation: half * sum(bodies.map(({ mass, velocity }) => mass * dot(velocity, velocity))),
      rotation: half * sum(bodies.map((body) => dot(body.momentum, spinOf(body)))),
    };
  }

  scalar(simulation: Simulation): number {
    const [{ world }, { free }] = [simulation, this.settingsIn(simulation)];
    let [twiceKinetic, freedom] = [0, 0];
    for (const { body, index } of this.present(simulation)) {
      const momentum = rotateBack(body.rotation, body.momentum);
      for (let k = 0; k < 3; k++) {
        const moves = k < world.dimension && free[6 * index + k] !== 0;
        const turns = (world.dimension === 3 || k === 2) && body.moments[k] > 0 && free[6 * index + 3 + k] !== 0;
        twiceKinetic +=
          (moves ? body.mass * body.velocity[k] ** 2 : 0) + (turns ? momentum[k] ** 2 / body.moments[k] : 0);
        freedom += Number(moves) + Number(turns);
      }
    }
    return temperatureOf(world, twiceKinetic * world.units.mv2ToEnergy, freedom);
  }

  array(simulation: Simulation): Float64Array[] {
    const { atoms, box } = simulation.world;
    const table = this.present(simulation).map(({ body, rows: [row] }) => {
      const image: Vector3 = imageOf(
        box,
        body,
        vectorAt(atoms.real(columnsOf(this.name).arm), row),
        vectorAt(atoms.x, row),
      );
      return [
        body.centre,
        body.velocity,
        body.force,
        body.torque,
        addScaled(image, vectorAt(atoms.image, row), 1),
      ].flat();
    });
    return Array.from({ length: this.arrayWidth }, (_, column) => Float64Array.from(table, (row) => row[column]));
  }

  js(input: KernelInput): Kernel {
    return rigidKernel(input, this.name, this.settingsIn(this.owner as Simulation));
  }

  native() {
    return {
      kind: "rigid bodies",
      settings: { ...this.settingsIn(this.owner as Simulation), name: asText(this.name) },
    };
  }

  /** The bodies that still have atoms. */
  private present(simulation: Simulation) {
    const bodies = unpack(simulation.stateOf(this));
    const rows = rowsByBody(simulation.world.atoms, this.name, bodies.length);
    return bodies.map((body, index) => ({ body, index, rows: rows[index] })).filter((own) => own.rows.length > 0);
  }

  private keep(simulation: Simulation, bodies: readonly Body[]): void {
    const { atoms } = simulation.world;
    this.shapes = bodies;
    simulation.setState(this, pack(bodies));
    if (!atoms.has(BODY_MASS)) return;
    const masses = atoms.real(BODY_MASS);
    for (const [row, number] of atoms.integer(this.bodyColumn).entries())
      if (number > 0) masses[row] = bodies[number - 1].mass;
  }

  private checkCompany(simulation: Simulation): void {
    const [fixes, { world }] = [[...simulation.fixes.values()], simulation];
    const numbers = world.atoms.integer(this.bodyColumn);
    const early = fixes.slice(0, fixes.indexOf(this)).find((fix) => fix.needsVirial && fix.integrates);
    if (early) throw new InputError(`rigid bodies must be added before ${early.style}, which needs their virial`);
    if (this.options.gravity && !this.options.gravity.isDisabled)
      simulation.warn("gravity pulls on the rigid bodies and on their atoms too; disable it for the atoms");
    for (const { style, resetsVelocities, thermometer } of fixes) {
      if (resetsVelocities && thermometer && world.rowsIn(thermometer.group).some((row) => numbers[row] > 0))
        simulation.warn(`fix ${style} cannot change the velocities of rigid bodies; use langevin for them`);
      if (style === "wall/reflect") simulation.warn("a reflecting wall does not turn rigid bodies back");
    }
  }

  private settingsIn({ seed }: Simulation): RigidSettings {
    const { langevin, switches = [] } = this.options;
    const count = switches.length > 0 ? this.shapes.length : 0;
    const free = new Array<number>(6 * count).fill(1);
    for (const { bodies, force = [], torque = [] } of switches) {
      for (const number of bodies ?? this.shapes.map((_, k) => k + 1)) {
        if (count > 0) checkNumber(number, "the body", { integer: true, min: 1, max: count });
        for (const [k, isOn] of force.slice(0, 3).entries()) free[6 * (number - 1) + k] = Number(isOn);
        for (const [k, isOn] of torque.slice(0, 3).entries()) free[6 * (number - 1) + 3 + k] = Number(isOn);
      }
    }
    return {
      ...{ free: free.slice(0, 6 * count), dampingTime: langevin?.dampingTime ?? 0 },
      key: randomStream(seed, `rigid ${langevin?.seed ?? 1}`).uint32() | 0,
      ...{ sumsEarly: this.sumsEarly, countsVirial: this.counts.virial },
    };
  }
}
