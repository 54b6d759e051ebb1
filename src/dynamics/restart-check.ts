// A restart file's checksum shows that it is whole. This shows that what it holds is a system.
import { z } from "zod";
import { InputError } from "../core/errors.js";
import { LABEL_KINDS } from "../formats/lammps/lammps-data.js";
import { Atoms } from "./atoms.js";
import type { Restart } from "./restart.js";
import { LIST_ARITY, LIST_KINDS, TERM_KINDS } from "./topology.js";

const BOX_NUMBERS = 18;
const MAX_COLUMN_WIDTH = 1000;

const count = z.int().min(0);
const triple = z.array(z.number()).length(3);
const integers = z.instanceof(Int32Array);
const savedValues = z.record(z.string(), z.instanceof(Float64Array)).optional();
const flag = z.boolean().optional();
const termList = z.object({ typeCount: z.int32().min(0), types: integers, ids: integers });

const schema = z.object({
  step: count,
  dt: z.number().positive(),
  anchor: z.object({ step: count, time: z.number() }),
  listed: z.object({ box: z.array(z.number()).refine(({ length }) => length % BOX_NUMBERS === 0), age: count }),
  neighbor: z.object({
    skin: z.number().min(0),
    every: count.min(1),
    delay: count,
    check: z.boolean(),
    exclusions: z.array(z.object({ kind: z.enum(["type", "group", "molecule"]), a: z.int32(), b: z.int32() })),
  }),
  typeMasses: z.array(z.number().min(0)),
  system: z.strictObject({
    units: z.string(),
    dimension: z.int(),
    atomStyle: z.string(),
    types: z.int(),
    box: z.object({ lo: triple, hi: triple, tilt: triple.optional(), boundary: z.array(z.string()) }),
  }),
  boxNumbers: z.array(z.number()).length(BOX_NUMBERS),
  groups: z.array(z.tuple([z.string(), z.int32()])),
  columns: z.record(
    z.string(),
    z.object({
      layout: z.object({
        width: count.min(1).max(MAX_COLUMN_WIDTH),
        isInteger: flag,
        isCleared: flag,
        isConstant: flag,
        initial: z.number().optional(),
      }),
      values: z.union([z.instanceof(Float64Array), integers]),
    }),
  ),
  terms: z.record(z.enum(TERM_KINDS), termList),
  crossTerms: termList.optional(),
  labels: z.array(z.tuple([z.enum(LABEL_KINDS), z.string(), count.min(1)])).optional(),
  dielectric: z.number().positive().optional(),
  special: z.object({ lj: triple, coulomb: triple }),
  parts: z.record(z.string(), z.object({ kernel: savedValues, action: savedValues })),
  digest: z.string().optional(),
});

const areTypes = (types: Iterable<number>, typeCount: number) =>
  Int32Array.from(types).every((type) => type >= 1 && type <= typeCount);

/** The first part that does not fit the others. */
function misfitIn({
  columns,
  system,
  typeMasses,
  terms,
  crossTerms,
  labels,
  groups,
  boxNumbers,
}: Restart): string | undefined {
  const missing = [...new Atoms().layouts].find(([name, { width }]) => columns[name]?.layout.width !== width);
  if (missing) return `column ${missing[0]}`;
  const [ids, { types = 1 }] = [columns.id.values, system];
  for (const [name, { layout, values }] of Object.entries(columns)) {
    const isRightKind = values instanceof Int32Array === Boolean(layout.isInteger);
    if (!isRightKind || values.length !== layout.width * ids.length) return `column ${name}`;
  }
  if (ids.some((id, row) => id <= (ids[row - 1] ?? 0))) return "column id";
  if (!areTypes(columns.type.values, types)) return "column type";
  if (typeMasses.length !== types + 1) return "list of masses";
  if (groups.some(([name, bit]) => bit === 0 || (bit & (bit - 1)) !== 0 || (name === "all") !== (bit === 1)))
    return "list of groups";
  const { lo, hi, tilt = [0, 0, 0] } = system.box;
  if ([...lo, ...hi, ...tilt].some((number, index) => number !== boxNumbers[index])) return "box";
  if (labels?.some(([own, , type]) => type > (own === "atom" ? types : terms[own].typeCount))) return "list of labels";
  const kind = LIST_KINDS.find((own) => {
    const list = own === "crossterm" ? crossTerms : terms[own];
    return list && (list.ids.length !== LIST_ARITY[own] * list.types.length || !areTypes(list.types, list.typeCount));
  });
  return kind && `list of ${kind}s`;
}

export function checkRestart(content: unknown, file: string): Restart {
  const [issue] = schema.safeParse(content).error?.issues ?? [];
  const misfit = issue ? issue.path.join(".") || "header" : misfitIn(content as Restart);
  if (misfit) throw new InputError(`the restart file is damaged: its ${misfit} is not valid`, { file });
  return content as Restart;
}
