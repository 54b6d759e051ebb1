import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { readRecordsInParts } from "../../src/formats/structures/long-files.js";
import { readRecords } from "../../src/formats/structures/read-structures.js";
import { scratchFolder } from "../support/files.js";

const FRAMES = 1200;
const PADDING = "-".repeat(400);
const at = (frame: number) => (1.1 + 1e-3 * (frame % 100)).toFixed(3);
const frames = (one: (frame: number) => string) => Array.from({ length: FRAMES }, (_, frame) => one(frame)).join("");
// A comment that is a bare number looks like the count of another frame.
const XYZ = frames((k) => `2\n${k % 2 ? k : PADDING + PADDING}\nC 0.0 0.0 0.0\nO ${k === 900 ? "x" : at(k)} 0.0 0.0\n`);
const atom = (serial: number, symbol: string, x: string) =>
  `HETATM    ${serial}  ${symbol}   LIG A   1       ${x}   0.000   0.000  1.00  0.00           ${symbol}\n`;
const PDB =
  "CRYST1   30.000   30.000   30.000  90.00  90.00  90.00 P 1           1\n" +
  `${frames((k) => `REMARK ${PADDING}\nMODEL ${k}\n${atom(1, "C", "0.000")}${atom(2, "O", at(k))}ENDMDL\n`)}END\n`;
const GRO = frames(
  (k) =>
    `${PADDING}\n2\n    1LIG      C    1   0.000   0.000   0.000\n    1LIG      O    2   ${(Number(at(k)) / 10).toFixed(3)}   0.000   0.000\n   3.0   3.0   3.0\n`,
);

async function partsIn(name: string, content: string | Buffer) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, content);
  const parts = [];
  for await (const part of readRecordsInParts(file, {})) parts.push(part);
  return { file, parts };
}

const outline = (record) =>
  record instanceof Error
    ? record.message
    : JSON.stringify([record.name, record.source, record.cell, record.warnings, [...record.positionsA.data]]);

it.each([
  ["run.xyz", XYZ],
  ["windows.xyz", XYZ.replaceAll("\n", "\r\n")],
  ["run.pdb", PDB],
  ["run.gro", GRO],
  ["run.xyz.gz", gzipSync(XYZ, { level: 0 })],
])("reads %s in parts as it reads it whole, with the same names, lines and boxes", async (name, content) => {
  const { file, parts } = await partsIn(name, content);
  expect(Math.max(...parts.map(({ length }) => length))).toBeLessThan(0.6 * FRAMES);
  expect(parts.flat()).toHaveLength(FRAMES);
  expect(parts.flat().map(outline)).toEqual((await readRecords(file)).map(outline));
});

it("reads a file in UTF-16 whole", async () => {
  const { parts } = await partsIn("wide.xyz", Buffer.from(`\uFEFF${XYZ}`, "utf16le"));
  expect(parts.map(({ length }) => length)).toEqual([FRAMES]);
});

it("refuses gzip data that is cut short", async () => {
  await expect(partsIn("cut.xyz.gz", gzipSync(XYZ, { level: 0 }).subarray(0, 400_000))).rejects.toThrow(/cut short/);
});
