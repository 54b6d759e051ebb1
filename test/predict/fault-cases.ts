// The inputs that release 0.1.0 got wrong or refused. cases.json says where each right value comes from.
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { listMolecules } from "../../src/stage-table/molecule-list.js";
import { type Level, predictCcs } from "../../src/workflow/index.js";
import { fixture } from "../support/files.js";

interface FaultCase {
  readonly name: string;
  readonly args: readonly string[];
  readonly right: string;
  readonly json: readonly { readonly path: string; readonly value: number | string; readonly tolerance?: number }[];
}

export const FAULT_CASES: readonly FaultCase[] = JSON.parse(readFileSync(fixture("predict", "cases.json"), "utf8"));

export async function expectRight({ args: [, input, ...flags], right, json }: FaultCase, level: Level): Promise<void> {
  const [{ name, smiles, adduct }] = await listMolecules(
    /\.(csv|sdf)$/.test(input) ? fixture("predict", input) : input,
  );
  const request = { name, smiles, adduct: flags[0] === "--adduct" ? flags[1] : adduct };
  const result: Record<string, unknown> = { ...(await predictCcs(request, { level, threads: 1 })) };
  for (const { path, value, tolerance } of json) {
    const found = result[path.slice(2)];
    if (tolerance === undefined) expect(found).toBe(value);
    else expect(Math.abs(Number(found) - Number(value))).toBeLessThanOrEqual(tolerance);
  }
  if (right.includes("with a warning")) expect(result.warnings).not.toEqual([]);
}
