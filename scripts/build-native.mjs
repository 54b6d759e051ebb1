// Builds the addon. As an install step it never fails, because the fallback back ends run without it;
// with --required a failure is an error.
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";

const required = process.argv.includes("--required");
const cmakeJs = createRequire(import.meta.url).resolve("cmake-js/bin/cmake-js");
const { status } = spawnSync(process.execPath, [cmakeJs, "compile", "--log-level", "error"], {
  cwd: fileURLToPath(new URL("..", import.meta.url)),
  env: { CMAKE_BUILD_PARALLEL_LEVEL: String(availableParallelism()), ...process.env },
  stdio: "inherit",
});

if (status !== 0) {
  console.error("mobilis: the native addon was not built, so a slower fallback will run. See `mobilis doctor`.");
  process.exitCode = required ? 1 : 0;
}
