// Metals, deformed boxes and rigid bodies give the same run on both back ends, on any threads, and across a restart file.
import { describe, expect, it } from "vitest";
import { hasNative } from "../support/backends.js";
import { beyond, runText } from "../support/dynamics.js";
import { POTENTIALS as files } from "../support/metals.js";
import { BODY_CASES, fixesOf } from "./body-cases.js";

const CASES = Object.entries(BODY_CASES).filter(([name, { between }]) => !name.includes("lattice") && !between);

describe.runIf(hasNative)("the native back end", () => {
  it.each(CASES)("follows js with %s", async (name, given) => {
    const script = `${given.system}\n${fixesOf(given)}\nrun ${name.includes("flip") ? 25 : 4}\nrun 4`;
    const [native, js] = [
      await runText(script, { files, backend: "native" }),
      await runText(script, { files, backend: "js" }),
    ];
    expect(native.warnings.join()).not.toMatch(/js back end/);
    expect(JSON.stringify(beyond(1e-8, native.thermo, js.thermo))).toBe("{}");
  });

  it.each(CASES)("resumes %s to the last bit", async (_, given) => {
    const whole = await runText(`${given.system}\n${fixesOf(given)}\nrestart 14 saved\nrun 30 start 0 stop 30`, {
      files,
    });
    const kept = given.system.split("\n").filter((line) => /^(lattice|neigh|fix)/.test(line));
    const again = ["read_restart saved.14", ...kept, fixesOf(given), "run 16 start 0 stop 30"];
    const resumed = await runText(again.join("\n"), { directory: whole.directory });
    expect(resumed.thermo.rows.slice(-2)).toEqual(whole.thermo.rows.slice(-2));
  });

  it.each(["a metal pulled under npt", "bodies in a bath", "bodies under shear"])(
    "gives the same digits on any number of threads with %s",
    async (name) => {
      const script = `${BODY_CASES[name].system}\nreplicate 3 3 3\n${fixesOf(BODY_CASES[name])}\nrun 10`;
      const [one, three] = [await runText(script, { files, threads: 1 }), await runText(script, { files, threads: 3 })];
      expect(one.thermo.rows[0][1]).toBeGreaterThan(2048);
      expect(three.thermo.rows).toEqual(one.thermo.rows);
    },
  );
});
