import { spawnSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { chooseBackend, NATIVE_OR_JS } from "../../src/backend/choose.js";
import { runPieces, wasmCall } from "../../src/backend/wasm-pool.js";
import { packagePath } from "../../src/host/package-info.js";
import { crossSection, readStructures } from "../../src/index.js";
import { scratchFolder } from "../support/files.js";

const CAFFEINE = packagePath("examples", "caffeine.xyz");
const [ion] = await readStructures(CAFFEINE);
const quick = { backend: "wasm", gas: "He", semPercent: 2 } as const;

it("gives the same digits on any number of workers, and beside other jobs", async () => {
  const results = await Promise.all([1, 2, 3].map((threads) => crossSection(ion, { ...quick, threads })));
  expect(results[0].backend).toBe("wasm");
  for (const { cycleCcsA2 } of results) expect(cycleCcsA2).toEqual(results[0].cycleCcsA2);
});

it("stops on a signal, and spoils no other job", async () => {
  const stop = new AbortController();
  const onProgress = () => stop.abort(new Error("enough"));
  const endless = crossSection(ion, { ...quick, semPercent: 0.001, threads: 2, signal: stop.signal, onProgress });
  const [stopped, beside] = await Promise.allSettled([endless, crossSection(ion, quick)]);
  expect(stopped).toMatchObject({ reason: { message: "enough" } });
  expect(beside).toMatchObject({ value: { ccsA2: (await crossSection(ion, quick)).ccsA2 } });
});

it("turns a trap into an error, and goes on with a new worker", async () => {
  const piece = () => wasmCall("probeField", [-1, [0, 0, 0]]);
  await expect(runPieces({ threads: 1, units: 1, pieceUnits: 1, piece })).rejects.toThrow(/wasm back end failed/);
  expect((await crossSection(ion, quick)).converged).toBe(true);
});

it("is refused for a job that has no such kernel", async () => {
  await expect(chooseBackend({ backend: "wasm" }, NATIVE_OR_JS)).rejects.toThrow(/no wasm back end/);
});

it("is what runs without the addon, and lets a program end", () => {
  const program = `
    const { crossSection, readStructures } = await import(process.argv[1]);
    const result = await crossSection((await readStructures(process.argv[2]))[0], { gas: "He", semPercent: 5 });
    console.log(result.backend, result.warnings.join());
    setTimeout(() => console.log("kept alive"), 3000).unref();`;
  const library = pathToFileURL(packagePath("dist", "src", "index.js")).href;
  const { stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", program, library, CAFFEINE], {
    env: { ...process.env, MOBILIS_ADDON: "absent", MOBILIS_GPU: "webasm" },
    encoding: "utf8",
  });
  expect(stdout).toMatch(/^wasm the native addon was not built, so the slower wasm back end runs[^\n]*\n$/);
});

it("lets an install succeed when its compiler is missing, and leaves no module from older sources", () => {
  const clone = scratchFolder();
  for (const name of ["scripts", "native"]) cpSync(packagePath(name), join(clone, name), { recursive: true });
  cpSync(packagePath("dist", "wasm", "mobilis.wasm"), join(clone, "dist", "wasm", "mobilis.wasm"));
  const build = (...flags: string[]) =>
    spawnSync(process.execPath, [join(clone, "scripts", "build-wasm.mjs"), ...flags], { encoding: "utf8" });
  expect(build()).toMatchObject({ status: 0, stderr: expect.stringContaining("WebAssembly module was not built") });
  expect(existsSync(join(clone, "dist", "wasm"))).toBe(false);
  expect(build("--required").status).toBe(1);
});
