import { cellEdges } from "../core/cell.js";
import { sum } from "../core/statistics.js";
import { norm } from "../core/vector.js";
import type { Source } from "../dynamics/tally.js";
import { currentTally, densityOf, potentialEnergyOf, reservoirEnergyOf, tailOf } from "../dynamics/thermo.js";
import type { World } from "../dynamics/world.js";
import type { Script } from "./script.js";

export interface Keyword {
  readonly heading: string;
  /** `extensive` ones are divided by the number of atoms under `norm yes`. */
  readonly kind?: "integer" | "extensive";
  /** What it depends on, if not on the results of runs. */
  readonly needs?: "clock" | "box";
  read(script: Script): number;
}

const worldOf = (script: Script) => script.simulation.world;
const extensive = (heading: string, read: Keyword["read"]): Keyword => ({ heading, kind: "extensive", read });
const energyOf = (heading: string, ...sources: Source[]) =>
  extensive(heading, ({ simulation }) => potentialEnergyOf(simulation, sources));
const ofBox = (heading: string, read: (world: World) => number): Keyword => ({
  heading,
  needs: "box",
  read: (script) => read(worldOf(script)),
});
const ofClock = (heading: string, read: (world: World) => number, kind?: "integer"): Keyword => ({
  heading,
  kind,
  needs: "clock",
  read: (script) => read(worldOf(script)),
});
const capitalised = (word: string) => word[0].toUpperCase() + word.slice(1);
const each = (names: readonly string[], make: (heading: string, index: number) => Keyword) =>
  Object.fromEntries(names.map((name, index) => [name, make(capitalised(name), index)]));

const potential = ({ simulation }: Script) => potentialEnergyOf(simulation);
const kinetic = (script: Script) => script.thermo.kineticEnergy();
const total = (script: Script) => potential(script) + kinetic(script);
const pressure = (script: Script) => script.references.global(`c_${script.thermo.pressureId}`);

export const THERMO_KEYWORDS: Readonly<Record<string, Keyword>> = {
  step: ofClock("Step", ({ step }) => step, "integer"),
  elapsed: ofClock("Elapsed", ({ step, runStep }) => step - runStep, "integer"),
  elaplong: ofClock("Elaplong", ({ step, firstStep }) => step - firstStep, "integer"),
  dt: ofClock("Dt", ({ dt }) => dt),
  time: ofClock("Time", ({ time }) => time),
  cpu: { heading: "CPU", read: ({ thermo }) => thermo.seconds },
  atoms: { heading: "Atoms", kind: "integer", read: (script) => worldOf(script).atoms.count },
  ...each(["bonds", "angles", "dihedrals", "impropers"], (heading, k) => ({
    heading,
    kind: "integer",
    read: (script) => Object.values(worldOf(script).topology.terms)[k].types.length,
  })),
  temp: { heading: "Temp", read: ({ references, thermo }) => references.global(`c_${thermo.temperatureId}`) },
  press: { heading: "Press", read: pressure },
  pe: extensive("PotEng", potential),
  ke: extensive("KinEng", kinetic),
  etotal: extensive("TotEng", total),
  evdwl: extensive(
    "E_vdwl",
    ({ simulation }) => potentialEnergyOf(simulation, ["pair"]) - simulation.world.tally.coulomb,
  ),
  ecoul: extensive("E_coul", (script) => currentTally(worldOf(script)).coulomb),
  epair: energyOf("E_pair", "pair", "kspace"),
  ebond: energyOf("E_bond", "bond"),
  eangle: energyOf("E_angle", "angle"),
  edihed: energyOf("E_dihed", "dihedral"),
  eimp: energyOf("E_impro", "improper"),
  emol: energyOf("E_mol", "bond", "angle", "dihedral", "improper"),
  elong: energyOf("E_long", "kspace"),
  etail: extensive("E_tail", ({ simulation }) => tailOf(simulation).energy),
  enthalpy: extensive(
    "Enthalpy",
    (script) =>
      total(script) + (pressure(script) * worldOf(script).volume) / worldOf(script).units.energyDensityToPressure,
  ),
  ecouple: extensive("Ecouple", ({ simulation }) => reservoirEnergyOf(simulation)),
  econserve: extensive("Econserve", (script) => total(script) + reservoirEnergyOf(script.simulation)),
  vol: ofBox("Volume", ({ volume }) => volume),
  density: ofBox("Density", densityOf),
  ...each(["lx", "ly", "lz"], (heading, axis) => ofBox(heading, ({ box }) => box.lengths[axis])),
  ...each(["xlo", "ylo", "zlo"], (heading, axis) => ofBox(heading, ({ box }) => box.lo[axis])),
  ...each(["xhi", "yhi", "zhi"], (heading, axis) => ofBox(heading, ({ box }) => box.hi[axis])),
  ...each(["xy", "xz", "yz"], (heading, k) => ofBox(heading, ({ box }) => box.tilt[k])),
  ...each(["cella", "cellb", "cellc"], (heading, k) => ofBox(heading, ({ box }) => norm(cellEdges(box.cell)[k]))),
  ...each(["xlat", "ylat", "zlat"], (heading, axis) => ({
    heading,
    needs: "box",
    read: (script) => script.scale(true)[axis],
  })),
  ...each(["pxx", "pyy", "pzz", "pxy", "pxz", "pyz"], (heading, k) => ({
    heading,
    read: ({ references, thermo }) => references.global(`c_${thermo.pressureId}`, k + 1),
  })),
  fmax: {
    heading: "Fmax",
    read: (script) => worldOf(script).atoms.f.reduce((most, value) => Math.max(most, Math.abs(value)), 0),
  },
  fnorm: { heading: "Fnorm", read: (script) => Math.sqrt(sum(worldOf(script).atoms.f.map((value) => value * value))) },
};
