import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../src/host/package-info.js";
import { scratchFolder } from "../support/files.js";
import { EMPTY_PROJECT, run, runInstalled } from "../support/install.js";
import { describeReference } from "../support/reference.js";

function installAndRun(source: string, env = {}) {
  const project = scratchFolder({ "package.json": EMPTY_PROJECT });
  run(project, ["npm", "install", "--prefer-offline", "--no-audit", source], env);
  return runInstalled(project).backend;
}

/** A git repository that holds the work tree as it is now. */
function repository() {
  const folder = scratchFolder();
  const { stdout } = run(packagePath(), ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const file of stdout.split("\0")) {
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
    expect(installAndRun(join(folder, readdirSync(folder)[0]), { CXX: "/nonexistent/c++" })).toBe("wasm");
  });
});
