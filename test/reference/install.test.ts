import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../src/core/package-info.js";
import { scratchFolder } from "../support/files.js";
import { describeReference } from "../support/reference.js";

const run = (cwd: string, [program, ...args]: string[], env = {}) =>
  execFileSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 1 << 28,
  });

function installAndRun(source: string, env = {}) {
  const project = scratchFolder({ "package.json": '{ "private": true, "type": "module" }' });
  run(project, ["npm", "install", "--prefer-offline", source], env);
  const example = "node_modules/mobilis/examples/caffeine.xyz";
  const [row] = JSON.parse(run(project, ["node_modules/.bin/mobilis", "ccs", example, "--json", "--sem", "2"]));
  expect(Math.abs(row.ccsA2 - 133.72)).toBeLessThan(4 * row.standardErrorA2);
  return row.backend;
}

/** A git repository that holds the work tree as it is now. */
function repository() {
  const folder = scratchFolder();
  for (const file of run(packagePath(), ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]).split(
    "\0",
  )) {
    if (file && existsSync(packagePath(file))) cpSync(packagePath(file), join(folder, file));
  }
  run(folder, ["git", "init", "--quiet"]);
  run(folder, ["git", "add", "."]);
  run(folder, [
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "commit",
    "--quiet",
    "-m",
    "test",
  ]);
  return folder;
}

describeReference("installed in another project", { programs: ["npm", "git", "cmake"] }, () => {
  // npm packs a git dependency into a tarball and installs that, so this covers the addon's build from a tarball too.
  it("runs native from a git URL", () => {
    expect(installAndRun(`git+file://${repository()}`)).toMatch(/^native/);
  });

  it("installs from a tarball and falls back when there is no compiler", () => {
    const folder = scratchFolder();
    run(packagePath(), ["npm", "pack", "--ignore-scripts", "--pack-destination", folder]);
    expect(installAndRun(join(folder, readdirSync(folder)[0]), { CXX: "/nonexistent/c++" })).toMatch(/^(gpu|js)/);
  });
});
