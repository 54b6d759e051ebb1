import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { gromacsEnergies } from "../../../src/dynamics/index.js";
import { readSystem } from "../../../src/dynamics/molecular/read-system.js";
import { readTrajectory } from "../../../src/formats/trajectories/trajectory.js";
import { writeDcd } from "../../../src/hydration/stored-run.js";
import { energyDistributions, setUpSolvation } from "../../../src/solvation/index.js";
import { scratchFolder } from "../../support/files.js";
import { describeReference, referencePath, referenceRows } from "../../support/reference.js";
import { expectNear, readNumbers } from "../../support/solvation.js";

const given = (name: string) => referencePath("public", "topologies", name);
const ethanol = (...names: string[]) => referencePath("public", "ermod", "ethanol", ...names);

describeReference("topologies of AMBER, CHARMM and GROMACS", { data: ["public/topologies", "public/ermod"] }, () => {
  it("have OpenMM's energies", async () => {
    const rows = referenceRows("public/topologies/expected.csv");
    expect(rows).toHaveLength(8);
    for (const row of rows) {
      const { termsKcalPerMol: terms, potentialKcalPerMol } = await gromacsEnergies(
        given(row.topology),
        given(row.structure),
        {
          parameterFiles: row.parameters.split(" ").filter(Boolean).map(given),
          ...{ vacuum: true, cutoffA: 1e4, vdwModifier: "none", threads: 1 },
        },
      );
      const impropers = terms.harmonicImpropers + terms.periodicImpropers;
      const found = {
        bonds: terms.bonds,
        angles: terms.angles,
        urey_bradley: terms.ureyBradley,
        dihedrals: terms.properDihedrals + (row.topology.startsWith("amber") ? impropers : 0),
        impropers,
        cmap: terms.cmap,
        lennard_jones: terms.lennardJones + terms.lennardJones14,
        coulomb: terms.coulomb + terms.coulomb14,
        total: potentialKcalPerMol,
      };
      for (const [name, value] of Object.entries(found).filter(([name]) => row[name] !== ""))
        expect
          .soft(Math.abs(value - Number(row[name])), `${name} of ${row.topology}`)
          .toBeLessThan(Number(row.tolerance));
    }
  });

  it("put a virtual site where GROMACS does", async () => {
    const { positionsA } = await readSystem(given("gromacs/vsite3-3.top"), given("gromacs/vsite3-3.gro"), {});
    expect([...positionsA.slice(9)]).toEqual([24.5, 7.794, 0].map((x) => expect.closeTo(x, 3)));
  });

  it("give ethanol, as a prmtop and a NetCDF file, the pair energies that ERmod finds from GROMACS's files", async () => {
    const [folder, frames] = [scratchFolder(), []];
    for await (const frame of readTrajectory(ethanol("solvent.xtc"))) if (frames.push(frame) === 2) break;
    await writeDcd(join(folder, "solvent.dcd"), frames, 2);
    const { solute, solutionFrames, warnings } = await setUpSolvation(folder, {
      ...{
        topology: given("amber/ethanol-water.prmtop.gz"),
        solute: ["MOL"],
        solution: given("amber/ethanol-water.nc"),
      },
      ...{ solvent: join(folder, "solvent.dcd"), rigidSolute: ethanol("solute.gro"), temperatureK: 298.15 },
      ...{ cutoffA: 10, switchA: 9, switchForm: "gromacs-potential", meshSize: [24] },
    });
    expect([solute, solutionFrames, warnings]).toEqual(["MOL", 5, []]);
    await energyDistributions(join(folder, "soln"), { threads: 1 });
    const firstLines = readFileSync(ethanol("soln", "flcuv.tt"), "utf8").split("\n").slice(0, 5);
    writeFileSync(join(folder, "expected"), firstLines.join("\n"));
    expectNear(readNumbers(folder, "soln", "flcuv.tt"), readNumbers(folder, "expected"), 1e-4);
  });
});
