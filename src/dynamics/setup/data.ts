// Between LAMMPS data files and simulations.
import { InputError } from "../../core/errors.js";
import type { Vector3 } from "../../core/vector.js";
import { LABEL_KINDS, type LammpsData } from "../../formats/lammps/lammps-data.js";
import { formatLammpsData } from "../../formats/lammps/lammps-data-writer.js";
import { writeFileAtomically } from "../../host/atomic-write.js";
import { Box } from "../box.js";
import { wrapPlacedAtoms } from "../engine/boundaries.js";
import { HybridPair } from "../forces/hybrid-pair.js";
import type { Simulation } from "../simulation.js";
import { TERM_KINDS } from "../topology.js";
import { sphereMass } from "./add-atoms.js";
import { setTypeLabel } from "./types.js";

function checkInside({ box }: Simulation["world"], { columns, file }: LammpsData, shift: Vector3): void {
  if (box.periodic.every(Boolean)) return;
  for (const [row, id] of columns.id.entries()) {
    const s = box.fractional([
      columns.x[3 * row] + shift[0],
      columns.x[3 * row + 1] + shift[1],
      columns.x[3 * row + 2] + shift[2],
    ]);
    const axis = s.findIndex(
      (along, k) => !box.periodic[k] && (along < 0 || along > 1 || (along === 1 && box.boundary[k][1] === "f")),
    );
    if (axis >= 0)
      throw new InputError(`atom ${id} is outside the box along ${"xyz"[axis]}, which is not periodic`, { file });
  }
}

/** Adds the atoms, masses and topology of a data file. If there are atoms already, its ids follow theirs. Returns its first row. */
export function addData(simulation: Simulation, data: LammpsData, shift: Vector3 = [0, 0, 0]): number {
  const { world } = simulation;
  for (const warning of data.warnings ?? []) simulation.warn(warning);
  const { id, diameter, density, ...columns } = data.columns;
  if (data.typeCount > world.typeCount)
    throw new InputError(`the file has ${data.typeCount} atom types, and the box only ${world.typeCount}`, {
      file: data.file,
    });
  const [lo, hi] = (["lo", "hi"] as const).map((corner, k) => {
    const [x, y, z] = world.box[corner].map((own, axis) =>
      [Math.min, Math.max][k](own, data.box[corner][axis] + shift[axis]),
    );
    return [x, y, z] as const;
  });
  simulation.alter(() => Object.assign(world, { box: new Box({ ...world.box.shape, lo, hi }) }));
  checkInside(world, data, shift);
  for (const [type, mass] of data.masses) simulation.setMass(type, mass);
  const radius = diameter?.map((value) => value / 2);
  const spheres = radius && { radius, mass: radius.map((value, row) => sphereMass(value, density[row])) };
  const idOffset = world.atoms.largestId;
  const moleculeOffset = world.atoms.has("molecule")
    ? world.atoms.integer("molecule").reduce((a, b) => Math.max(a, b), 0)
    : 0;
  const molecules = columns.molecule && {
    molecule: columns.molecule.map((molecule) => molecule && molecule + moleculeOffset),
  };
  const first = simulation.addAtoms({
    ...columns,
    ...spheres,
    ...molecules,
    x: columns.x.map((value, k) => value + shift[k % 3]),
  });
  world.atoms.id.set(
    id.map((own) => own + idOffset),
    first,
  );
  const { image } = world.atoms;
  for (let k = 3 * first; k < image.length; k++) if (!world.box.periodic[k % 3]) image[k] = 0;
  for (const kind of TERM_KINDS) {
    const { typeCount, types, ids } = data.terms[kind];
    world.topology.add(
      kind,
      types,
      ids.map((own) => own + idOffset),
    );
    world.topology.terms[kind].typeCount = Math.max(world.topology.terms[kind].typeCount, typeCount);
  }
  if (data.crossTerms)
    world.topology.add(
      "crossterm",
      data.crossTerms.types,
      data.crossTerms.ids.map((own) => own + idOffset),
    );
  for (const kind of LABEL_KINDS)
    for (const [label, type] of data.labels?.[kind] ?? []) setTypeLabel(world, kind, type, label);
  wrapPlacedAtoms(world);
  return first;
}

export interface DataWriteOptions {
  /** Which pair coefficients to write: those of each type with itself (the default), or of all pairs. */
  readonly pairs?: "ii" | "ij";
  readonly hasCoefficients?: boolean;
  /** Whether to write the type labels, which older versions of LAMMPS do not read. True by default. */
  readonly hasLabels?: boolean;
}

function coefficientSections(simulation: Simulation, pairs: "ii" | "ij"): LammpsData["coefficients"] {
  const { world, pair, bonded } = simulation;
  const upTo = (count: number) => Array.from({ length: count }, (_, k) => k + 1);
  const line = (numbers: readonly (number | string)[]) => ({ words: numbers.map(String), line: 0 });
  const sections: LammpsData["coefficients"] = [];
  if (pair instanceof HybridPair) {
    pair.shareOut();
    const rowOf = (i: number, j: number) => {
      const [style, second] = pair.stylesBetween(i, j);
      if (!style) return line([i, j, "none"]);
      const twins = pair.styles.filter((other) => other.style === style.style);
      const numbers = style.dataCoefficients?.(i, j, true) ?? (style.coulomb && []);
      return (
        numbers &&
        !second &&
        line([i, j, style.style, ...(twins.length > 1 ? [twins.indexOf(style) + 1] : []), ...numbers])
      );
    };
    const rows = upTo(world.typeCount).flatMap((i) =>
      upTo(world.typeCount)
        .slice(i - 1)
        .map((j) => rowOf(i, j)),
    );
    if (rows.every((row) => typeof row === "object")) sections.push({ kind: "pairij", style: pair.style, rows });
    else
      simulation.warn("a data file cannot hold the coefficients of overlaid or tabulated pair styles, so it has none");
  } else if (pair?.dataCoefficients?.(1, 1, false)) {
    const rows = upTo(world.typeCount).flatMap((i) =>
      (pairs === "ii" ? [i] : upTo(world.typeCount).slice(i - 1)).map((j) => {
        const numbers = pair.dataCoefficients?.(i, j, pairs === "ij") ?? [];
        return line(pairs === "ii" ? [i, ...numbers] : [i, j, ...numbers]);
      }),
    );
    sections.push({ kind: pairs === "ii" ? "pair" : "pairij", style: pair.style, rows });
  }
  for (const [kind, forces] of bonded) {
    const types = upTo(world.topology.terms[kind].typeCount);
    if (types.length > 0 && types.every((type) => forces.wordsOf(type)))
      sections.push({
        kind,
        style: forces.style.split(" ")[1],
        rows: types.map((type) => line([type, ...(forces.wordsOf(type) ?? [])])),
      });
  }
  return sections;
}

/** Writes a data file that LAMMPS reads, atomically and with every digit. */
export function writeData(
  simulation: Simulation,
  path: string,
  { pairs = "ii", hasCoefficients = true, hasLabels = true }: DataWriteOptions = {},
): Promise<void> {
  const { atoms, box, topology, typeCount, typeMasses, step, units } = simulation.world;
  topology.checkOwnTerms("be written as a data file");
  const names = ["id", "type", "molecule", "charge", "x", "image", "v", "omega"].filter((name) => atoms.has(name));
  const columns = Object.fromEntries(names.map((name) => [name, Float64Array.from(atoms.column(name))]));
  if (atoms.has("radius")) {
    columns.diameter = atoms.real("radius").map((radius) => 2 * radius);
    columns.density = atoms.real("radius").map((radius, row) => atoms.mass[row] / sphereMass(radius, 1));
  }
  const data: LammpsData = {
    ...{
      file: path,
      typeCount,
      columns: { ...columns, x: atoms.x },
      box: box.shape,
      terms: topology.terms,
      crossTerms: topology.crossTerms,
      labels: hasLabels ? topology.labels : undefined,
      atomStyle: simulation.atomStyle,
    },
    masses: new Map(
      typeMasses.slice(1).every((mass) => mass > 0) ? typeMasses.slice(1).map((mass, k) => [k + 1, mass]) : [],
    ),
    coefficients: hasCoefficients ? coefficientSections(simulation, pairs) : [],
  };
  return writeFileAtomically(
    path,
    formatLammpsData(data, `LAMMPS data file via Mobilis, timestep = ${step}, units = ${units.name}`),
  );
}
