/** A place in the user's input. Lines count from 1. */
export interface SourceLocation {
  readonly file?: string;
  readonly line?: number;
}

/** The input or an option is wrong, and the user can mend it. The message reads `file:line: cause`. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly file?: string;
  readonly line?: number;
  /** The message without its location: what was expected, and what was found. */
  readonly reason: string;

  constructor(reason: string, at: SourceLocation = {}) {
    const place = at.file === undefined ? at.line && `line ${at.line}` : at.line ? `${at.file}:${at.line}` : at.file;
    super(place ? `${place}: ${reason}` : reason);
    this.reason = reason;
    this.file = at.file;
    this.line = at.line;
  }
}

/** The input was acceptable, but the computation could not give a result that can be trusted. */
export class ComputeError extends Error {
  override readonly name = "ComputeError";
}

/** A piece of user input as a message shows it: in quotes, short, and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
