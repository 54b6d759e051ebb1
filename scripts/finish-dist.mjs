// The steps of the build that the TypeScript compiler does not do.
import { chmodSync, cpSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);
const inDist = (/** @type {string} */ path) => new URL(`../dist/${path}`, import.meta.url);

// One file each from two large packages, with its licence. Users then need not install the packages.
for (const [name, from, to] of [
  ["gpu.js", "dist/gpu-browser.min.js", "gpu.cjs"],
  ["gpu.js", "LICENSE", "gpu.LICENSE.txt"],
  ["3dmol", "build/3Dmol-min.js", "3Dmol.js"],
  ["3dmol", "LICENSE", "3Dmol.LICENSE.txt"],
]) {
  cpSync(join(dirname(require.resolve(`${name}/package.json`)), from), inDist(`vendor/${to}`));
}

chmodSync(inDist("src/cli/main.js"), 0o755);
