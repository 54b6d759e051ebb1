// The process that reads damaged inputs, so that a crash, a hang or a huge allocation takes only this down.
import { basename, dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";

const built = (path) => import(`../../dist/src/${path}.js`);

/** A damaged script may rightly ask for endless steps. */
const RUN_MS = 1000;

const DIMER =
  "region r block 0 20 0 20 0 20\ncreate_box 1 r\nmass 1 1\ncreate_atoms 1 single 1 1 1\ncreate_atoms 1 single 3 1 1\n";

async function run(source, directory) {
  const { runScript } = await built("script/index");
  const signal = AbortSignal.timeout(RUN_MS);
  try {
    (await runScript(source, { directory, threads: 1, signal })).simulation?.close();
  } catch (error) {
    // A run that blows up is the engine's verdict on a script that was read well.
    if (error !== signal.reason && error.name !== "ComputeError") throw error;
  }
}

const topologyFixture = (name) => join(import.meta.dirname, "..", "fixtures", "topologies", name);
const readMolecular = async (file, parameters) =>
  (await built("dynamics/molecular/read-topology")).readMolecularTopology(file, { parameterFiles: [parameters] });

const READERS = {
  async trajectory(file) {
    for await (const { positionsA } of (await built("formats/trajectories/trajectory")).readTrajectory(file)) {
      if (!positionsA.every(Number.isFinite)) throw new Error("a position that is not finite was let through");
    }
  },
  async xtc(file) {
    const [{ addon, addonProblem }, { readFileFrames }] = [
      await built("backend/addon"),
      await built("formats/trajectories/trajectory"),
    ];
    const outcome = (unpacker) => {
      try {
        return Array.from(readFileFrames(file, unpacker), ({ positionsA }) => positionsA.slice());
      } catch (error) {
        return String(error);
      }
    };
    if (!addonProblem() && !isDeepStrictEqual(outcome(addon().unpackXtc), outcome()))
      throw new Error("the addon and the TypeScript decoder disagree");
    await READERS.trajectory(file);
  },
  structures: async (file) => (await built("formats/structures/read-structures")).readStructures(file),
  async frames(file) {
    const times = (await built("formats/structures/frame-times")).readFrameTimes(file);
    try {
      for (const _ of (await built("formats/trajectories/trajectory")).readFileFrames(file)) times.next();
    } finally {
      times.return();
    }
  },
  sticks: async (file) => (await built("spectra/read-sticks")).readSticks(file),
  molecules: async (file) => (await built("stage-table/molecule-list")).listMolecules(file),
  corref: async (file) => (await built("formats/ermod/ermod-matrix")).readCorrelation(file, 6),
  parameters_er: async (file) => (await built("solvation/run-settings")).readRunSettings(dirname(file)),
  parameters_fe: async (file) => (await built("solvation/fevars")).readFevars(dirname(file)),
  topology: async (file) => (await built("formats/gromacs/gromacs-topology")).readTopology(file),
  "molecular topology": (file) => readMolecular(file, topologyFixture("chain.str")),
  "CHARMM parameters": (file) => readMolecular(topologyFixture("chain.psf"), file),
  coordinates: async (file) => (await built("dynamics/molecular/coordinates")).readCoordinates(file),
  "MD settings": async (file) => (await built("solvation/md-settings")).readMdSettings(file),
  data: async (file) => (await built("dynamics/open")).readData(file, { atomStyle: "full" }),
  molecule: async (file) => (await built("dynamics/setup/molecules")).readMolecule(file),
  "pair table": (file) =>
    run({ text: `${DIMER}pair_style table spline 50\npair_coeff * * input.table EVEN\nrun 0` }, dirname(file)),
  eam(file) {
    const style = basename(file).slice("input.".length).replace(".", "/");
    const forces = `pair_style ${style}\npair_coeff * * ${basename(file)} ${style === "eam" ? "" : "B"}`;
    return run({ text: `units metal\n${DIMER}${forces}\nrun 0` }, dirname(file));
  },
  cmap: (file) => run({ text: `fix maps all cmap input.cmap\n${DIMER}run 0` }, dirname(file)),
  restart: (file) => run({ text: "read_restart input.restart\nfix 1 all nvt temp 1 1 0.5\nrun 2" }, dirname(file)),
  script: (file) => run(file, dirname(file)),
};

process.on("message", async ({ reader, file }) => {
  try {
    await READERS[reader](file);
    process.send({ kind: "read" });
  } catch (error) {
    process.send({ kind: error?.name === "InputError" ? "refused" : "fault", detail: String(error?.stack ?? error) });
  }
});
