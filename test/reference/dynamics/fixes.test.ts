// Thermostats, walls, springs and averages beside LAMMPS: the thermo rows, and the files that both write.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { FILES, FIX_CASES, scriptOf } from "../../dynamics/fix-cases.js";
import { beyond, runText } from "../../support/dynamics.js";
import { describeReference, PYTHON } from "../../support/reference.js";
import { runLammps, runsIn } from "./examples-harness.js";

const wordsIn = (path: string) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/));

describeReference("fixes and computes", { programs: ["lmp"] }, () => {
  const scripts = Object.values(FIX_CASES).map((given, k) => scriptOf(given).replaceAll(".out", `${k}.out`));
  // Starting LAMMPS takes longer than these runs, so it makes them all at once.
  let peer: { runs: ReturnType<typeof runsIn>; files: Record<string, string[][]> } | undefined;
  const runPeer = () => {
    const { folder, log } = runLammps(scripts.join("\nclear\n"), FILES);
    return {
      runs: runsIn(log),
      files: Object.fromEntries(readdirSync(folder).map((name) => [name, wordsIn(join(folder, name))])),
    };
  };

  it.each(Object.keys(FIX_CASES).map((name, index) => [name, index] as const))("%s", async (_, index) => {
    peer ??= runPeer();
    const ours = await runText(scripts[index], { files: FILES });
    const [ourRuns, theirRuns] = [runsIn(ours.lines.join("\n")), peer.runs.slice(2 * index, 2 * index + 2)];
    expect(ourRuns).toHaveLength(theirRuns.length);
    for (const [k, theirs] of theirRuns.entries()) {
      const errors = beyond(1e-8, ourRuns[k], theirs);
      expect(errors, `run ${k + 1}: ${JSON.stringify(errors)}`).toEqual({});
    }
    for (const [name] of scripts[index].matchAll(/\w+\.out/g)) {
      const [mine, theirs] = [wordsIn(ours.path(name)), peer.files[name]];
      const isSame = (word: string, other = "") =>
        word === other || Math.abs(Number(word) - Number(other)) <= 2e-5 * Math.abs(Number(word)) + 1e-12;
      // LAMMPS names the file's last option in place of the group.
      const differing = theirs.flatMap((words, k) =>
        words[1] === "Chunk-averaged" ||
        (words.length === mine[k]?.length && words.every((word, n) => isSame(word, mine[k][n])))
          ? []
          : [`${words} | ${mine[k]}`],
      );
      expect([mine.length, differing.slice(0, 3)], `${name}: ${differing.slice(0, 3).join("; ")}`).toEqual([
        theirs.length,
        [],
      ]);
    }
  });
});

describeReference("LAMMPS's own readers", { python: ["lammps.formats"] }, () => {
  it("read the log, in both layouts, and a file of ave/chunk", async () => {
    const commands = `fix 1 all nve\ncompute c all chunk/atom bin/1d z lower 0.25 units reduced\nfix a all ave/chunk 5 2 10 c vx file c.out`;
    const script = `${scriptOf({ commands, columns: "" })}\nthermo_style multi\nrun 10`;
    const { directory, simulation } = await runText(script, { log: "run.log", echo: "log" });
    const program = `import json, lammps.formats as f
runs, chunks = f.LogFile("run.log").runs, f.AvgChunkFile("c.out")
print(json.dumps([[run["Step"] for run in runs], runs[-1]["Temp"][-1], chunks.timesteps, len(chunks.chunks)]))`;
    const [steps, temperature, times, count] = JSON.parse(
      execFileSync(PYTHON, ["-c", program], { cwd: directory }).toString(),
    );
    expect([steps, times, count]).toEqual([
      [
        [0, 10, 20],
        [20, 30, 40],
        [40, 50],
      ],
      [10, 20, 30, 40, 50],
      4,
    ]);
    expect(temperature).toBeCloseTo(simulation?.thermo().temperature ?? 0, 3);
  });
});
