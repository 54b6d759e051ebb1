// Node takes about a millisecond for each module that it loads, and `mobilis ccs` needs over a hundred. So the command
// gets its own copy of the compiled files, in dist/command, where those are joined into one. The library stays as it is.
import { rmSync, writeFileSync } from "node:fs";
import { basename, isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";

const dist = fileURLToPath(new URL("../dist", import.meta.url));
const main = join(dist, "src", "cli", "main.js");
const KERNEL = /[\\/]kernels[\\/][\w-]+\.js$/;
const COMMON = /[\\/]src[\\/](cli[\\/](guard|commands[\\/]ccs)|formats[\\/]structures[\\/]xyz)\.js$/;

rmSync(join(dist, "command"), { recursive: true, force: true });
// Rolldown needs Node 20.19. Without it the command is the same, and starts a little later.
const { build } = await import("rolldown").catch(() => {
  console.warn("mobilis: Rolldown does not load here, so the command's files are left apart");
  process.exit(0);
});

/** These are CommonJS or built in. `require` spares Node a scan of their source, or a reading of all their exports. */
const REQUIRED_IMPORT =
  /^import (\{[^}]*\}|\w+) from "(node:(?!module)[\w/]+|commander|ndarray|seedrandom[\w/.]*)";$/gm;

function withRequire(/** @type {string} */ code) {
  const required = [...code.matchAll(REQUIRED_IMPORT)].map(
    ([, names, id]) => `const ${names.replaceAll(" as ", ": ")} = requireHere("${id}");\n`,
  );
  if (required.length === 0) return code;
  const head =
    'import { createRequire as requireFrom } from "node:module";\nconst requireHere = requireFrom(import.meta.url);\n';
  return code.replace(REQUIRED_IMPORT, "").replace(/^(#!.*\n)?/, (start) => start + head + required.join(""));
}

await build({
  input: main,
  platform: "node",
  // Rolldown's own helpers go inside. GPU.js compiles its kernels from their text, so they must stay as they are written.
  external: (id) => KERNEL.test(id) || !(id.startsWith(".") || isAbsolute(id) || id.startsWith("@oxc-project/")),
  plugins: [{ name: "require", renderChunk: withRequire }],
  treeshake: false,
  checks: { ineffectiveDynamicImport: false },
  output: {
    dir: join(dist, "command"),
    paths: (id) => (KERNEL.test(id) ? `../kernels/${basename(id)}` : id),
    chunkFileNames: "[name].js",
    codeSplitting: {
      groups: [
        { name: "start", tags: ["$initial"], test: (id) => id !== main, priority: 1 },
        { name: "cross-sections", test: COMMON },
      ],
    },
  },
});
writeFileSync(main, '#!/usr/bin/env node\nimport "../../command/main.js";\n');
