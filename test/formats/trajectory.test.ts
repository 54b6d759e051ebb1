import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { addon } from "../../src/backend/addon.js";
import { InputError } from "../../src/core/errors.js";
import { readFileFrames, readTrajectory } from "../../src/formats/trajectories/trajectory.js";
import type { CoordinateUnpacker } from "../../src/formats/trajectories/xtc-coordinates.js";
import { hasNative } from "../support/backends.js";
import { fixture, scratchFile } from "../support/files.js";
import { expectNear, methanol } from "../support/solvation.js";

async function readAll(file: string) {
  const frames = [];
  for await (const { positionsA, cell } of readTrajectory(file))
    frames.push({ positionsA, cell: Object.values(cell ?? {}) });
  return frames;
}

const FILES = {
  xtc: methanol("solution.xtc"),
  trr: fixture("solvation", "two-frames.trr"),
  dcd: fixture("solvation", "two-frames.dcd"),
};

it("reads the same frames from XTC, TRR and DCD", async () => {
  const [xtc, trr, dcd] = await Promise.all(Object.values(FILES).map(readAll));
  expect([xtc.length, trr.length, dcd.length]).toEqual([21, 2, 2]);
  for (const frame of [0, 1]) {
    expectNear(xtc[frame].positionsA, trr[frame].positionsA, 0.00501);
    expectNear(dcd[frame].positionsA, trr[frame].positionsA, 2e-6);
    expectNear([...xtc[frame].cell, ...dcd[frame].cell], [...trr[frame].cell, ...trr[frame].cell], 2e-6);
  }
});

it("reads a big-endian DCD with fixed atoms and a tilted cell", async () => {
  const words = (kind: "Int32" | "Float" | "Double", values: number[]) => {
    const size = kind === "Double" ? 8 : 4;
    const bytes = Buffer.alloc(size * values.length);
    for (const [i, value] of values.entries()) bytes[`write${kind}BE`](value, size * i);
    return bytes;
  };
  const controls = Object.assign(new Array<number>(20).fill(0), { 0: 2, 8: 1, 10: 1, 19: 24 });
  const cell = words("Double", [10, 0.5, 10, 0, 0, 7]);
  const records = [
    Buffer.concat([Buffer.from("CORD"), words("Int32", controls)]),
    ...[[0], [2], [2]].map((values) => words("Int32", values)),
    ...[
      cell,
      ...[
        [1, 4],
        [2, 5],
        [3, 6],
      ].map((values) => words("Float", values)),
    ],
    ...[cell, ...[[7], [8], [9]].map((values) => words("Float", values))],
  ];
  const bytes = Buffer.concat(
    records.flatMap((record) => [words("Int32", [record.length]), record, words("Int32", [record.length])]),
  );
  const [, second] = await readAll(scratchFile("a.dcd", bytes));
  expect([...second.positionsA]).toEqual([1, 2, 3, 7, 8, 9]);
  expectNear(second.cell, [10, Math.sqrt(75), 7, 5, 0, 0], 1e-12);
});

it.each(Object.entries(FILES))("meets a cut or damaged %s with an input error, never another", async (_, file) => {
  const whole = readFileSync(file);
  await expect(readAll(scratchFile("cut", whole.subarray(0, whole.length - 3)))).rejects.toThrow(/cut short in frame/);
  const damage = fc.asyncProperty(fc.nat(400), fc.nat(255), async (at, value) => {
    const failure = await readAll(scratchFile("bad", Buffer.from(whole).fill(value, at, at + 3))).then(
      () => undefined,
      (error) => error,
    );
    if (failure) expect(failure).toBeInstanceOf(InputError);
  });
  await fc.assert(damage, { seed: 4, numRuns: 40 });
});

it.skipIf(!hasNative)("decodes XTC in the addon to the same bits, and leaves the same damage to TypeScript", () => {
  const { unpackXtc } = addon<{ unpackXtc: CoordinateUnpacker }>();
  const outcome = (file: string, unpacker?: CoordinateUnpacker) => {
    try {
      return Buffer.concat(
        Array.from(readFileFrames(file, unpacker), ({ positionsA }) => new Uint8Array(positionsA.slice().buffer)),
      ).toString("base64");
    } catch (error) {
      return String(error);
    }
  };
  let decoded = 0;
  const counting: CoordinateUnpacker = (packed) => unpackXtc(packed) && ++decoded > 0;
  expect([outcome(FILES.xtc, counting), decoded]).toEqual([outcome(FILES.xtc), 21]);

  const whole = readFileSync(FILES.xtc);
  const firstFrame = whole.subarray(0, 92 + 4 * Math.ceil(whole.readUInt32BE(88) / 4));
  const at = fc.oneof(fc.integer({ min: 56, max: 100 }), fc.integer({ min: 56, max: firstFrame.length - 1 }));
  const damage = fc.property(at, fc.nat(255), (at, value) => {
    const file = scratchFile("bad", Buffer.from(firstFrame).fill(value, at, at + 1));
    expect(outcome(file, unpackXtc)).toBe(outcome(file));
  });
  fc.assert(damage, { seed: 5, numRuns: 100 });
});

it("names a file that is no trajectory", async () => {
  await expect(readAll(methanol("solution.top"))).rejects.toThrow(
    /solution.top: this is not an XTC, TRR, DCD or NetCDF/,
  );
  await expect(readAll(scratchFile("empty", ""))).rejects.toThrow(/is empty/);
});
