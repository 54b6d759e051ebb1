// Where the tree, the registry and the references are, when they are not given.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Method, readRegistry, STOCK_METHODS } from "./registry.js";

export interface ScoreLocations {
  /** The tree of structures. Default: `$FLEXISOL_ROOT`, else `./flexisol`, else the current folder. */
  readonly root?: string;
  /** Path of the method registry. By default the methods of the FlexiSol benchmark. */
  readonly registry?: string;
  /** Default: `data/references/dgsolv-references.csv`, beside the root or under the current folder. */
  readonly refGsolv?: string;
  /** Default: `logkab-references.csv` in the same places. */
  readonly refPkab?: string;
}

export function resolveLocations({ root: given, registry, refGsolv, refPkab }: ScoreLocations) {
  const root = given ?? (process.env.FLEXISOL_ROOT || (existsSync("flexisol") ? "flexisol" : "."));
  const usual = (name: string) => {
    const [beside, here] = [join(root, ".."), "."].map((base) => join(base, "data", "references", name));
    return existsSync(beside) ? beside : here;
  };
  return {
    root,
    registry,
    refGsolv: refGsolv ?? usual("dgsolv-references.csv"),
    refPkab: refPkab ?? usual("logkab-references.csv"),
  };
}

export async function loadMethods(registry: string | undefined): Promise<readonly Method[]> {
  return registry === undefined ? STOCK_METHODS : readRegistry(registry);
}
