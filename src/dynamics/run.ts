import { breather } from "../backend/breathe.js";
import { InputError } from "../core/errors.js";
import type { TaskOptions } from "../core/options.js";
import type { Driver } from "./engine/driver.js";
import type { Opening } from "./engine/engine.js";
import { describeAtoms } from "./failure.js";
import type { Part } from "./part.js";
import type { Simulation } from "./simulation.js";
import { TALLY } from "./tally.js";
import { TERM_KINDS } from "./topology.js";

/** Refuses a system that cannot be run, and warns of one that is unlikely to be what was meant. */
export function checkSystem(simulation: Simulation, integrators: readonly Part[] | undefined): void {
  const { world, bonded } = simulation;
  const { mass, type, mask, id, x } = world.atoms;
  const light = mass.findIndex((value) => !(value > 0));
  if (light >= 0)
    throw new InputError(`atom ${id[light]}, of type ${type[light]}, has no mass; add a mass for that type`);
  for (const kind of TERM_KINDS) {
    if (world.topology.terms[kind].types.length > 0 && !bonded.has(kind))
      simulation.warn(`there are ${kind}s but no ${kind}_style, so they exert no force`);
  }
  if (
    world.dimension === 2 &&
    x.some((value, k) => k % 3 === 2 && Math.abs(value - x[2]) > 1e-9 * world.box.lengths[0])
  )
    simulation.warn("the atoms of this two-dimensional system do not all have the same z");
  if (!integrators) return;
  if (integrators.length === 0 && world.lastStep > world.step)
    simulation.warn("no fix moves the atoms; add one such as nve");
  const moved = integrators.map(({ integrates, bodyColumn }) => {
    const bit = world.groupBit(integrates);
    return bodyColumn ? world.atoms.integer(bodyColumn) : mask.map((bits) => bits & bit);
  });
  const twice = moved.length > 1 ? id.filter((_, row) => moved.filter((own) => own[row]).length > 1) : [];
  if (twice.length > 0) throw new InputError(`more than one fix integrates ${describeAtoms([...twice])}`);
}

/** The most that any compute of the simulation can ask for. */
export function fullTally({ computes }: Simulation): number {
  return [...computes.values()].some((compute) => compute.needsAtomTally) ? TALLY.perAtom : TALLY.energy;
}

/** Steps on to `lastStep`, and stops wherever an action or an observer is due. */
export async function runSteps(
  simulation: Simulation,
  driver: Driver,
  opening: Opening,
  lastStep: number,
  { signal, onProgress }: TaskOptions,
): Promise<void> {
  const { world } = simulation;
  const firstStep = world.step;
  const full = fullTally(simulation);
  const actors = simulation.parts.flatMap(({ action, needsAtomTally }) =>
    action ? [{ action, needsAtomTally, due: Infinity }] : [],
  );
  const observers = [...simulation.observers.values()];
  const onDone =
    onProgress &&
    ((step: number) => onProgress({ fraction: (step - firstStep) / (lastStep - firstStep), message: `step ${step}` }));
  const breathe = breather({ signal, onDone });
  const reopen = () => (driver.isOpen ? undefined : driver.open("carryOn", TALLY.nothing));

  await driver.open(opening, full);
  world.isResuming = opening === "resume";
  for (const { action } of actors) await action.open?.(simulation);
  // The opening forces must be those of the groups as they now are.
  if (opening === "fresh" && !driver.isOpen && actors.some(({ action }) => action.isRegrouping))
    await driver.open("fresh", full);
  await reopen();
  for (const observer of observers) await observer.open(simulation);
  let { dt } = world;
  /** An action or an observer may have edited the world, or changed the time step. */
  const catchUp = async () => {
    await reopen();
    if (world.dt !== dt) for (const observer of observers) observer.timestepChanged?.(simulation);
    dt = world.dt;
  };
  while (world.step < lastStep && !simulation.isHalted) {
    await catchUp();
    for (const actor of actors) actor.due = actor.action.nextStep(world.step);
    const stop = Math.min(lastStep, ...[...actors, ...observers].map(({ due }) => due));
    if (!(stop > world.step))
      throw new InputError(
        `step ${world.step}: an action or an output is planned for step ${stop}, which is not later`,
      );
    const watchers = observers.filter(({ due, needsEnergy }) => due === stop && needsEnergy !== false);
    const dueActors = actors.filter(({ due }) => due === stop);
    const needsAll =
      stop === lastStep ||
      dueActors.some((actor) => actor.needsAtomTally) ||
      watchers.some((observer) => observer.needsAtomTally !== false);
    const least = watchers.length + dueActors.length > 0 ? TALLY.energy : TALLY.nothing;
    const regrouping = dueActors.filter(({ action }) => action.isRegrouping);
    const act = async (some: typeof actors) => {
      for (const { action } of some) await action.act(simulation);
    };
    if (regrouping.length === 0) await driver.advanceTo(stop, needsAll ? full : least, { signal, onDone }, full);
    else {
      await driver.advanceTo(stop - 1, needsAll ? full : least, { signal, onDone }, full);
      await driver.stepRegrouping(() => act(regrouping).then(reopen), full);
    }
    await act(dueActors.filter((actor) => !regrouping.includes(actor)));
    await catchUp();
    for (const observer of observers) if (observer.due === stop) await observer.observe(simulation);
    await breathe(stop);
  }
  for (const observer of observers) await observer.finish?.(simulation);
}
