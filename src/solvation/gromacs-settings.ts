// From the run parameters of GROMACS to the keys of `&ene_param`.
import { type Cell, cellEdges } from "../core/cell.js";
import { InputError } from "../core/errors.js";
import { norm } from "../core/vector.js";
import { fastFftSize } from "../electrostatics/fft.js";
import { screeningFor } from "../electrostatics/tuning.js";
import { GAUSSIAN_WIDTH, type RunParameters } from "../formats/gromacs/gromacs-parameters.js";
import { splitWords } from "../formats/io/fields.js";

export const inAngstrom = (nm: number) => Number((10 * nm).toPrecision(12));

const MODIFIERS = splitWords("Potential-shift None Potential-switch Force-switch Potential-shift-Verlet Exact-cutoff");
const COULOMB_TYPES = splitWords(`Cut-off PME Ewald P3M-AD Reaction-Field Reaction-Field-zero Generalized-Reaction-Field
  Switch Shift User PME-Switch PME-User PME-User-Switch`);
const BAROSTATS = splitWords("no Berendsen Parrinello-Rahman C-rescale MTTK Isotropic");

export const usesDispersionCorrection = (md: RunParameters) =>
  md.name("DispCorr", ["no", "EnerPres", "Ener", "AllEnerPres", "AllEner"]) !== "no";

function unsupported(md: RunParameters, key: string, instead: string): never {
  throw new InputError(`${key} = ${md.words(key)[0]} is not supported; ${instead}`, md.at(key));
}

function lennardJonesKeys(md: RunParameters) {
  const type = md.name("vdwtype", ["Cut-off", "Switch", "Shift", "PME", "User", "Encad-shift"]);
  if (!["cutoff", "switch", "shift"].includes(type))
    unsupported(md, md.words("vdw-type").length ? "vdw-type" : "vdwtype", "use Cut-off");
  const modifier = { switch: "potentialswitch", shift: "forceswitch" }[type] ?? md.name("vdw-modifier", MODIFIERS);
  const ljswitch = { potentialswitch: 1, forceswitch: 3 }[modifier] ?? 0;
  const outer = md.number("rvdw", { above: 0 }) ?? 1;
  const inner = ljswitch === 0 ? outer : md.number("rvdw-switch", { min: 0, max: outer }) || 1e-3;
  return { ljswitch, upljcut: inAngstrom(outer), lwljcut: inAngstrom(inner) };
}

function coulombKeys(md: RunParameters, cell: Cell | undefined, notes: Set<string>) {
  const type = md.name("coulombtype", COULOMB_TYPES);
  if (type !== "cutoff" && type !== "pme") unsupported(md, "coulombtype", "use PME, or Cut-off");
  if ((md.number("epsilon-r") ?? 1) !== 1) unsupported(md, "epsilon-r", "it must be 1");
  const elecut = inAngstrom(md.number("rcoulomb", { above: 0 }) ?? 1);
  if (type === "cutoff" || !cell) return { cltype: 0, elecut };
  if (md.name("ewald-geometry", ["3d", "3dc"]) !== "3d") unsupported(md, "ewald-geometry", "it must be 3d");
  const width = md.number(GAUSSIAN_WIDTH, { above: 0 });
  const screen = width ? 0.1 / width : screeningFor(md.number("ewald-rtol", { above: 0, max: 0.1 }) ?? 1e-5, elecut);
  const [ms1max, ms2max, ms3max] = cellEdges(cell).map((edge, axis) => {
    const given = md.number(`fourier-n${"xyz"[axis]}`, { integer: true, min: 0 });
    if (given) return given;
    notes.add(
      "The PME mesh follows from fourierspacing and the first frame. The log of mdrun has the one that GROMACS chose.",
    );
    return fastFftSize(norm(edge) / (10 * (md.number("fourierspacing", { above: 1e-3 }) ?? 0.12)) - 1e-3);
  });
  const splodr = md.number("pme-order", { integer: true, min: 3, max: 8 }) ?? 4;
  return { cltype: 2, elecut, screen: Number(screen.toFixed(6)), splodr, ms1max, ms2max, ms3max };
}

/** `cell` is that of the first frame. */
export function potentialKeys(md: RunParameters, cell: Cell | undefined, notes: Set<string>) {
  const boundaries = md.name("pbc", ["xyz", "no", "xy", "screw"]);
  if (boundaries !== "xyz" && boundaries !== "no") unsupported(md, "pbc", "it must be xyz or no");
  const isPeriodic = boundaries === "xyz";
  if (isPeriodic && !cell) throw new InputError("pbc = xyz, but the trajectory has no cell", md.at("pbc"));
  if (md.name("free-energy", ["no", "yes", "static", "slow-growth", "expanded"]) !== "no")
    unsupported(md, "free-energy", "the solute must be fully coupled");
  return {
    boxshp: Number(isPeriodic),
    estype: isPeriodic && md.name("pcoupl", BAROSTATS) !== "no" ? 2 : 1,
    ...lennardJonesKeys(md),
    ...coulombKeys(md, isPeriodic ? cell : undefined, notes),
  };
}
