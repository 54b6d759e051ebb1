import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { packagePath } from "../../src/host/package-info.js";
import { EMPTY_PROJECT, run, runInstalled } from "../support/install.js";
import { describeReference } from "../support/reference.js";

const PLATFORM = `${process.platform}-${process.arch}`;

describeReference("the prebuilt tarball", { programs: ["npm", "cmake", "readelf"] }, () => {
  let project = "";
  const installed = (...parts: string[]) => join(project, "node_modules", "mobilis", ...parts);
  /** No compiler, make or CMake is on this path. */
  const bare = () => ({ PATH: join(project, "bin") });

  beforeAll(() => {
    project = mkdtempSync(join(tmpdir(), "mobilis-test-"));
    writeFileSync(join(project, "package.json"), EMPTY_PROJECT);
    mkdirSync(bare().PATH);
    for (const name of ["node", "npm", "sh"])
      symlinkSync(run(project, ["which", name]).stdout.trim(), join(bare().PATH, name));
    run(packagePath(), [process.execPath, "scripts/pack-prebuilt.mjs", project]);
    const tarball = readdirSync(project).find((name) => name.endsWith(`-${PLATFORM}.tgz`));
    run(project, ["npm", "install", "--prefer-offline", "--no-audit", `./${tarball}`], bare());
  }, 600_000);
  afterAll(() => rmSync(project, { recursive: true, force: true }));

  it("runs native with no compiler", () => {
    const { backend, stderr } = runInstalled(project, bare());
    expect(backend).toMatch(/^native/);
    expect(stderr).not.toMatch(/addon/);
    expect(existsSync(installed("build"))).toBe(false);
  });

  it("needs no C++ library, and exports only its entry points", () => {
    const addon = installed("prebuilds", PLATFORM, "mobilis.node");
    const { stdout } = run(project, ["readelf", "--wide", "--dynamic", "--dyn-syms", addon]);
    expect(stdout).toMatch(/NEEDED.*libc\.so/);
    expect(stdout).not.toMatch(/libstdc\+\+|GLIBCXX/);
    const exported = [...stdout.matchAll(/(?:GLOBAL|WEAK|UNIQUE) +DEFAULT +\d+ (\S+)/g)].map(([, name]) => name);
    expect(exported.sort()).toEqual(["napi_register_module_v1", "node_api_module_get_api_version_v1"]);
  });

  it("turns an exception of that private library into an error", () => {
    const addon = JSON.stringify(installed("prebuilds", PLATFORM, "mobilis.node"));
    const program = `try { require(${addon}).createScatterer({}) } catch (error) { console.log(error.name) }`;
    expect(run(project, ["node", "--input-type=commonjs", "-e", program]).stdout).toBe("TypeError\n");
  });

  it("has types for every entry point that compile under strict, in a project with nothing else", () => {
    const jobs = readdirSync(packagePath("src")).filter((name) => existsSync(packagePath("src", name, "index.ts")));
    const lines = [
      ...jobs.map((job) => `export * as ${job} from "mobilis/${job}";`),
      'import { crossSection, readStructures } from "mobilis";',
      'const [ion] = await readStructures("node_modules/mobilis/examples/caffeine.xyz");',
      'export const area: number = (await crossSection(ion, { gas: "He", semPercent: 5 })).ccsA2;',
      "// @ts-expect-error: the types are real, and not any.",
      'export const wrong = () => crossSection(ion, { gas: "Xx" });',
    ];
    writeFileSync(join(project, "use.ts"), lines.join("\n"));
    const compilerOptions = { strict: true, skipLibCheck: false, module: "nodenext", target: "es2022", types: [] };
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["use.ts"] }));
    run(project, [packagePath("node_modules", ".bin", "tsc")]);
    run(project, ["node", "use.js"], bare());
  });

  it("falls back on another platform, and says why", () => {
    const [own, other] = [PLATFORM, "aix-ppc64"].map((platform) => installed("prebuilds", platform));
    renameSync(own, other);
    onTestFinished(() => renameSync(other, own));
    const rebuilt = run(project, ["npm", "rebuild", "--foreground-scripts", "mobilis"], bare());
    expect(rebuilt.stderr).toMatch(/prebuilt addon does not run on this machine[\s\S]*slower fallback/);
    const { backend, stderr } = runInstalled(project, bare());
    expect(backend).toBe("wasm");
    expect(stderr).toContain(`the prebuilt one is for aix-ppc64, not ${PLATFORM}`);
  });
});
