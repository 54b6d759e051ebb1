import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect, it } from "vitest";
import { mobilis } from "../../support/cli.js";
import { fixture, scratchFolder } from "../../support/files.js";
import { describeReference } from "../../support/reference.js";

const ION = fixture("ccs", "salicylate.xyz");

describeReference("with Chromium", { programs: ["chromium"] }, () => {
  it("shows the report offline, with the ion drawn and its name as text", async () => {
    const name = "<img src=x onerror=alert(1)>";
    const cwd = scratchFolder({ [`${name}.xyz`]: readFileSync(ION) });
    expect(
      mobilis(["ccs", `${name}.xyz`, "--sem", "2", "--field", "0,50,100", "--report", "r.html"], { cwd }).status,
    ).toBe(0);
    const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
    const browser = await chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader"] });
    try {
      const page = await browser.newPage({ offline: true });
      const trouble: string[] = [];
      page.on("pageerror", (error) => trouble.push(error.message));
      page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || trouble.push(request.url()));
      await page.goto(pathToFileURL(join(cwd, "r.html")).href);
      await page.waitForSelector(".ion[data-drawn] canvas");
      // A blank canvas compresses to about 2 kB.
      expect((await page.locator(".ion").screenshot()).length).toBeGreaterThan(15_000);
      expect(await page.locator("h2").textContent()).toBe(name);
      expect(await page.locator("figure > svg").count()).toBe(3);
      expect(trouble).toEqual([]);
    } finally {
      await browser.close();
    }
  });

  it.each([
    ["He", "mmff94"],
    ["N2", "mmff94"],
    ["N2", "lj-rotor"],
  ])("runs the WebGPU kernel on SwiftShader for %s, %s", (gas, model) => {
    const env = {
      MOBILIS_GPU: "webgpu",
      XDG_RUNTIME_DIR: tmpdir(),
      VK_ICD_FILENAMES: "/usr/lib/chromium/vk_swiftshader_icd.json",
    };
    const flags = [
      "ccs",
      ION,
      "--json",
      "--gas",
      gas,
      "--model",
      model,
      "--velocities",
      "1",
      "--impacts",
      "256",
      "--max-cycles",
      "2",
    ];
    const [[gpu], [plain]] = ["gpu", "js"].map((backend) => mobilis([...flags, "--backend", backend], { env }).json());
    expect(gpu).toMatchObject({ backend: "gpu-webgpu", failedTrajectories: 0 });
    // The same 512 shots: only the chaotic ones differ.
    expect(Math.abs(gpu.ccsA2 / plain.ccsA2 - 1)).toBeLessThan(0.03);
  });
});
