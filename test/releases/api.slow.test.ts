import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { packagePath } from "../../src/host/package-info.js";
import { scratchFolder } from "../support/files.js";
import { apiGraph, brokenPromises } from "./api-graph.mjs";
import { RELEASES, readRecord, recordPath } from "./releases.js";
import { checksumOf, commandLines, layOutInputs } from "./surface.mjs";

describe.each(Object.entries(RELEASES))("release %s", (version, checksum) => {
  const { subpaths, commands } = readRecord(version, "surface.json");

  it("has its record as it was frozen", () => expect(checksumOf(recordPath(version))).toBe(checksum));

  it("keeps every export, member, option and result field", () => {
    expect(brokenPromises(readRecord(version, "api.json"), apiGraph(packagePath(), subpaths))).toEqual([]);
  });

  it("keeps every command, operand and flag", async () => {
    const now = new Set(await commandLines(packagePath()));
    expect(commands.filter((line: string) => !now.has(line))).toEqual([]);
  });

  it("type-checks and runs a user's program for each subpath", () => {
    const compilerOptions = { strict: true, target: "es2023", module: "nodenext", types: ["node"], skipLibCheck: true };
    const cwd = scratchFolder({
      "package.json": '{ "type": "module" }',
      "tsconfig.json": JSON.stringify({ compilerOptions, include: ["programs"] }),
    });
    layOutInputs(packagePath(), recordPath(version, "inputs"), cwd);
    cpSync(recordPath(version, "programs"), join(cwd, "programs"), { recursive: true });
    mkdirSync(join(cwd, "node_modules"));
    symlinkSync(packagePath(), join(cwd, "node_modules", "mobilis"));
    symlinkSync(packagePath("node_modules", "@types"), join(cwd, "node_modules", "@types"));
    const names = subpaths.map((path: string) => path.replace("/", "-") || "main");
    expect(readdirSync(join(cwd, "programs")).sort()).toEqual(names.map((name: string) => `${name}.ts`).sort());
    const compiler = join(createRequire(import.meta.url).resolve("typescript/package.json"), "..", "bin", "tsc");
    const run = (...args: string[]) =>
      execFileSync(process.execPath, args, { cwd, stdio: ["ignore", "inherit", "pipe"] });
    run(compiler);
    run("--input-type=module", "-e", names.map((name: string) => `await import("./programs/${name}.js");`).join(""));
  });
});

describe("the comparison of declared types", () => {
  const OLD = `export interface Options { gas?: "He" | "N2"; size: number }
    export interface Result { ccs: number; rows: { name: string }[]; level: "a" | "b" }
    export declare function run(options: Options, seed?: number): Promise<Result>;
    export declare class Engine { constructor(size: number); step(count: number): void }`;
  const graphOf = (text: string) => apiGraph(scratchFolder({ "dist/src/index.d.ts": text }), [""]);

  it("names each kind of break", () => {
    const now = `export interface Options { gas?: "N2"; size: number; mass: number }
      export interface Result { ccs?: number; rows: { label: string }[]; level: "a" | "b" }
      export declare function run(options: Options): Promise<Result>;
      export declare class Engine { constructor(size: number, more: number); private step }`;
    expect(brokenPromises(graphOf(OLD), graphOf(now))).toEqual(
      expect.arrayContaining([
        "mobilis run(argument 1).gas can no longer be He",
        "mobilis run(argument 1).mass is now required",
        "mobilis run has lost argument 2",
        "mobilis run()[].ccs can now be Undefined",
        "mobilis run()[].rows[].name is missing",
        "mobilis Engine new needs more arguments",
        "mobilis Engine (type).step is missing",
      ]),
    );
  });

  it("lets through what is only added", () => {
    const now = OLD.replace('"N2";', '"N2" | "Ar"; mass?: number;').replace('"b"', '"b" | "c"; extra: number');
    expect(brokenPromises(graphOf(OLD), graphOf(now))).toEqual([]);
  });
});
