export { type RunScriptOptions, runScript, type ScriptResult } from "./run-script.js";
export type { ThermoRun } from "./thermo-output.js";
