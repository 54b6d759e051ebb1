import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import { BOX_ENTRIES } from "../box.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import { tailOf } from "../thermo.js";
import { type Probe, Thermometer } from "../thermometer.js";
import type { World } from "../world.js";
import { type NoseHooverSettings, noseHooverKernel } from "./nose-hoover-kernel.js";
import { type Ramp, RampSignal } from "./ramp.js";

export const COUPLINGS = ["none", "xyz", "xy", "yz", "xz"] as const;

export interface PressureControl {
  readonly pressure: Ramp;
  readonly dampingTime: number;
}

/** Temperature, pressure and times are in the simulation's units: K, atm and fs for `real`. */
export interface NoseHooverOptions {
  readonly temperature: Ramp;
  readonly dampingTime: number;
  /** One control keeps the shape of the box. Three, for x, y and z, let each length move; `undefined` holds one still. */
  readonly barostat?: PressureControl | readonly (PressureControl | undefined)[];
  /** Which of three controls share their pressure. */
  readonly couple?: (typeof COUPLINGS)[number];
  readonly group?: string;
  /** Links of the chain on the atoms and on the barostat; 3 by default. */
  readonly chain?: number;
  readonly barostatChain?: number;
  /** False leaves out the MTK terms, which matter in small systems. */
  readonly mtk?: boolean;
  /** Damps the oscillations of temperature and pressure, at the price of the exact ensemble; 0 by default. */
  readonly drag?: number;
  /** The group whose atoms move with the box; all by default. */
  readonly dilate?: string;
  /** By default the temperature of the group, or of all atoms under a barostat. */
  readonly thermometer?: Thermometer;
}

/** A barostat without a thermostat. The temperature only sets its inertia, and is by default that at the first run. */
export type IsenthalpicOptions = Omit<NoseHooverOptions, "temperature" | "dampingTime" | "chain" | "barostat"> &
  Required<Pick<NoseHooverOptions, "barostat">> & { readonly temperature?: number };

/** Which axes a barostat moves, and a number for each axis that is the same for those that share their pressure. */
export function barostatAxes(
  { box, dimension }: World,
  controls: readonly (PressureControl | undefined)[],
  couple: string,
) {
  const axes = [0, 1, 2].filter((axis) => controls[axis] && axis < dimension);
  if (axes.length === 0) throw new InputError("the barostat controls no axis of the box");
  if (axes.some((axis) => !box.periodic[axis])) throw new InputError("a barostat can act only along periodic axes");
  const coupled = [0, 1, 2].filter((axis) => couple.includes("xyz"[axis]) && axis < dimension);
  if (
    coupled.some((axis) => JSON.stringify(controls[axis]) !== JSON.stringify(controls[coupled[0]]) || !controls[axis])
  )
    throw new InputError("coupled axes need the same pressure and damping time");
  return { axes, coupling: [0, 1, 2].map((axis) => (coupled.includes(axis) ? -1 : axis)) };
}

/** A control for each axis, the coupling, and the three target pressures. */
export function readControls({ barostat, couple }: Pick<NoseHooverOptions, "barostat" | "couple">) {
  const isIsotropic = barostat !== undefined && "pressure" in barostat;
  const controls = [0, 1, 2].map((axis) => (isIsotropic ? barostat : barostat?.[axis]));
  for (const control of controls)
    if (control) checkNumber(control.dampingTime, "the barostat's damping time", { above: 0 });
  return {
    controls,
    couple: isIsotropic ? "xyz" : checkChoice(couple ?? "none", "the coupling", COUPLINGS),
    pressures: controls.map((control) => new RampSignal(control?.pressure ?? 0, "the pressure")),
  };
}

/** The tail correction's virial times the volume. It is rounded, so that a resumed run finds the same number in another volume. */
export const tailVirialOf = (simulation: Simulation) =>
  Number((tailOf(simulation).virial * simulation.world.volume).toPrecision(11));

const mayChangeCount = ({ fixes }: Simulation) =>
  [...fixes.values()].some(({ style, action }) => action?.isRegrouping || style === "pour");

function chainEnergy(
  eta: Float64Array,
  u: Float64Array,
  freedom: number,
  firstMass: number,
  mass: number,
  kT: number,
): number {
  return sum(
    eta.map((position, k) => kT * (k === 0 ? freedom : 1) * position + ((k === 0 ? firstMass : mass) * u[k] ** 2) / 2),
  );
}

/** Integrates at constant temperature, and with a barostat at constant pressure too. */
export function noseHoover(options: NoseHooverOptions): Part {
  return chainedFix(options, true);
}

/** `fix nph`: integrates at constant pressure and enthalpy. */
export function isenthalpic(options: IsenthalpicOptions): Part {
  if (!options.barostat) throw new InputError("the barostat controls no axis of the box");
  return chainedFix({ ...options, dampingTime: 1 }, false);
}

/** A thermostat for a box that `deform` shears or stretches with `remap: "v"`. Its thermometer must have a bias. */
export type SllodOptions = Pick<
  NoseHooverOptions,
  "temperature" | "dampingTime" | "group" | "chain" | "drag" | "thermometer"
>;

/** `fix nvt/sllod`: integrates the SLLOD equations of a flow, at constant temperature. Its chain has one link by default. */
export function sllod(options: SllodOptions): Part {
  checkKeys(options, "SLLOD option", ["temperature", "dampingTime", "group", "chain", "drag", "thermometer"]);
  const { group, chain = 1, thermometer = new Thermometer({ group, bias: { kind: "deform" } }) } = options;
  return chainedFix({ ...options, chain, thermometer }, true, true);
}

function chainedFix(
  options: Omit<NoseHooverOptions, "temperature"> & { temperature?: Ramp },
  hasThermostat: boolean,
  isSllod = false,
): Part {
  checkKeys(options, "Nosé–Hoover option", [
    "temperature",
    "dampingTime",
    "barostat",
    "couple",
    "group",
    "chain",
    "barostatChain",
    "mtk",
    "drag",
    "dilate",
    "thermometer",
  ]);
  const { group = "all", barostat, mtk = true } = options;
  const drag = checkNumber(options.drag ?? 0, "the drag", { min: 0 });
  let firstTemperature = 0;
  const given = hasThermostat ? (options.temperature as Ramp) : (options.temperature ?? { at: () => firstTemperature });
  const temperature = new RampSignal(given, "the temperature", { above: 0 });
  const time2 = checkNumber(options.dampingTime, "the damping time", { above: 0 }) ** 2;
  const heatLinks = hasThermostat
    ? checkNumber(options.chain ?? 3, "the chain length", { integer: true, min: 1, max: 100 })
    : 0;
  const cellLinks = barostat
    ? checkNumber(options.barostatChain ?? 3, "the barostat's chain length", { integer: true, min: 0, max: 100 })
    : 0;
  const { controls, couple, pressures } = readControls(options);
  let probe: Probe | undefined;
  let refresh = () => {};
  let settings: NoseHooverSettings;
  let firstVolume = 0;

  const settle = (simulation: Simulation): NoseHooverSettings => {
    const { world } = simulation;
    const { axes, coupling } = barostat
      ? barostatAxes(world, controls, couple)
      : { axes: [] as number[], coupling: [0, 1, 2] };
    const thermometer = part.thermometer as Thermometer;
    const [measured, { perAtom, offset }] = [thermometer.group, thermometer.freedom(simulation)];
    const freedom = perAtom * world.rowsIn(measured).length + offset;
    if (freedom <= 0 && !mayChangeCount(simulation))
      throw new InputError(`the group ${measured} has no degrees of freedom for a thermostat`);
    if (isSllod && !world.flow?.shiftedGroup) throw new InputError("nvt/sllod needs a fix deform with remap v");
    if (isSllod && !thermometer.options.bias) throw new InputError("the temperature of nvt/sllod must have a bias");
    const steered = [...simulation.fixes.values()].flatMap((fix) => fix.steers ?? []);
    const heldTilts = BOX_ENTRIES.slice(3).map((name) => Number(steered.includes(name)));
    const kT = world.units.boltzmann * temperature.at(world.firstStep);
    const times = [0, 1, 2].map((axis) => (axes.includes(axis) ? (controls[axis]?.dampingTime ?? 0) : 0));
    return {
      ...{ freedom, time2, heatLinks, cellLinks, coupling, hasMtk: mtk },
      group: world.groupBit(group),
      measuredGroup: world.groupBit(measured),
      cellMass: times.map((time) => (world.atoms.count + 1) * kT * time ** 2),
      cellChainMass: barostat ? kT * Math.min(...axes.map((axis) => times[axis])) ** 2 : 0,
      cellFreedom: new Set(axes.map((axis) => coupling[axis])).size,
      tailVirial: barostat ? tailVirialOf(simulation) : 0,
      ...(drag > 0 && {
        dragRates: [drag / options.dampingTime, barostat ? drag / Math.min(...axes.map((axis) => times[axis])) : 0],
      }),
      ...((options.dilate ?? "all") !== "all" && { dilatedGroup: world.groupBit(options.dilate) }),
      ...(barostat && heldTilts.includes(1) && { heldTilts }),
      ...(isSllod && { isSllod }),
    };
  };

  const reservoirEnergy = (simulation: Simulation) => {
    const [{ world }, state] = [simulation, simulation.stateOf(part)];
    if (!state || !settings) return 0;
    const kT = world.units.boltzmann * temperature.at(world.step);
    const { cellMass, cellFreedom, cellChainMass } = settings;
    const freedom = (probe && part.thermometer?.degreesOfFreedom(simulation)) ?? settings.freedom;
    const axes = [0, 1, 2].filter((axis) => cellMass[axis] > 0);
    const work = sum(axes.map((axis) => (pressures[axis].at(world.step) * (world.volume - firstVolume)) / axes.length));
    return (
      chainEnergy(state.heatEta, state.heatU, freedom, freedom * kT * time2, kT * time2, kT) +
      chainEnergy(state.cellEta, state.cellU, cellFreedom, cellChainMass, cellChainMass, kT) +
      sum(axes.map((axis) => (cellMass[axis] * state.strainRate[axis] ** 2) / 2)) +
      work / world.units.energyDensityToPressure
    );
  };

  const part: Part = {
    style: isSllod ? "nvt/sllod" : hasThermostat ? (barostat ? "npt" : "nvt") : "nph",
    integrates: group,
    needsVirial: barostat !== undefined,
    movesBox: barostat !== undefined,
    steers: BOX_ENTRIES.filter((_, axis) => controls[axis]),
    isExtensive: true,
    thermometer: options.thermometer ?? new Thermometer({ group: barostat ? "all" : group }),
    get signals() {
      return [temperature, ...pressures, ...(probe?.signals ?? [])];
    },
    prepare(simulation, state) {
      const [{ world, fixes }, thermometer] = [simulation, part.thermometer as Thermometer];
      for (const signal of [temperature, ...pressures]) signal.bind(world);
      // LAMMPS takes these temperatures for a system at rest.
      firstTemperature =
        state?.firstTemperature?.[0] ??
        (firstTemperature ||
          (hasThermostat ? 0 : thermometer.scalar(simulation) || (world.units.name === "lj" ? 1 : 300)));
      settings = settle(simulation);
      firstVolume = state?.firstVolume[0] ?? (firstVolume || world.volume);
      const { bias, spin } = thermometer.options;
      const isPlain =
        !bias &&
        !spin &&
        thermometer.group === group &&
        !mayChangeCount(simulation) &&
        ![...fixes.values()].some((fix) => fix.resetsVelocities);
      refresh = () => {
        probe = isPlain ? undefined : thermometer.probe(simulation);
      };
      refresh();
    },
    action: {
      nextStep: () => Infinity,
      act() {},
      save: () => ({ firstVolume: Float64Array.of(firstVolume), firstTemperature: Float64Array.of(firstTemperature) }),
    },
    js: (input) => noseHooverKernel(input, settings, probe),
    native() {
      refresh();
      return { kind: "nose-hoover", settings: { ...settings, ...probe?.settings } };
    },
    scalar: reservoirEnergy,
    reservoirEnergy,
  };
  return part;
}
