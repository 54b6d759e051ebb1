// Builds the addon. As an install step it never fails, because the fallback back ends run without it;
// with --required a failure is an error.
import { spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { cmakeJs, PREBUILT, root } from "./run.mjs";

/** It is tried in a process of its own, which a library for another system cannot take down with it. */
function hasWorkingPrebuilt() {
  if (!existsSync(join(root, "prebuilds"))) return false;
  if (spawnSync(process.execPath, ["-e", "require(process.argv[1])", join(root, PREBUILT)]).status === 0) return true;
  console.error("mobilis: the prebuilt addon does not run on this machine, so the addon is compiled instead.");
  return false;
}

const required = process.argv.includes("--required");
// To install a git URL, npm first installs a clone, only to pack it. An addon built there would be thrown away.
const isOnlyPacked = process.env._PACOTE_NO_PREPARE_ !== undefined;
const isWanted = required || !(isOnlyPacked || hasWorkingPrebuilt());

// In a clone, `prepare` is about to build the WebAssembly module on one core. Begun now, that runs beside the addon's build.
if (isWanted && !required && existsSync(join(root, "node_modules", "@yowasp", "clang")))
  spawn(process.execPath, [join(root, "scripts", "build-wasm.mjs")], { stdio: "ignore" }).on("error", () => undefined);

if (isWanted && !cmakeJs(["compile"])) {
  console.error("mobilis: the native addon was not built, so a slower fallback will run. See `mobilis doctor`.");
  process.exitCode = required ? 1 : 0;
}
