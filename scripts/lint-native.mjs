// Runs clang-format and clang-tidy on native/ and test/native, or on the files named. With --format, rewrites the layout instead.
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, resolve } from "node:path";

const GCC_ONLY_FLAGS = / -fsched[\w-]+/g;

/** @type {(program: string, args: string[]) => Promise<void>} */
const run = (program, args) =>
  new Promise((finish) => {
    execFile(program, args, { maxBuffer: 1 << 28 }, (error, stdout) => {
      if (error) {
        console.error(stdout, error.message);
        process.exitCode = 1;
      }
      finish();
    });
  });

/**
 * A compilation database with one entry a file. SIMD sources are built once per instruction set; the widest is checked.
 * @type {() => string}
 */
function writeDatabase() {
  /** @type {{ file: string, command: string }[]} */
  const entries = JSON.parse(readFileSync("build/compile_commands.json", "utf8").replace(GCC_ONLY_FLAGS, ""));
  const width = (/** @type {string} */ command) => Number(/MOBILIS_VECTOR_BYTES=(\d+)/.exec(command)?.[1] ?? 0);
  entries.sort((a, b) => width(a.command) - width(b.command));
  const widest = new Map(entries.map((entry) => [entry.file, entry]));
  // A test of native/simd, and the entry points of WebAssembly, are checked as the kernels are compiled.
  const kernel = [...widest.values()].findLast(({ file }) => file.endsWith(".simd.cpp")) ?? entries[0];
  for (const file of files.filter((name) => /^(test|native.wasm)/.test(name)).map((name) => resolve(name)))
    widest.set(file, { ...kernel, file, command: kernel.command.replace(kernel.file, file) });
  const folder = mkdtempSync(join(tmpdir(), "mobilis-tidy-"));
  writeFileSync(join(folder, "compile_commands.json"), JSON.stringify([...widest.values()]));
  return folder;
}

const named = process.argv.slice(2).filter((argument) => argument !== "--format");
const everything = ["native", "test/native"].flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)),
);
const files = (named.length > 0 ? named : everything).filter((name) => /\.[ch]pp$/.test(name));

if (process.argv.includes("--format")) {
  await run("clang-format", ["-i", ...files]);
} else {
  await run("clang-format", ["--dry-run", "--Werror", ...files]);
  const database = writeDatabase();
  const queue = files.filter((name) => name.endsWith(".cpp"));
  const drain = async () => {
    for (let file = queue.pop(); file; file = queue.pop()) await run("clang-tidy", ["--quiet", "-p", database, file]);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, drain));
  rmSync(database, { recursive: true });
}
