// Compiles the kernels of the `wasm` back end with a Clang that itself runs in Node, so no other tool is needed.
// As an install step it never fails, because other back ends run without it; with --required a failure is an error.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { root } from "./run.mjs";

/** @typedef {import("@yowasp/clang").Tree} Tree */

const FOLDERS = ["ccs", "forcefield", "runtime", "simd", "wasm"];
const isCompiled = (/** @type {string} */ file) => /\.simd\.cpp$|^wasm\/.*\.cpp$|^runtime\/arena\.cpp$/.test(file);
const OPTIONS = [
  ...["-std=gnu++17", "-O2", "-msimd128", "-fno-exceptions", "-fno-rtti", "-fno-math-errno", "-Wall", "-Wextra", "-I."],
  ...["-DNDEBUG", "-DMOBILIS_ISA=simd128", "-DMOBILIS_VECTOR_BYTES=16"],
  ...["-mexec-model=reactor", "-Wl,--strip-debug", "-Wl,--stack-first", "-Wl,-z,stack-size=1048576"],
];
const folder = join(root, "dist", "wasm");
const [module, stamp] = [join(folder, "mobilis.wasm"), join(folder, "sources.sha256")];

/** @type {Record<string, Record<string, string>>} */
const sources = Object.fromEntries(
  FOLDERS.map((name) => {
    const files = readdirSync(join(root, "native", name)).sort();
    return [
      name,
      Object.fromEntries(files.map((file) => [file, readFileSync(join(root, "native", name, file), "utf8")])),
    ];
  }),
);

async function compile() {
  const units = FOLDERS.flatMap((name) => Object.keys(sources[name]).map((file) => `${name}/${file}`)).filter(
    isCompiled,
  );
  // As one unit, the C++ library's headers are read once.
  const all = units.map((file) => `#include "${file}"\n`).join("");
  // Node 20 would translate all 75 MB of the compiler before running a small part of it.
  setFlagsFromString("--wasm-lazy-compilation");
  const { commands, runLLVM } = await import("@yowasp/clang");
  // Without arguments this only loads the toolchain, which would otherwise print its progress.
  await runLLVM(undefined, {}, { fetchProgress() {} });
  const made = await commands["clang++"]([...OPTIONS, "all.cpp", "-o", "out"], { ...sources, "all.cpp": all });
  return /** @type {Uint8Array} */ (/** @type {Tree} */ (made).out);
}

const digest = createHash("sha256")
  .update(JSON.stringify([OPTIONS, sources]))
  .digest("hex");
if (!(existsSync(module) && existsSync(stamp) && readFileSync(stamp, "utf8") === digest)) {
  // A module made from older sources would read its arguments wrongly.
  rmSync(folder, { recursive: true, force: true });
  try {
    const bytes = await compile();
    mkdirSync(folder, { recursive: true });
    writeFileSync(stamp, digest);
    writeFileSync(`${module}.part`, bytes);
    renameSync(`${module}.part`, module);
  } catch (error) {
    const cause = error instanceof Error ? error.message : error;
    console.error(`mobilis: the WebAssembly module was not built (${cause}). See \`mobilis doctor\`.`);
    process.exitCode = process.argv.includes("--required") ? 1 : 0;
  }
}
