// `fit` and `alchemical` judge accuracy against FreeSolv. Otherwise it times `mobilis solvation run`.
import { setting } from "../support/measure.js";
import { checkAlchemical, fitCorrection } from "./accuracy.js";
import { timeRuns } from "./speed.js";

export async function run(args: readonly string[]): Promise<void> {
  const root = setting("MOBILIS_REFERENCE_DIR", "the whole benchmark");
  if (!root) return;
  if (args[0] === "fit") await fitCorrection(root, args.slice(1));
  else if (args[0] === "alchemical") await checkAlchemical(root, args.slice(1));
  else await timeRuns(root, args);
}
