import type { Box } from "../box.js";
import { wrapAtoms } from "../engine/boundaries.js";
import type { ForceKernel } from "../engine/members.js";
import { carryAlong, copyOf, type Flow } from "../flow.js";
import type { KernelInput } from "../part.js";
import type { World } from "../world.js";

export type DeformSettings = {
  /** The bit of the group that moves with the box, or 0. */
  readonly carried: number;
  readonly every: number;
  readonly flips: boolean;
  /** 1 for each of x, y, z, xy, xz, yz that changes. */
  readonly isSet: readonly number[];
};

const MOST_TURNS_OF_A_FLIP = 4;

/** Gives the box its lo, hi and tilts from the first nine `aims`, and returns the rates that go with the other nine. */
export function reshape(box: Box, aims: ArrayLike<number>, { isSet, flips }: DeformSettings): number[] {
  const [before, rates] = [box.lengths, Array.from(aims).slice(9)];
  for (const axis of [0, 1, 2]) if (isSet[axis]) [box.lo[axis], box.hi[axis]] = [aims[axis], aims[3 + axis]];
  // Each tilt is taken back by as many edges as it has been flipped.
  const settle = (k: number, aim: number, axis: number) => {
    if (!isSet[3 + k]) return 0;
    const turns = flips ? Math.round(aim / box.lengths[axis] - box.tilt[k] / before[axis]) : 0;
    box.tilt[k] = aim - turns * box.lengths[axis];
    rates[3 + k] -= turns * rates[axis];
    return turns;
  };
  settle(0, aims[6], 0);
  settle(1, aims[7] - settle(2, aims[8], 1) * box.tilt[0], 0);
  return rates;
}

/** Where a tilt has passed half a box, takes the less tilted box of the same lattice. Says whether there was one. */
function flip(world: World, flow: Flow): boolean {
  const { box, atoms } = world;
  const turns = (tilt: number, axis: number) =>
    box.periodic[axis] && 2 * Math.abs(tilt) > box.lengths[axis] ? -Math.sign(tilt) : 0;
  const yz = turns(box.tilt[2], 1);
  const [xy, xz] = [turns(box.tilt[0], 0), turns(box.tilt[1] + yz * box.tilt[0], 0)];
  if (!(xy || xz || yz)) return false;
  const flipped = ([lx, ly]: readonly number[], [a, b, c]: readonly number[]): Box["tilt"] => [
    a + xy * lx,
    b + (yz * a + xz * lx),
    c + yz * ly,
  ];
  box.tilt = flipped(box.lengths, box.tilt);
  flow.rates.splice(3, 3, ...flipped(flow.rates, flow.rates.slice(3)));
  const { image } = atoms;
  for (let k = 0; k < image.length; k += 3) {
    image[k + 1] -= yz * image[k + 2];
    image[k] -= xy * image[k + 1] + xz * image[k + 2];
  }
  wrapAtoms(world, MOST_TURNS_OF_A_FLIP);
  return true;
}

export function deformKernel({ world, signals }: KernelInput, settings: DeformSettings): ForceKernel {
  const flow = world.flow as Flow;
  let hasFlipped = false;
  return {
    afterMove() {
      if (settings.flips && !world.isOpening && flip(world, flow)) hasFlipped = true;
    },
    needsRebuild: () => hasFlipped,
    rebuild() {
      hasFlipped = false;
    },
    endOfStep() {
      if (world.step % settings.every !== 0) return;
      const old = copyOf(world.box);
      flow.rates = reshape(world.box, signals, settings);
      if (settings.carried) carryAlong(world, old, settings.carried);
    },
  };
}
