import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import type { StageRecord } from "../../src/formats/lammps/stage-record.js";
import { runScript } from "../../src/script/index.js";
import { describeBackends } from "../support/backends.js";
import { runText } from "../support/dynamics.js";
import { scratchFolder } from "../support/files.js";

const LAW = "hertz/material 1e4 0.5 0.3 tangential mindlin NULL 1 0.4 damping tsuji";
const SYSTEM = `units si
  atom_style sphere
  boundary p p f
  region box block 0 3 0 3 -5 20 units box
  create_box 1 box
  neighbor 0.3 bin
  timestep 0.001
  fix move all nve/sphere
  fix pull all gravity 10 vector 0 0 -1
`;
const FALLING = `${SYSTEM}create_atoms 1 single 1 1 10
  compute z all reduce max z
  variable height equal c_z
  fix log all print 10 "$(time) $(c_z) 7" file level.dat screen no
`;
const recordIn = (folder: string, name = "plan.json"): StageRecord =>
  JSON.parse(readFileSync(join(folder, name), "utf8"));

it("runs each stage until its test holds or its runs are used up, and records why", async () => {
  // z = 10 − 5t² passes 9 at t = 0.447, and 8 at t = 0.632.
  const plan = "fall height <= 9 0.1 20\nfall level.dat[2] < 8 0.05 20\nfall c_z > 100 0.02 3\nfall time >= 0 0.01 9";
  const { directory, lines } = await runText(`${FALLING}stages plan`, { files: { plan, "fall.lmp": "# free fall" } });
  const { stages, isComplete, restart } = recordIn(directory);
  expect(stages.map(({ endStep, runs, reason }) => [endStep, runs, reason])).toEqual([
    [500, 5, "condition"],
    [650, 3, "condition"],
    [710, 3, "maxRuns"],
    [720, 1, "condition"],
  ]);
  expect(stages[0].lastValue).toBeCloseTo(10 - 5 * 0.25, 10);
  expect([isComplete, ...readdirSync(directory).filter((name) => name.endsWith("restart"))]).toEqual([true, restart]);
  expect(lines).toContain("Stage 1 (fall) ended at time 0.5 after 5 runs: height <= 9 holds, at 8.75");
});

it("lets one stage bring a fluid and the next change its flow", async () => {
  // Stokes's velocity is (ρ − ρ_f)gd²/18η = 0.5 × 10/18, and it is reached in 1/18 s.
  const files = {
    plan: "sink time < 0 1.5 1\nlift time < 0 1.5 1",
    "sink.lmp": "fix water all fluid stokes 0.5 1",
    "lift.lmp": "variable sunk equal $(vcm(all,z))\nfix water all fluid stokes 0.5 1 flow 0 0 1",
  };
  const { lines } = await runText(`${FALLING}stages plan\nprint "$(v_sunk:%.6f) $(vcm(all,z):%.6f)"`, { files });
  expect(lines).toContain(`${(-5 / 18).toFixed(6)} ${(13 / 18).toFixed(6)}`);
});

it.each([
  ["fall height <= 9 0.1 2\nfell height <= 9 0.1 2", "", /plan:2: the stage "fell" needs the script "fell.lmp"/],
  ["fall height <= 9 0.1 2\nfall hight <= 9 0.1 2", "", /plan:2: "hight" cannot be tested/],
  ["fall height <= 9 0.1 2", "\nunfix nothing", /fall.lmp:2: .*no fix "nothing"/],
  ["fall height <= 9 0.1 2", "stages plan", /cannot start stages of its own/],
])("refuses %j with the fragment %j before anything runs", async (plan, fragment, message) => {
  const directory = scratchFolder({ plan, "fall.lmp": fragment });
  await expect(runText(`${FALLING}run 10\nstages plan`, { directory })).rejects.toThrow(message);
  expect(readdirSync(directory).sort()).toEqual(["fall.lmp", "plan"]);
});

describeBackends("an interrupted staged run", ["js"], (backend) => {
  const text = `${SYSTEM}pair_style granular
    pair_coeff * * ${LAW}
    variable lift equal 0
    region floor plane 0 0 0 0 0 1 move NULL NULL v_lift
    region top block 0 3 0 3 0.5 2
    fix floor all wall/gran/region granular ${LAW} region floor
    stages plan`;
  const files = {
    plan: "feed atoms > 0 0.3 1\nlift time < 0 0.1 2\nwait time < 0 0.1 1\nfeed time < 0 0.1 2",
    "feed.lmp": "fix feed all pour 5 1 3 region top",
    "lift.lmp": "variable lift equal 0.5*(time-$(time))",
    "wait.lmp": "fix pull all gravity 12 vector 0 0 -1",
  };
  async function interruptedAfter(stage: number): Promise<string> {
    const [directory, stop] = [scratchFolder(files), new AbortController()];
    const onOutput = (line: string) => void (line.startsWith(`Stage ${stage}`) && stop.abort());
    await expect(
      runScript({ text }, { directory, backend, threads: 1, onOutput, signal: stop.signal }),
    ).rejects.toThrow();
    expect(recordIn(directory).stages).toHaveLength(stage);
    return directory;
  }

  it.each([1, 3])("resumes after stage %d and ends as the unbroken one, to the last bit", async (stage) => {
    const unbroken = await runText(text, { files, backend });
    const resumed = await runText(text, { directory: await interruptedAfter(stage), backend });
    expect(resumed.warnings.join()).toContain(`resuming after stage ${stage} of 4`);
    expect(resumed.lines.filter((line) => line.startsWith("Stage"))).toHaveLength(4 - stage);
    expect(resumed.simulation?.world.atoms.count).toBe(10);
    expect(resumed.simulation?.world.atoms.v).toEqual(unbroken.simulation?.world.atoms.v);
    expect(recordIn(resumed.directory)).toEqual(recordIn(unbroken.directory));
  });

  it.each([`${text} resume no`, text.replace("timestep 0.001", "timestep 0.002")])(
    "starts afresh when it must (%#)",
    async (changed) => {
      const { lines } = await runText(changed, { directory: await interruptedAfter(1), backend });
      expect(lines.filter((line) => line.startsWith("Stage"))).toHaveLength(4);
    },
  );
});
