import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { type GromacsOptions, gromacsEnergies } from "../../src/dynamics/index.js";
import { withHeldBonds } from "../../src/dynamics/molecular/build.js";
import { readCoordinates } from "../../src/dynamics/molecular/coordinates.js";
import { readSystem } from "../../src/dynamics/molecular/read-system.js";
import { readMolecularTopology } from "../../src/dynamics/molecular/read-topology.js";
import { fixture, scratchFile } from "../support/files.js";
import { groText, moleculeFiles, topologyText } from "../support/gromacs.js";

const COULOMB = 332.0637;
const KJ = 1 / 4.184;
const radians = (degrees: number) => (degrees * Math.PI) / 180;
const own = (name: string) => fixture("topologies", name);
const changed = (name: string, from: string | RegExp, to: string) =>
  scratchFile(name, readFileSync(own(name), "utf8").replace(from, to));
const inVacuum = (topology: string, structure: string, options: GromacsOptions = {}) =>
  gromacsEnergies(topology, structure, { vacuum: true, vdwModifier: "none", threads: 1, ...options });

describe("a prmtop", () => {
  it("has the energy and forces of the GROMACS topology that it was made from", async () => {
    const bent = changed("dcm.inpcrd", "16.4700000", "16.6000000");
    const [amber, gromacs] = [await inVacuum(own("dcm.prmtop"), bent), await inVacuum(own("dcm.top"), bent)];
    expect(gromacs.potentialKcalPerMol).toBeGreaterThan(1);
    expect(amber.potentialKcalPerMol).toBeCloseTo(gromacs.potentialKcalPerMol, 5);
    expect([...amber.forcesKcalPerMolA]).toEqual([...gromacs.forcesKcalPerMolA].map((f) => expect.closeTo(f, 4)));
  });

  it("keeps the pairs of its table that follow no rule, and tells the geometric rule", async () => {
    const withPair = async (a: number, b: number) => {
      const text = readFileSync(own("dcm.prmtop"), "utf8");
      const table = text.replace("3.56684028E+06", a.toExponential(8)).replace("1.63858380E+03", b.toExponential(8));
      return readMolecularTopology(scratchFile("a.top", table), {});
    };
    expect(await readMolecularTopology(own("dcm.prmtop"), {})).toMatchObject({
      combinationRule: 2,
      pairOverrides: new Map(),
    });
    const special = await withPair(4 * 0.5 * 3 ** 12, 4 * 0.5 * 3 ** 6);
    expect(special.pairOverrides.get("ch2 cl")).toEqual([expect.closeTo(0.3, 7), expect.closeTo(0.5 / KJ, 7)]);
    const geometric = await withPair(Math.sqrt(4.2815244e6 * 2.86324853e6), Math.sqrt(1.42199099e3 * 1.85346993e3));
    expect([geometric.combinationRule, geometric.pairOverrides.size]).toEqual([3, 0]);
  });

  it.each([
    [/$/, "%FLAG LENNARD_JONES_CCOEF\n%FORMAT(5E16.8)\n", /prmtop:\d+: LENNARD_JONES_CCOEF .* 12-6-4/],
    ["%FLAG TITLE", "%FLAG CTITLE", /prmtop:2: .* CHAMBER/],
    [/%FLAG BONDS_INC[\s\S]*/, "", /the section \w+ is missing; is the file cut short/],
    [" -4.55557500E+00\n", "\n", /prmtop:14: CHARGE must have 3 values, found 2/],
    ["       0       6       1\n%FLAG ANGLES_I", "       0       9       1\n%FLAG ANGLES_I", /term 2 of BONDS_WITHOUT/],
    ["1.40270000E+01", "0.00000000E+00", /atom 1 \(C\) is an extra point/],
  ])("is refused with %s changed", (from, to, message) =>
    expect(readMolecularTopology(changed("dcm.prmtop", from, to), {})).rejects.toThrow(message),
  );
});

describe("coordinates", () => {
  const row = (...values: number[]) => values.map((value) => value.toFixed(7).padStart(12)).join("");
  const three = `${row(1, -1000 + 0.5, 1003, 4, 5, 6)}\n${row(7, 8, 9)}\n`;

  it.each([
    ["alone", three, undefined],
    ["with a box", `${three}${row(20, 21, 22, 90, 90, 90)}\n`, 22],
    ["with velocities", three + three, undefined],
    ["with both", `${three + three}${row(20, 21, 22, 90, 90, 90)}\n`, 22],
  ])("of AMBER are read %s, though their fields touch", async (_, body, lz) => {
    const { positionsA, cell } = await readCoordinates(scratchFile("a.crd", `title\n    3\n${body}`));
    expect([[...positionsA], cell?.lz]).toEqual([[1, -999.5, 1003, 4, 5, 6, 7, 8, 9], lz]);
  });

  it("of NAMD are read in either byte order", async () => {
    const bytes = Buffer.alloc(28);
    bytes.writeInt32BE(1);
    bytes.writeDoubleBE(2.5, 12);
    expect([...(await readCoordinates(scratchFile("a.coor", bytes))).positionsA]).toEqual([0, 2.5, 0]);
  });

  it("without names are still checked by their bonds", async () => {
    const swapped = scratchFile("a.rst7", `\n3\n${row(16.47, 15.99, 15, 15, 15, 15)}\n${row(13.53, 15.99, 15)}\n`);
    await expect(readSystem(own("dcm.prmtop"), swapped, {})).rejects.toThrow(/atoms 1 and 3 are 2.94 Å apart/);
    const { warnings } = await readSystem(own("dcm.prmtop"), changed("dcm.inpcrd", "16.47", "16.90"), {});
    expect(warnings).toEqual([expect.stringMatching(/the bond C–CL1 of DCM is 2.14 Å long here/)]);
  });
});

describe("a psf", () => {
  const parameterFiles = [own("chain.str")];
  const termsWith = async (files: string[]) =>
    (await inVacuum(own("chain.psf"), own("chain.crd"), { parameterFiles: files })).termsKcalPerMol;
  const well = (depth: number, minimum: number, r: number) => depth * ((minimum / r) ** 12 - 2 * (minimum / r) ** 6);

  it("has the energies of CHARMM's formulas", async () => {
    const [ends, across, toLonePair] = [1.5 * Math.sqrt(3), 1.5 * Math.sqrt(5), 1.5 * Math.sqrt(10)];
    const expected = {
      bonds: 100 * 0.1 ** 2,
      angles: 50 * radians(10) ** 2,
      ureyBradley: 10 * (1.5 * Math.SQRT2 - 2) ** 2,
      // Two exact lines at 90°, and the wildcard at 180°.
      properDihedrals: 1 + 2 * 2 + 0,
      harmonicImpropers: 3 * radians(30) ** 2,
      cmap: 12,
      // The 1-4 columns of CA, and NBFIX.
      lennardJones14: well(0.02, 2.5, ends) + well(0.3, 2.5, across),
      coulomb14: 0.5 * COULOMB * (-0.12 / ends + 0.005 / across - 0.005 / toLonePair),
      lennardJones: well(0.15, 3.5, 1.5 * Math.sqrt(6)),
      coulomb: COULOMB * 0.015 * (1 / (1.5 * Math.sqrt(11)) - 1 / (1.5 * Math.sqrt(6))),
    };
    const terms = await termsWith(parameterFiles);
    for (const [name, value] of Object.entries(expected)) expect(terms[name as "bonds"], name).toBeCloseTo(value, 5);
  });

  it("lets a later file replace all lines of a dihedral", async () => {
    const later = scratchFile("a.prm", "* title\n*\nDIHE\nCB CB CB CA 7 3 0\nEND\n");
    expect((await termsWith([...parameterFiles, later])).properDihedrals).toBeCloseTo(7, 9);
  });

  it("is cut into molecules, and its water is rigid without an H–H bond", async () => {
    const { molecules } = await readMolecularTopology(own("chain.psf"), { parameterFiles });
    expect(molecules.map(({ type, model }) => `${type.name} ${model.elements}`)).toEqual([
      "MOL C,C,C,C,Cl,",
      "TIP3 O,H,H",
    ]);
    const lengths = withHeldBonds(molecules[1].model, "h-bonds").constraints.map(({ lengthA }) => lengthA);
    expect(lengths).toEqual([0.9572, 0.9572, expect.closeTo(1.5139, 4)]);
  });

  it.each<[string, () => [string, string[]], RegExp]>([
    ["no parameters", () => [own("chain.psf"), []], /a psf holds no parameters/],
    [
      "a missing line",
      () => [own("chain.psf"), [changed("chain.str", /CLX CB .*/, "")]],
      /psf:10: .* no BONDS line for CB CLX/,
    ],
    ["a type by number", () => [own("chain.psf"), [changed("chain.str", /MASS.*/, "")]], /type 1; add the rtf file/],
    [
      "a short line",
      () => [own("chain.psf"), [changed("chain.str", "  10.0  2.0", " 10.0")]],
      /str:18: a line of ANGLES/,
    ],
    ["a short map", () => [own("chain.psf"), [changed("chain.str", " 14 15", "")]], /16 energies, found 14/],
    ["other exclusions", () => [own("chain.psf"), [changed("chain.str", "nbxmod 5", "nbxmod 3")]], /only nbxmod 5/],
    ["Drude particles", () => [changed("chain.psf", "CMAP", "DRUDE"), parameterFiles], /Drude/],
    [
      "a wrong count",
      () => [changed("chain.psf", "7 !NBOND", "8 !NBOND"), parameterFiles],
      /psf:17: !NBOND must have 16/,
    ],
    ["a file of another kind", () => [own("chain.psf"), [own("dcm.gro")]], /not a parameter, stream or residue/],
  ])("is refused with %s", (_, files, message) => {
    const [topology, parameterFiles] = files();
    return expect(readMolecularTopology(topology, { parameterFiles })).rejects.toThrow(message);
  });
});

describe("more of GROMACS's functions", () => {
  const HEAD = "[ defaults ]\n1 2\n[ atomtypes ]\nA 6 12 0 A 0 0\nV 0 0 0 V 0 0";
  const atoms = (last: string) => `[ atoms ]\n1 A 1 MOL C 1\n2 A 1 MOL C 1\n3 A 1 MOL C 1\n4 ${last} 1\n`;
  const CORNER = [
    ["C", 1.5, 0, 0],
    ["C", 0, 0, 0],
    ["C", 0, 0, 1.5],
  ] as const;

  it("follow their formulas", async () => {
    const body = `${atoms("A 1 MOL C")}[ bonds ]\n1 2 2 0.14 5e6\n2 3 5\n[ angles ]\n1 2 3 2 120 400\n2 3 4 5 90 9 0.2 3e4
[ dihedrals ]\n1 2 3 4 5 1 2 3 4`;
    const phi = radians(40);
    const gro = groText([...CORNER, ["C", 1.5 * Math.cos(phi), 1.5 * Math.sin(phi), 1.5]]);
    const { topology, structure } = moleculeFiles(topologyText(HEAD, body), gro);
    const fourier = [1, 2, 3, 4].reduce((total, n) => total + 0.5 * n * (1 - (-1) ** n * Math.cos(n * phi)), 0);
    expect((await inVacuum(topology, structure)).termsKcalPerMol).toMatchObject({
      gromosBonds: expect.closeTo((5e6 / 4) * (0.15 ** 2 - 0.14 ** 2) ** 2 * KJ, 6),
      gromosAngles: expect.closeTo(200 * 0.25 * KJ, 6),
      ureyBradley: expect.closeTo(1.5e4 * (0.15 * Math.SQRT2 - 0.2) ** 2 * KJ, 6),
      ryckaertBellemans: expect.closeTo(fourier * KJ, 6),
    });
  });

  it.each([
    ["2 ]\n4 2 1 1 0.4", [0.6, 0, 0]],
    ["2 ]\n4 2 3 2 -0.1", [0, 0, -1]],
    ["3 ]\n4 2 1 3 1 0.2 0.4", [0.3, 0, 0.6]],
    ["3 ]\n4 2 1 3 2 0.5 0.1", [Math.SQRT1_2, 0, Math.SQRT1_2]],
    ["3 ]\n4 2 1 3 3 60 0.2", [1, 0, Math.sqrt(3)]],
    ["3 ]\n4 2 1 3 4 0.2 0 4", [0.3, -0.9, 0]],
  ])("place the site of [ virtual_sites%s, whether or not the structure has it", async (line, expected) => {
    for (const gro of [groText(CORNER), groText([...CORNER, ["MW", 9, 9, 9]])]) {
      const { topology, structure } = moleculeFiles(
        topologyText(HEAD, `${atoms("V 1 MOL MW")}[ virtual_sites${line}`),
        gro,
      );
      const { positionsA } = await readSystem(topology, structure, {});
      expect([...positionsA.slice(9)]).toEqual(expected.map((x) => expect.closeTo(x, 9)));
    }
  });
});
