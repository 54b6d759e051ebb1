import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../src/host/package-info.js";

const folder = packagePath("dist", "command");

it.runIf(existsSync(folder))("the joined command imports only files that exist and packages that users get", () => {
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  const packages = Object.keys({ ...dependencies, ...optionalDependencies });
  const imported = readdirSync(folder).flatMap((name) => {
    const text = readFileSync(`${folder}/${name}`, "utf8");
    return [...text.matchAll(/(?:^import (?:.* from )?|\b(?:import|requireHere)\()"([^"]+)"/gm)].map(
      (match) => match[1],
    );
  });
  expect(imported).toEqual(expect.arrayContaining(["commander", "../kernels/trajectory.js"]));
  const isThere = (id: string) =>
    id.startsWith(".")
      ? existsSync(`${folder}/${id}`)
      : id.startsWith("node:") || packages.some((name) => `${id}/`.startsWith(`${name}/`));
  expect(imported.filter((id) => !isThere(id))).toEqual([]);
});
