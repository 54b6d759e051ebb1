// Short scripts that use each fix and compute. They are compared between back ends, across restarts, and with LAMMPS.
export interface FixCase {
  readonly commands: string;
  readonly columns: string;
  readonly system?: keyof typeof SYSTEMS;
}

const MOTION = `variable a atom sin(7*x+3*y+z)+0.2\nvariable b atom cos(5*x-11*y+2*z)\nvariable c atom sin(id*id)
velocity all set v_a v_b v_c\ngroup odd id 1:9999:2\ngroup even subtract all odd\nneigh_modify every 1 delay 0 check yes
region part block 0.7 2.1 0.6 2.2 0.6 2.3`;
const ATOMS = `atom_modify map array\ncreate_box 2 box\ncreate_atoms 1 region fill\nmass 1 1\nmass 2 1.7\n${MOTION}\nset group odd type 2
displace_atoms odd move 0.03 0.02 -0.01\npair_style lj/cut 2.2\npair_coeff * * 1 1`;
const LATTICE = "lattice fcc 0.8 origin 0.25 0.25 0.25\nregion fill block 0 3 0 3 0 3";
export const SYSTEMS = {
  liquid: `${LATTICE}\nregion box block 0 3 0 3 0 3\n${ATOMS}`,
  drop: `boundary f f f\n${LATTICE}\nregion box block -0.5 3.5 -0.5 3.5 -0.5 3.5\n${ATOMS}`,
  grains: `atom_style sphere\nboundary f f f\nnewton off\ncomm_modify vel yes\nlattice sc 1.05 origin 0.5 0.5 0.5
region box block -2 6 -2 6 -2 6\nregion fill block 0 4 0 4 0 3\ncreate_box 1 box\ncreate_atoms 1 region fill\n${MOTION}
pair_style gran/hooke/history 2000 500 5 2 0.5 1\npair_coeff * *\ntimestep 0.002\nfix 1 all nve/sphere`,
};
export const FILES = {
  "values.txt": "# two sets\n2\n1 0.5\n7 -2 # a comment\n\n1\n3 4\n",
  "list.txt": "1.5\n\n# none\n2.5\n4\n9\n",
};

export const columnsOf = ({ columns }: FixCase) =>
  `thermo_style custom step atoms temp pe press vol ${columns}\nthermo_modify format float %.15g\nthermo 10`;
export const scriptOf = (given: FixCase) =>
  `${SYSTEMS[given.system ?? "liquid"]}\n${given.commands}\n${columnsOf(given)}\nrun 20\nrun 20`;

const NVE = "fix 1 all nve";
const VECTOR = "f_f[1] f_f[2] f_f[3]";
const of = (commands: string, columns = "", system?: FixCase["system"]): FixCase => ({ commands, columns, system });
const moved = (commands: string, columns = "", system?: FixCase["system"]) =>
  of(`${NVE}\n${commands}`, columns, system);
const counted = (fix: string, columns: string, system?: FixCase["system"], virial = "") =>
  moved(`${fix}\nfix_modify f energy yes ${virial}`, `f_f ${columns}`, system);
// LAMMPS of January 2022 never renews the energy and the force that this fix reports.
const walled = (regions: string, law: string) =>
  moved(`${regions}\nfix f all wall/region w ${law}\nfix_modify f virial yes`, "pxy pzz", "drop");
const BIASES = { partial: "temp/partial 0 1 1", region: "temp/region part", com: "temp/com", plain: "temp" };
const WALL = "wall/gran/region hooke/history 2000 500 5 2 0.5 1 region";
const PROFILE = "vx fz mass density/number density/mass temp v_a";

export const FIX_CASES: Record<string, FixCase> = {
  ...Object.fromEntries(
    Object.entries(BIASES).flatMap(([name, style]) => {
      // While atoms cross the region, the energy that LAMMPS gives for its chain mixes two counts of them.
      const biased = (fix: string) =>
        of(
          `compute t odd ${style}\n${fix}\nfix_modify f temp t`,
          `c_t c_t[1] c_t[4] ${name === "region" && fix.includes("nvt") ? "" : "f_f"}`,
        );
      return [
        [`nvt on a ${name} temperature`, biased("fix f odd nvt temp 1 2 0.2\nfix 1 even nve")],
        [`temp/berendsen on a ${name} temperature`, biased(`${NVE}\nfix f odd temp/berendsen 1 2 0.1`)],
        [
          `velocity scale on a ${name} temperature`,
          moved(`compute t odd ${style}\nvelocity odd scale 2 temp t bias ${name === "plain" ? "no" : "yes"}`, "c_t"),
        ],
      ];
    }),
  ),
  "npt on a partial temperature": of(
    "compute t all temp/partial 1 0 1\nfix f all npt temp 1 1 0.2 aniso 1 2 1\nfix_modify f temp t",
    "c_t c_f_press f_f",
  ),
  "npt on a group, with dilate and drag": of(
    "fix f odd npt temp 1 2 0.2 aniso 1 2 1 drag 2 dilate odd\nfix 1 even nve",
    "c_f_temp c_f_press f_f",
  ),
  "nvt with drag, beside momentum": of(
    "fix f all nvt temp 1 2 0.2 drag 1\nfix m odd momentum 3 linear 1 0 1\ncompute_modify f_temp extra/dof 9",
    "c_f_temp f_f",
  ),
  nph: of("fix f all nph x 1 2 1 z 1 2 2", "lx lz"),
  "nph with ptemp": of("fix f all nph aniso 1 2 1 ptemp 3 drag 1", "f_f"),
  "temp/rescale": moved("variable t equal 1+step/50\nfix f all temp/rescale 5 v_t 0 0.1 0.7", "f_f c_f_temp"),
  "press/berendsen": moved(
    "pair_modify tail yes\nfix f all press/berendsen x 1 2 1 y 1 2 1 z 0 0 3 couple xy modulus 30",
    "lx lz c_f_press",
  ),
  "langevin with a bias": moved("compute t all temp/partial 0 1 0\nfix f all langevin 0 0 0.5 1\nfix_modify f temp t"),
  "nve/limit and viscous": of("fix f all nve/limit 0.006\nfix v odd viscous 0.7 scale 2 2", "f_f"),
  momentum: moved("fix m all momentum 4 linear 1 1 0 angular rescale", "pxx pxy", "drop"),
  recenter: moved("fix f odd recenter INIT 1.4 NULL shift all\ncompute m all com", "c_m[1] c_m[2] c_m[3] f_f f_f[2]"),
  "recenter by fractions": moved(
    "fix f all recenter 0.49 NULL 0.52 units fraction\ncompute m all com",
    "c_m[1] c_m[3]",
    "drop",
  ),
  "velocity ramp": moved(
    "velocity odd ramp vx -1 2 y 0.5 2 sum yes\nvelocity even ramp vz 1 0 x 1 4 units box",
    "pxx pzz pxy",
  ),
  addforce: counted("fix f odd addforce 1 -2 0.5 region part", `${VECTOR} pxx pxy`, "liquid", "virial yes"),
  "addforce by formulas": counted(
    "variable p atom -0.3*vx*(type==2)+v_q*gmask(odd)+rmask(part)\nvariable q equal step/20\nfix f all addforce v_p v_q 0",
    VECTOR,
  ),
  "addforce now and then, with an energy": moved(
    "variable p atom -x\nvariable e atom x^2/2\nfix f all addforce v_p 0 0 energy v_e every 2",
    "f_f",
    "drop",
  ),
  setforce: moved("variable p atom 0.5*fx\nfix f all setforce v_p NULL 0.2 region part", VECTOR),
  aveforce: moved("variable q equal step/20\nfix f odd aveforce v_q NULL 0 region part", VECTOR),
  "regions that move, grow and join": moved(
    `variable r equal 0.9+step/100\nvariable d equal step/80\nregion s sphere 1.5 1.4 1.6 v_r\nregion c cylinder y 1.5 1.5 0.6 0.4 2.6 side out move v_d NULL NULL
region p prism 0.5 2 0.5 2 0.5 1.1 0.4 0.1 0.2\nregion i intersect 2 s c\nregion u union 2 i p\nfix f all addforce 1 0 0 region u\nvariable n equal count(all,u)`,
    `${VECTOR} v_n`,
  ),
  ...Object.fromEntries(
    ["lj93", "lj126", "lj1043", "harmonic"].flatMap((law) => [
      [
        `wall/${law}`,
        counted(
          `variable w equal 3.4-step/400\nfix f all wall/${law} zlo EDGE 1 1 2.5 xhi v_w 2 0.9 2 ylo -0.4 1 1 1.5`,
          `${VECTOR} pxx pzz`,
          "drop",
          "virial yes",
        ),
      ],
      [`wall/region ${law}`, walled("region w cylinder z 1.5 1.5 2.5 -0.4 3.5", `${law} 1 1 2`)],
    ]),
  ),
  "wall/region on an intersection": walled(
    "region s sphere 1.5 1.5 1.5 2.8\nregion o sphere 4 1.5 1.5 0.7 side out\nregion w intersect 3 box s o",
    "lj126 1 1 1.9",
  ),
  "wall/region on a union": walled(
    "region l block -0.5 2 -0.5 3.5 -0.5 3.5\nregion r block 1 3.4 -0.4 3.4 -0.4 3.4\nregion w union 2 l r",
    "harmonic 1 1 1.9",
  ),
  "wall/reflect": of(
    `variable w equal 2.8-step/500\nfix f all wall/reflect zlo 0.2 xhi v_w\n${NVE}`,
    "pxx pzz",
    "drop",
  ),
  "indent sphere": counted("variable r equal 1+step/100\nfix f all indent 10 sphere 0.1 v_r 2.9 v_r", VECTOR),
  "indent cylinder": counted("fix f odd indent 10 cylinder y 1.4 1.7 1.1 side in", VECTOR, "drop"),
  "indent plane": counted(
    "fix f all indent 10 plane z 2.4 hi\nfix g all indent 5 plane x 1 lo units box",
    `${VECTOR} f_g f_g[1]`,
    "drop",
  ),
  "spring/self": counted("fix f odd spring/self 20 xz", ""),
  "spring tether": counted("fix f odd spring tether 50 2 NULL 3 1.5", `${VECTOR} f_f[4]`),
  "spring couple": counted("fix f odd spring couple even 50 0.5 0.2 NULL 0.1", `${VECTOR} f_f[4]`),
  deposit: moved(
    "region spot block 3.3 3.3 1 1 3.2 3.2\nfix f all deposit 2 2 25 1 region spot vy 5 5 rate 0.5\ncompute_modify thermo_temp dynamic/dof yes",
    "",
    "drop",
  ),
  "temp/sphere and freeze": of(
    "neigh_modify exclude group odd odd\nfix f odd freeze\ncompute t all temp/sphere\ncompute r even temp/sphere dof rotate",
    `c_t c_t[1] c_r ${VECTOR}`,
    "grains",
  ),
  "a granular wall on an intersection": of(
    `region b block 0.02 3.9 0.02 3.9 0.02 5\nregion s sphere 2 2 3.6 0.7 side out\nregion w intersect 2 b s\nfix f all ${WALL} w`,
    "pxx pzz",
    "grains",
  ),
  "a granular wall on a union": of(
    `region l block 0.02 2.7 0.02 3.9 0.02 5\nregion r block 1.2 3.95 0.01 3.95 0.01 4\nregion w union 2 l r\nfix f all ${WALL} w`,
    "pxx pzz",
    "grains",
  ),
  // Unless it rebuilds on each step and never sorts, LAMMPS counts neighbours from a stale list as its second run opens.
  "structure and displacement": moved(
    `neigh_modify check no\natom_modify sort 0 0\ncompute m odd msd com yes\ncompute g all gyration\ncompute d all displace/atom\ncompute s all centro/atom fcc\ncompute n odd coord/atom cutoff 1.3 1 *
compute r all reduce sum c_d[1] c_d[4] c_s c_n[1] c_n[2]`,
    "c_m[1] c_m[4] c_g c_g[4] c_r[*]",
  ),
  "ave/time": moved(
    `variable s equal step^2\ncompute k all ke\nfix f all ave/time 2 3 10 c_k v_s c_thermo_press[1] file a.out ave window 2 off 2
fix g all ave/time 5 1 5 c_thermo_temp ave running start 12 file b.out format " %.4f" title2 "# T"\nfix h all ave/time 10 1 10 f_f[1] file c.out
compute r all rdf 12 1 2 * 1\nfix r all ave/time 5 2 10 c_r[*] mode vector file d.out\nvariable x equal f_r[7][2]+c_r[12][3]`,
    "f_f[1] f_f[2] f_g f_h",
  ),
  "ave/histo": moved(
    `fix f odd ave/histo 2 3 10 -1 1 7 vx v_a mode vector file a.out\nfix g all ave/histo 5 2 10 -1 1 4 vy mode vector beyond extra ave running file b.out
fix h all ave/histo 1 10 10 0.5 0.8 3 c_thermo_temp beyond end ave window 2 file c.out`,
    "f_f[1] f_f[2] f_f[3] f_g[2][2]",
  ),
  "ave/chunk": moved(
    `compute c all chunk/atom bin/1d z lower 0.7\nfix f all ave/chunk 2 3 10 c ${PROFILE} file a.out
compute d odd chunk/atom bin/2d x center 0.3 y upper 0.5 units reduced\nfix g all ave/chunk 5 2 10 d ${PROFILE} norm sample ave running file b.out
compute e all chunk/atom bin/1d y 0.3 1 bound y 1 4 units box region part\nfix h all ave/chunk 5 2 10 e ${PROFILE} norm none file c.out
compute t all chunk/atom type\ncompute b all temp/com\nfix i all ave/chunk 5 2 10 t temp density/number bias b cdof -3 ave window 2 file d.out`,
    "f_f[2][3]",
  ),
  "variables from files": moved(
    "variable v atomfile values.txt\nvariable u atom v_v\nvelocity odd set v_u NULL NULL\nnext v\nfix f all addforce v_u 0 0\nvariable l file list.txt\nvariable n equal next(l)\nmass 1 $n\nnext l\nmass 2 $l",
  ),
};
