import { ARITY, ATOM_FIELDS, LABEL_KINDS, type LammpsData, TERM_KINDS } from "./lammps-data.js";
import { joinRows } from "./lammps-dump.js";

const capitalised = (word: string) => (word === "pairij" ? "PairIJ" : word[0].toUpperCase() + word.slice(1));

/** Numbers are written with the fewest digits that read back to the same double. */
export function* formatLammpsData(data: LammpsData, title: string): Generator<string> {
  const { box, columns, terms, atomStyle, labels, crossTerms } = data;
  const count = columns.id.length;
  const kinds = TERM_KINDS.filter((kind) => terms[kind].typeCount > 0);
  const header = [
    ...[title, "", `${count} atoms`, `${data.typeCount} atom types`],
    ...kinds.flatMap((kind) => [`${terms[kind].types.length} ${kind}s`, `${terms[kind].typeCount} ${kind} types`]),
    ...(crossTerms?.types.length ? [`${crossTerms.types.length} crossterms`] : []),
    "",
    ...[..."xyz"].map((name, axis) => `${box.lo[axis]} ${box.hi[axis]} ${name}lo ${name}hi`),
    ...(box.tilt ? [`${box.tilt.join(" ")} xy xz yz`] : []),
  ];
  yield `${header.join("\n")}\n`;
  function* section(heading: string, rows: number, line: (row: number) => readonly (string | number)[]) {
    if (rows === 0) return;
    yield `\n${heading}\n\n`;
    yield* joinRows(rows, (row) => line(row).join(" "));
  }
  const triples = (names: string[], row: number) =>
    names.flatMap((name) => [...(columns[name]?.subarray(3 * row, 3 * row + 3) ?? [])]);
  for (const kind of LABEL_KINDS) {
    const rows = [...(labels?.[kind] ?? [])].map(([label, type]) => [type, label] as const).sort(([a], [b]) => a - b);
    // LAMMPS reads labels only if every type has one.
    if (rows.length === (kind === "atom" ? data.typeCount : terms[kind].typeCount))
      yield* section(`${capitalised(kind)} Type Labels`, rows.length, (row) => rows[row]);
  }
  const masses = [...data.masses];
  yield* section("Masses", masses.length, (row) => masses[row]);
  for (const { kind, style, rows } of data.coefficients)
    yield* section(`${capitalised(kind)} Coeffs # ${style}`, rows.length, (row) => rows[row].words);
  yield* section(`Atoms # ${atomStyle}`, count, (row) => [
    ...ATOM_FIELDS[atomStyle].map((name) => columns[name][row]),
    ...triples(["x", "image"], row),
  ]);
  yield* section("Velocities", count, (row) => [columns.id[row], ...triples(["v", "omega"], row)]);
  for (const kind of kinds) {
    const { types, ids } = terms[kind];
    yield* section(`${capitalised(kind)}s`, types.length, (term) => [
      term + 1,
      types[term],
      ...ids.subarray(ARITY[kind] * term, ARITY[kind] * (term + 1)),
    ]);
  }
  if (crossTerms)
    yield* section("CMAP", crossTerms.types.length, (term) => [
      ...[term + 1, crossTerms.types[term]],
      ...crossTerms.ids.subarray(5 * term, 5 * (term + 1)),
    ]);
}
