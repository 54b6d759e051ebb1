import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { gromacsEnergies } from "../../../src/dynamics/index.js";
import { scratchFolder } from "../../support/files.js";
import { GROMACS_PROGRAMS, gromacsSinglePoint } from "../../support/gromacs-peer.js";
import { describeReference, referencePath } from "../../support/reference.js";

const KJ_PER_KCAL = 4.184;
const TERMS = {
  bonds: "Bond",
  angles: "Angle",
  gromosBonds: "G96Bond",
  gromosAngles: "G96Angle",
  cmap: "CMAP Dih.",
  properDihedrals: "Proper Dih.",
  ryckaertBellemans: "Ryckaert-Bell.",
  harmonicImpropers: "Improper Dih.",
  periodicImpropers: "Per. Imp. Dih.",
  lennardJones14: "LJ-14",
  coulomb14: "Coulomb-14",
  lennardJones: "LJ (SR)",
  dispersionCorrection: "Disper. corr.",
  coulomb: "Coulomb (SR)",
  reciprocal: "Coul. recip.",
};

/** Both programs get the same mesh, so the reciprocal part is held to 1e-5 as well. */
async function expectAgreement(top: string, gro: string, mesh: number, vdwModifier = "potential-switch") {
  const mdp = `coulombtype = PME
coulomb-modifier = None
fourier-nx = ${mesh}
fourier-ny = ${mesh}
fourier-nz = ${mesh}
vdw-modifier = ${vdwModifier}
rvdw-switch = 0.9
DispCorr = EnerPres
`;
  const expected = gromacsSinglePoint(scratchFolder(), top, gro, mdp);
  const options = { vdwModifier, dispersionCorrection: true, meshSize: [mesh, mesh, mesh] };
  for (const backend of ["native", "js"]) {
    const found = await gromacsEnergies(top, gro, { ...options, backend });
    // GROMACS gives an angle and its Urey-Bradley spring one energy.
    found.termsKcalPerMol.angles += found.termsKcalPerMol.ureyBradley;
    for (const [ours, theirs] of [...Object.entries(TERMS), ["potential", "Potential"]]) {
      const value = KJ_PER_KCAL * (found.termsKcalPerMol[ours] ?? found.potentialKcalPerMol);
      const wanted = (expected.terms[theirs] ?? 0) + (ours === "angles" ? (expected.terms["U-B"] ?? 0) : 0);
      // GROMACS prints twelve decimals.
      expect(Math.abs(value - wanted), `${theirs} on ${backend}`).toBeLessThan(1e-5 * Math.abs(wanted) + 1e-9);
    }
    const misses = expected.forces.map((force, i) => force - 10 * KJ_PER_KCAL * found.forcesKcalPerMolA[i]);
    expect(Math.hypot(...misses) / Math.hypot(...expected.forces), `forces on ${backend}`).toBeLessThan(1e-5);
  }
}

describeReference("beside GROMACS in double precision", { data: ["public"], programs: GROMACS_PROGRAMS }, () => {
  it("has the energy terms and forces of ethanol in water", async () => {
    const name = referencePath("public/ermod/ethanol/solution");
    await expectAgreement(`${name}.top`, `${name}.gro`, 24);
  });

  it.each(["methanol", "ethanol", "toluene", "acetamide"])("has those of FreeSolv's %s", async (solute) => {
    const name = referencePath("public/freesolv", solute);
    await expectAgreement(`${name}.top`, `${name}.gro`, 48);
  });

  // These take every parameter from a force field's tables, with wildcards, and the box is triclinic.
  it.each([
    ["amber99sb-ildn", "force-switch"],
    ["oplsaa", "potential-shift"],
    ["charmm27", "force-switch"],
    ["gromos54a7", "potential-shift"],
  ])("has those of a peptide in %s with a %s", async (forceField, modifier) => {
    const residues = readFileSync(referencePath("public/ccs-large/formats/1orc.pdb"), "utf8")
      .split("\n")
      .filter((line) => line.startsWith("ATOM") && Number(line.slice(22, 26)) <= 12 && " A".includes(line[16]));
    const cwd = scratchFolder({ "in.pdb": residues.join("\n") });
    const gmx = (...args) => execFileSync("gmx_d", args, { cwd, stdio: "pipe" });
    gmx("pdb2gmx", "-f", "in.pdb", "-ff", forceField, "-water", "none", "-ignh");
    gmx("editconf", "-f", "conf.gro", "-o", "box.gro", "-bt", "dodecahedron", "-box", "4.2");
    await expectAgreement(join(cwd, "topol.top"), join(cwd, "box.gro"), 32, modifier);
  });
});
