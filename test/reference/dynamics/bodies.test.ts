// Metals, deformed boxes and rigid bodies beside LAMMPS.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { BODY_CASES, scriptOf } from "../../dynamics/body-cases.js";
import { beyond, runText, type Table } from "../../support/dynamics.js";
import { POTENTIALS } from "../../support/metals.js";
import { describeReference } from "../../support/reference.js";
import { isPressure, runLammps, runsIn, testExamples, withoutOpeningPressure } from "./examples-harness.js";

const PACKAGED = "/usr/share/lammps/potentials";
const DIGITS = "thermo_modify format float %.15g";
const lastRow = ({ names, rows }: Table): Table => ({ names, rows: rows.slice(-1) });

/** The runs of each script, by LAMMPS, which takes longer to start than to make them. */
function peerOf(scripts: readonly string[]) {
  let logs: string[] | undefined;
  return (index: number) => {
    logs ??= runLammps(scripts.join('\nprint "NEXT SCRIPT"\nclear\n'), POTENTIALS).log.split("NEXT SCRIPT");
    return runsIn(logs[index]);
  };
}

const ourRuns = async (script: string) => runsIn((await runText(script, { files: POTENTIALS })).lines.join("\n"));

describeReference("metals, deformation and rigid bodies", { programs: ["lmp"] }, () => {
  const cases = Object.entries(BODY_CASES).filter(([, { isOwn }]) => !isOwn);
  const peer = peerOf(cases.map(([, given]) => scriptOf(given)));

  it.each(cases.map(([name, given], index) => [name, given, index] as const))("%s", async (_, given, index) => {
    const [ours, isRigid] = [await ourRuns(scriptOf(given)), given.fixes.includes("rigid")];
    expect(ours).toHaveLength(2);
    for (const [k, theirs] of peer(index).entries()) {
      const [a, b] = [ours[k], theirs].map((run) => (isRigid ? withoutOpeningPressure(run) : run));
      const errors = Object.entries(beyond(isRigid ? 1e-4 : 1e-8, a, b));
      expect(
        errors.filter(([name, error]) => !(isRigid && isPressure(name) && error < 2e-3)).join(" "),
        `run ${k + 1}`,
      ).toBe("");
    }
  });

  it("reads each of Debian's potentials as LAMMPS does", async () => {
    const scripts = readdirSync(PACKAGED).flatMap((name) => {
      const style = /\.(eam(\.alloy|\.fs)?)$/.exec(name)?.[1].replace(".", "/");
      if (!style) return [];
      const names = readFileSync(join(PACKAGED, name), "utf8").split("\n")[3].trim().split(/\s+/).slice(1);
      return `units metal\nlattice fcc 3.9\nregion box block 0 2 0 2 0 2\ncreate_box 2 box\ncreate_atoms 1 box\nset atom 3*9 type 2
group some id 5:12\ndisplace_atoms some move 0.05 0.1 0\npair_style ${style}\npair_coeff * * ${name} ${style === "eam" ? "" : `${names[0]} ${names.at(-1)}`}
thermo_style custom pe press pxy fnorm density\n${DIGITS}\nrun 0`;
    });
    const theirs = peerOf(scripts);
    expect(scripts.length).toBeGreaterThan(20);
    for (const [k, script] of scripts.entries())
      expect(beyond(1e-8, (await ourRuns(script))[0], theirs(k)[0]), script).toEqual({});
  });

  const strained = `units metal\nlattice fcc 3.6\nregion box prism 0 3 0 3 0 3 0 0 0\ncreate_box 1 box\ncreate_atoms 1 box\ngroup gone id 5
delete_atoms group gone\nchange_box all xy final 0.03 remap\npair_style eam\npair_coeff * * Cu_u3.eam\nvelocity all set 1 1 0\nvariable corner equal lx+xy`;
  const minimizers = [
    "fix r all box/relax iso 2e4 vmax 0.001",
    "fix r all box/relax aniso 0 vmax 0.001 fixedpoint 0 0 0",
    "fix r all box/relax tri 1e4 vmax 0.001",
    "change_box all xy final 0 remap\nfix r all box/relax x 1e4 y 1e4 z -5e3 couple xy vmax 0.001",
    "fix r all box/relax x 2e4 xy 3e3 vmax 0.001 nreset 20",
    "min_style fire\nmin_modify tmax 6 norm max",
  ];
  const minimizing = (commands: string) =>
    `${strained}\n${commands}\nthermo_style custom step pe xhi lx ly lz v_corner ${commands.includes(" iso") ? "f_r" : ""}\nthermo_modify norm yes\n${DIGITS}\nmin_modify line quadratic\n${"minimize 0 1e-8 3000 10000\n".repeat(commands.includes("nreset") ? 3 : 1)}`;
  const minima = peerOf(minimizers.map(minimizing));

  it.each(minimizers.map((commands, index) => [commands, index] as const))(
    "reaches LAMMPS's minimum with %s",
    async (commands, index) => {
      const [ours, theirs] = [await ourRuns(minimizing(commands)), minima(index)].map((runs) =>
        lastRow(runs[runs.length - 1]),
      );
      const { Step, ...errors } = beyond(1e-5, ours, theirs);
      expect(Object.entries(errors).join(" ")).toBe("");
    },
  );
});

describeReference("Debian's examples of metals, deformation and rigid bodies", { programs: ["lmp"] }, () => {
  const fewerIterations = (script: string) => script.replace(/10000 10+$/gm, "20 200");
  const random = `VISCOSITY/in.nemd.2d deposit/in.deposit.molecule deposit/in.deposit.molecule.shake deposit/in.deposit.molecule.rigid-small
rigid/in.rigid.gravity pour/in.pour.2d.molecule`;
  testExamples([
    ...["shear/in.shear", "nemd/in.nemd", "multi/in.powerlaw"].map((path) => ({ path })),
    ...["min/in.min.box", "fire/in.fire"].map((path) => ({ path, edit: fewerIterations })),
    // The programs close the gaps in the ids in different orders, and the velocities go by id.
    { path: "shear/in.shear.void", edit: (script) => script.replace(/^delete_atoms.*/m, "$& compress no") },
    // Its first thermostat draws random numbers.
    {
      path: "VISCOSITY/in.nemd.2d",
      edit: (script) =>
        script.replace(/langevin .*/, "temp/berendsen $t $t 0.1").replace(/10 100 1000(.*) start 56000/, "10 5 50$1"),
    },
    ...["rigid", "rigid.atomvar", "rigid.nve", "rigid.atomfile", "rigid.early"].map((name) => ({
      path: `rigid/in.${name}`,
      tolerance: 1e-4,
      pressureTolerance: 2e-3,
      hasBodies: true,
    })),
    ...random
      .split(/\s+/)
      .map((path) => ({ path, isRandom: true, edit: (script: string) => script.replace(/ f_vave$/m, "") })),
  ]);
});
