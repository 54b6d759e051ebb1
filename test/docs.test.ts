import { existsSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../src/core/package-info.js";
import { PAGES, testDocExamples } from "./support/doc-examples.js";

testDocExamples("");

it("has no link to a missing file", () => {
  const broken = PAGES.flatMap((page) =>
    [...readFileSync(packagePath(page), "utf8").matchAll(/\]\((?!https?:|#)([^)#\s]+\.\w+)[^)]*\)/g)]
      .filter(([, target]) => !existsSync(packagePath(dirname(page), target)))
      .map(([, target]) => `${page} → ${target}`),
  );
  expect(broken).toEqual([]);
});
