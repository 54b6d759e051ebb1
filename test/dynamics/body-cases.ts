// Short scripts with metals, deformed boxes and rigid bodies. They are compared between back ends, across restarts,
// and with LAMMPS.
export interface BodyCase {
  readonly system: string;
  /** What must be given again after a restart file is read. */
  readonly fixes: string;
  readonly columns?: string;
  /** Between its two runs. */
  readonly between?: string;
  /** LAMMPS has other random numbers, or gets this wrong. */
  readonly isOwn?: boolean;
}

const motion = (speed: number, z = "v_c") =>
  `variable a atom ${speed}*(sin(7*id)+0.2)\nvariable b atom ${speed}*cos(5*id*id)\nvariable c atom ${speed}*sin(id*id)
velocity all set v_a v_b ${z} units box\ngroup odd id 1:9999:2\ngroup even subtract all odd`;
const BOX = "region box prism 0 3 0 3 0 3 0 0 0\ncreate_box 3 box";
const metal = (forces: string, lattice = "fcc 3.6", units = "metal") =>
  `units ${units}\nlattice ${lattice}\n${BOX}\ncreate_atoms 1 box\nmass * 50\n${motion(units === "metal" ? 4 : 0.004)}
set group odd type 2\ngroup few id 3:9999:9\nset group few type 3\nneighbor 0.5 bin\n${forces}`;
const COPPER = metal("pair_style eam\npair_coeff * * a.eam");
const ALLOY = metal("pair_style eam/alloy\npair_coeff * * ab.eam.alloy B A B");
const LJ = "mass * 1\nmass 2 1.7\npair_style lj/cut 2.2\npair_coeff * * 1 1";
const LIQUID = `lattice fcc 0.8\n${BOX}\ncreate_atoms 1 box\n${LJ}\n${motion(1.5)}`;
const CONTACTS = "pair_style gran/hooke/history 2000 500 50 20 0.5 1\npair_coeff * *\ntimestep 0.002";
const SPHERES = "atom_style sphere\natom_modify map array\nnewton off\ncomm_modify vel yes cutoff 4";
const GRAINS = `${SPHERES}\nlattice fcc 1.45\n${BOX}\ncreate_atoms 1 box\n${motion(1)}\n${CONTACTS}`;
const inFours = "variable m atom floor((id+3)/4)\nset group all mol v_m\nneigh_modify exclude molecule/intra all";
const MOLECULES = `atom_style full\nlattice fcc 0.7\n${BOX}\ncreate_atoms 1 box\n${LJ}\n${motion(1)}\nset group odd type 2\n${inFours}
group first molecule 1\ngroup second molecule 2:5\ngroup half molecule 1:13\ngroup rest subtract all half\ntimestep 0.002`;
const CLUMPS = `${SPHERES}\nboundary p p f\nfix mol all property/atom mol ghost yes\nlattice fcc 1.45 origin 0.25 0.25 0.25
region box block 0 3 0 3 -1 5\nregion fill block 0 3 0 3 0 3\ncreate_box 1 box\ncreate_atoms 1 region fill\n${motion(1)}\n${inFours}\n${CONTACTS}`;
const NVE = "fix 1 all nve";
const PER_ATOM =
  "compute e all pe/atom\ncompute s all stress/atom NULL virial\ncompute r odd reduce sumsq c_e c_s[1] c_s[5]";
/** So that both programs take atoms through the faces on the same steps. */
const EVERY_STEP = "neigh_modify check no";
const FLOWING = "compute t all temp/deform";
const of = (system: string, fixes: string, columns = "", isOwn = false): BodyCase => ({
  system,
  fixes,
  columns,
  isOwn,
});
const crystal = (lattice: string, more = "") =>
  of(
    `boundary p s f\nlattice ${lattice}\nregion box block 0 2 -0.3 1.6 0.1 2.2\ncreate_box 2 box\ncreate_atoms 1 box ${more}\nmass 1 1\nmass 2 2
${motion(1)}\npair_style soft 1.5\npair_coeff * * 1\ntimestep 0.0002`,
    NVE,
    "xlat ylat zlat",
  );

export const BODY_CASES: Record<string, BodyCase> = {
  "one element": of(COPPER, `${NVE}\n${PER_ATOM}`, "c_r[*]"),
  "two files of eam": of(metal("pair_style eam\npair_coeff * * a.eam\npair_coeff 2 2 b.eam"), NVE),
  "eam/alloy": of(ALLOY, `${NVE}\n${PER_ATOM}`, "c_r[*]"),
  "eam/fs": of(metal("pair_style eam/fs\npair_coeff * * ab.eam.fs B A A\nmass 3 20"), `${NVE}\n${PER_ATOM}`, "c_r[*]"),
  "densities past the table": of(metal("pair_style eam/alloy\npair_coeff * * short.eam.alloy A B A"), NVE),
  "eam in real units": of(metal("pair_style eam\npair_coeff * * b.eam", undefined, "real"), NVE),
  "eam in a hybrid": of(
    metal("pair_style hybrid eam/fs lj/cut 5\npair_coeff * * eam/fs ab.eam.fs A B NULL\npair_coeff * 3 lj/cut 0.1 2.3"),
    `${NVE}\n${PER_ATOM}`,
    "c_r[*]",
  ),
  "eam under an overlay": of(
    metal(`pair_style hybrid/overlay eam eam/alloy morse 4\npair_coeff * * eam/alloy ab.eam.alloy NULL A B\npair_coeff 1 1 eam a.eam
pair_coeff 1 * morse 0.2 1.4 2.6`),
    NVE,
  ),
  "a metal pulled under npt": of(
    ALLOY,
    "fix 1 all npt temp 300 400 0.1 y 0 0 0.5 z 0 0 0.5 drag 1\nfix 2 all deform 1 x erate 0.5 units box remap x",
  ),
  "a metal sheared under npt": of(
    COPPER,
    "fix 1 all npt temp 300 300 0.1 aniso 0 0 0.5\nfix 2 all deform 2 xy erate 0.8",
  ),
  "final, delta and scale": of(
    LIQUID,
    `${NVE}\nfix 2 all deform 3 x final -0.1 3.05 y delta 0.05 -0.02 z scale 1.03 xz final 0.2 yz delta -0.1`,
  ),
  "trate and volume": of(LIQUID, `${NVE}\nfix 2 odd deform 1 x trate 0.3 y volume z volume`),
  "vel, wiggle and volume": of(
    LIQUID,
    `${NVE}\nfix 2 all deform 1 x vel 0.2 y wiggle 0.05 0.3 z volume xy wiggle 0.1 0.2`,
  ),
  "a variable length": of(
    LIQUID,
    `${NVE}\n${FLOWING}\nvariable d equal 0.2*sin(9*elaplong*dt)\nvariable r equal 1.8*cos(9*elaplong*dt)\nfix 2 all deform 1 z variable v_d v_r remap v`,
    "c_t",
  ),
  "remap v with trate": of(
    LIQUID,
    `${NVE}\n${FLOWING}\n${EVERY_STEP}\nfix 2 all deform 3 x trate 0.2 y erate -0.2 xz vel 0.3 remap v`,
    "c_t c_t[4]",
  ),
  "remap none": of(LIQUID, `${NVE}\nfix 2 all deform 1 x erate 0.1 remap none`),
  flips: of(
    `${LIQUID}\nchange_box all xy final 1.45 xz final -1.4 remap`,
    `${NVE}\nfix 2 all deform 1 xy erate 0.3 xz erate -0.3\ncompute c all com`,
    "c_c[1]",
  ),
  "a flip of yz": of(
    `${LIQUID}\nchange_box all xy final 1 yz final 1.45 remap`,
    `${NVE}\nfix 2 all deform 1 yz erate 0.3\ncompute c all com`,
    "c_c[*]",
  ),
  // LAMMPS leaves the velocity of an atom that crosses a face as the box flips. Here none does.
  "a flip with remap v": of(
    `${LIQUID}\nchange_box all xy final 1.43 remap`,
    `${EVERY_STEP}\nfix 1 all nvt/sllod temp 1 1 0.2\nfix 2 all deform 1 xy erate 0.3 remap v`,
    "c_1_temp",
  ),
  sllod: of(LIQUID, `fix 1 all nvt/sllod temp 1 2 0.2\nfix 2 all deform 1 xy erate 0.6 remap v`, "c_1_temp f_1"),
  // LAMMPS of 2021 applies the gradient of the flow to the whole velocity, which is the same only in simple shear.
  "sllod in a stretched box": of(
    LIQUID,
    `fix 2 all deform 1 x erate 0.3 z erate -0.2 yz erate 0.3 remap v\nfix 1 all nvt/sllod temp 1 1 0.2 tchain 3`,
    "c_1_temp",
    true,
  ),
  "a thermostat on temp/deform": of(
    LIQUID,
    `${NVE}\n${FLOWING}\nfix 2 all deform 1 xy erate 0.5 remap v\nfix 3 all temp/berendsen 1 1 0.1\nfix_modify 3 temp t`,
    "c_t",
  ),
  "sheared grains": of(GRAINS, "fix 1 all nve/sphere\nfix 2 all deform 1 xy erate 0.5 z erate -0.1 remap v"),
  "a turned lattice": crystal("fcc 0.9 orient x 1 1 0 orient y -1 1 2 orient z 1 -1 1 origin 0.1 0.2 0.3"),
  "a turned hcp lattice": crystal("hcp 0.9 orient x 0 1 0 orient y -1 0 0 spacing 2 2 1.5", "basis 2 2"),
  "a custom lattice": crystal(
    "custom 0.9 a1 2 0 0 a2 0.5 1.7 0 a3 0.1 0.2 1.3 basis 0 0 0 basis 0.3 0.5 0.5",
    "basis 2 2",
  ),
  "rigid molecules": of(
    MOLECULES,
    "fix 1 all rigid molecule\ncompute k all ke/rigid 1\ncompute w all erotate/rigid 1",
    "f_1 c_k c_w f_1[2][1] f_1[3][5] f_1[4][12]",
  ),
  "rigid/nve/small in a solvent": of(MOLECULES, "fix 1 half rigid/nve/small molecule\nfix 2 rest nvt temp 1 1 0.2"),
  "rigid groups with switches": of(
    MOLECULES,
    "fix 1 all rigid/nve group 2 first second force 2 off on off torque * on off on\nfix 2 rest nve",
    "f_1[2][4] f_1[2][5]",
  ),
  "one rigid body": of(
    MOLECULES,
    "fix 0 half addforce 1 0 0\nfix 1 half rigid single\nfix 2 rest nve\nfix 3 half viscous 0.5",
  ),
  ...Object.fromEntries(
    [
      "velocity all zero linear rigid 1\nchange_box all x scale 1.02 remap",
      "velocity all zero angular rigid 1",
      "velocity all scale 2\ndisplace_atoms first move 0.02 0 0",
    ].map((between) => [`bodies after ${between}`, { ...of(MOLECULES, "fix 1 all rigid molecule"), between }]),
  ),
  "straight bodies": of(MOLECULES, "variable n atom floor((id+1)/2)\nfix 1 all rigid custom v_n"),
  "charged bodies": of(
    `${MOLECULES}\nneigh_modify exclude none\nset type 1 charge 0.5\nset type 2 charge -0.5\npair_style lj/cut/coul/long 2.2\npair_coeff * * 1 1\npair_modify table 0`,
    "kspace_style ewald 1e-9\nkspace_modify gewald 1.5 kmax/ewald 10 10 10\nfix 1 all rigid/small molecule",
  ),
  "bonds and charges under shear": of(
    `${MOLECULES.replace("create_box 3 box", "$& bond/types 1 extra/bond/per/atom 12 extra/special/per/atom 200")}\nneigh_modify exclude none\nset type 1 charge 0.5\nset type 2 charge -0.5
bond_style harmonic\nbond_coeff 1 20 1.2\nspecial_bonds lj/coul 0 1 1
create_bonds many half half 1 0 1.3\npair_style lj/cut/coul/long 2.2\npair_coeff * * 1 1\npair_modify table 0\nchange_box all xy final 1.47 remap`,
    "kspace_style ewald 1e-12\nkspace_modify gewald 1.5\nfix 1 all nvt temp 1 1 0.2\nfix 2 all deform 1 xy erate 0.3 flip no",
  ),
  "bodies between walls": of(
    `${MOLECULES}\nchange_box all z delta -1 1 boundary p p f`,
    "fix 1 all rigid/nve molecule\nfix w all wall/lj93 zlo -0.5 1 1 2.5 zhi 3 1 1 2.5\nfix_modify w energy yes",
    "f_w[1]",
  ),
  "bodies in a deformed box": of(MOLECULES, "fix 1 all rigid molecule\nfix 2 all deform 1 x erate -0.2 xy erate 0.2"),
  "bodies in a plane": of(
    `dimension 2\natom_style bond\nlattice sq2 0.6\nregion box block 0 6 0 6 -0.1 0.1\ncreate_box 2 box\ncreate_atoms 1 box\n${LJ}\n${motion(1, "NULL")}\n${inFours}\ngroup some id 1:16\ngroup rest subtract all some`,
    "fix 1 some rigid/small molecule\nfix 2 rest nve\nfix 3 all enforce2d",
  ),
  "clumps on a wall": of(
    CLUMPS,
    `fix g all gravity 5 vector 0 0 -1\nfix w all wall/gran hooke/history 2000 500 50 20 0.5 1 zplane -0.07 NULL\nfix 1 all rigid/small molecule
compute t all temp/sphere\ncompute w all erotate/sphere`,
    "c_t c_w",
  ),
  "bodies in a bath": of(MOLECULES, "fix 1 all rigid molecule langevin 1 2 0.3 7", "f_1", true),
  "bodies under a barostat": of(
    MOLECULES,
    "fix 1 half rigid molecule\nfix 2 rest npt temp 1 1 0.2 iso 1 1 1",
    "",
    true,
  ),
  "bodies under shear": of(MOLECULES, "fix 1 all rigid molecule\nfix 2 all deform 1 xy erate 0.5 remap v", "", true),
};

export const fixesOf = ({ system, fixes, columns }: BodyCase) => `neigh_modify every 1 delay 0 check yes\n${fixes}
thermo_style custom step atoms temp pe press pxx pxy pxz pyz xlo lx ly lz xy xz yz ${columns}
${system.includes("sphere") && fixes.includes("rigid") ? "thermo_modify temp t" : ""}\nthermo_modify format float %.17g\nthermo 10`;
export const scriptOf = (given: BodyCase) =>
  `${given.system}\n${fixesOf(given)}\nrun 30\n${given.between ?? ""}\nrun 20`;
