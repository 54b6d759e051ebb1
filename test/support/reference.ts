import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe } from "vitest";

const root = process.env.MOBILIS_REFERENCE_DIR;

export const referencePath = (...parts: string[]) => join(resolve(root ?? ""), ...parts);

interface Needs {
  /** Paths under MOBILIS_REFERENCE_DIR. */
  data?: string[];
  /** Programs on the PATH. */
  programs?: string[];
  /** Modules of Debian's Python. */
  python?: string[];
}

export const PYTHON = "/usr/bin/python3";

/** A suite that needs outside data or programs. Without them it skips aloud, and in CI it fails. */
export function describeReference(title: string, { data = [], programs = [], python = [] }: Needs, body: () => void) {
  const missing = [
    ...data.filter((path) => !root || !existsSync(referencePath(path))).map((path) => `$MOBILIS_REFERENCE_DIR/${path}`),
    ...programs.filter((program) => spawnSync("which", [program]).status !== 0),
    ...python.filter((module) => spawnSync(PYTHON, ["-c", `import ${module}`]).status !== 0),
  ];
  if (missing.length === 0) return describe(title, body);
  const message = `"${title}" needs ${missing.join(", ")}`;
  if (process.env.CI) throw new Error(message);
  console.warn(`SKIPPED: ${message}`);
  return describe(title, (test) => test.skip(message));
}

/** The rows of a well-formed CSV file, by column name. */
export function referenceRows(path: string): Record<string, string>[] {
  const split = (line: string) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/).map((cell) => cell.replace(/^"|"$/g, ""));
  const [header, ...rows] = readFileSync(referencePath(path), "utf8").trim().split(/\r?\n/).map(split);
  return rows.map((row) => Object.fromEntries(header.map((name, column) => [name, row[column]])));
}
