// A pass over a trajectory that checks it against its topology, and finds what a set-up needs to know of it.
import { breather } from "../backend/breathe.js";
import { cellVolume } from "../core/cell.js";
import { InputError } from "../core/errors.js";
import { BondSurvey } from "../dynamics/molecular/bond-survey.js";
import { atomCountOf, inModelOrder, type MolecularTopology } from "../dynamics/molecular/model.js";
import { type FileFrame, readFileFrames } from "../formats/trajectories/trajectory.js";

/** The first frames, and then ever fewer: decoding all would take as long as using them. */
const isSampled = (number: number) => number <= 16 || (number & (number - 1)) === 0 || number % 1000 === 0;

/** As in ERmod, a run that saved step 0 is used without its last frame, which leaves a round number. */
export async function surveyTrajectory(
  file: string,
  topology: Pick<MolecularTopology, "molecules" | "fileOrder">,
  warnings: string[],
  signal?: AbortSignal,
) {
  const [atoms, bonds, breathe] = [atomCountOf(topology), new BondSurvey(topology, true), breather({ signal })];
  let hasFixedVolume = true;
  let first: FileFrame | undefined;
  let [count, volumes, lastVolume] = [0, 0, 0];
  for (const frame of readFileFrames(file)) {
    await breathe(count++);
    if (frame.atoms !== atoms) {
      const expected = topology.molecules.map(({ type, count }) => `${count} ${type.name}`).join(" + ");
      throw new InputError(`the trajectory has ${frame.atoms} atoms, but ${expected} have ${atoms}`, { file });
    }
    const wrong = isSampled(count) && bonds.add(inModelOrder(topology, frame.positionsA), frame.cell);
    if (wrong) throw new InputError(`frame ${count} does not match the topology: ${wrong.cause}`, { file });
    first ??= frame;
    hasFixedVolume &&= !first.cell || !frame.cell || cellVolume(frame.cell) === cellVolume(first.cell);
    [volumes, lastVolume] = [volumes + lastVolume, frame.cell ? cellVolume(frame.cell) : 0];
  }
  if (!first) throw new InputError("the trajectory has no frames with coordinates", { file });
  const doubt = bonds.doubt();
  if (doubt) warnings.push(`${file}: ${doubt}`);
  const frames = count > 1 && first.step === 0 ? count - 1 : count;
  return { frames, cell: first.cell, hasFixedVolume, volume: (volumes + (frames === count ? lastVolume : 0)) / frames };
}
