// What the pair style and the walls have in common: the warnings that they give as a run is set up.
import { norm, vectorAt } from "../../core/vector.js";
import type { Model } from "../../granular/model.js";
import { longestTimestep } from "../../granular/time-scale.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";

/** The lightest sphere of a type. */
export interface SampleSphere {
  readonly type: number;
  readonly radius: number;
  readonly mass: number;
}

/** A contact that could form. */
export interface Meeting {
  readonly who: string;
  readonly model: Model;
  readonly effectiveRadius: number;
  readonly effectiveMass: number;
}

function survey({ atoms, units }: World, groupBit: number) {
  const { type, mass, mask, v } = atoms;
  const radius = atoms.real("radius");
  const lightest: number[] = [];
  let speed = 0;
  for (let row = 0; row < atoms.count; row++) {
    if ((mask[row] & groupBit) === 0) continue;
    speed = Math.max(speed, norm(vectorAt(v, row)));
    if (!(mass[lightest[type[row]]] <= mass[row])) lightest[type[row]] = row;
  }
  const samples = Object.values(lightest).map((row) => ({
    type: type[row],
    radius: radius[row],
    mass: mass[row] * units.mv2ToEnergy,
  }));
  return { samples, speed };
}

export abstract class ContactPart implements Part {
  abstract readonly style: string;
  protected readonly group: string = "all";
  private warnedTimestep?: number;

  /** @internal */
  abstract meetings(world: World, samples: readonly SampleSphere[]): Meeting[];

  /** @internal Warns, once for each time step, if that is too long for the stiffest contact that could form. */
  checkTimestep(simulation: Simulation): void {
    const { world } = simulation;
    if (this.warnedTimestep === world.dt) return;
    const { samples, speed } = survey(world, world.groupBit(this.group));
    let worst = { who: "", limit: Infinity };
    for (const { who, model, ...pair } of this.meetings(world, samples)) {
      const limit = longestTimestep(model, { ...pair, speed });
      if (limit < worst.limit) worst = { who, limit };
    }
    if (world.dt <= worst.limit) return;
    this.warnedTimestep = world.dt;
    simulation.warn(
      `the time step ${world.dt} is too long for contacts ${worst.who}, which need ${worst.limit.toPrecision(2)} ` +
        "or less; collisions will be inaccurate and may gain energy",
    );
  }

  protected announce(simulation: Simulation, models: readonly Model[]): void {
    for (const name of new Set(models.flatMap(({ usersOwn }) => usersOwn))) {
      simulation.warn(`the submodel "${name}" is written in TypeScript, so this run is on the js back end`);
    }
    if (models.some(({ parts }) => parts.some(({ submodel }) => submodel.name === "tsuji"))) {
      simulation.warn(
        "damping tsuji follows LAMMPS and damps too little for its restitution (0.5 gives 0.62); " +
          "damping coeff_restitution gives the one asked for",
      );
    }
    this.checkTimestep(simulation);
  }
}
