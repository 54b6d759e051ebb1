import { InputError, messageOf } from "../core/errors.js";

/** `JSON.parse` with the file and line in its error. */
export function parseJson(text: string, file: string): unknown {
  if (!/\S/.test(text)) throw new InputError("the file is empty", { file });
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position === undefined ? undefined : text.slice(0, Number(position)).split("\n").length;
    throw new InputError(`this is not valid JSON: ${messageOf(error).replace(/\s+/g, " ")}`, { file, line });
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
