export { type RunScriptOptions, runScript, type ScriptResult } from "./run-script.js";
