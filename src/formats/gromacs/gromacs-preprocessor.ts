// The preprocessor of GROMACS topologies: #include, #define, #undef, #ifdef, #ifndef, #else, #endif and #error.
import { existsSync } from "node:fs";
import { delimiter, dirname, isAbsolute, join } from "node:path";
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { readText } from "../io/text.js";

export interface PreprocessorOptions {
  /** `NAME` or `NAME=value`, as after -D. */
  readonly defines?: readonly string[];
  /** Searched after the including file's folder, and before GMXLIB and GROMACS's own. */
  readonly includeFolders?: readonly string[];
}

/** A line without its comment, with macros replaced. */
export interface SourceLine {
  readonly text: string;
  readonly at: SourceLocation;
}

const MAX_INCLUDE_DEPTH = 32;
const MAX_INCLUDES = 10_000;
const MAX_LINES = 20_000_000;

function systemFolders(): string[] {
  const { GMXLIB = "", GMXDATA } = process.env;
  const shares = [GMXDATA ?? [], "/usr/share/gromacs", "/usr/local/gromacs/share/gromacs", "/usr/local/share/gromacs"];
  return [...GMXLIB.split(delimiter).filter(Boolean), ...shares.flat().map((share) => join(share, "top"))];
}

function* logicalLines(text: string, file: string): Generator<SourceLine> {
  const lines = text.split("\n");
  for (let index = 0; index < lines.length; index++) {
    const at = { file, line: index + 1 };
    const parts = [lines[index].trimEnd()];
    while (parts.at(-1)?.endsWith("\\") && index + 1 < lines.length) parts.push(lines[++index].trimEnd());
    const joined = parts.map((part) => part.replace(/\\$/, "")).join(" ");
    const code = joined.split(";", 1)[0].trim();
    if (code) yield { text: code, at };
  }
}

class Preprocessor {
  readonly lines: SourceLine[] = [];
  /** The macros of the caller that no line has mentioned so far. */
  readonly unused: Set<string>;
  private readonly macros = new Map<string, string>();
  private readonly folders: string[];
  private includes = 0;

  constructor({ defines = [], includeFolders = [] }: PreprocessorOptions) {
    for (const [name, ...value] of defines.map((define) => define.split("="))) this.macros.set(name, value.join("="));
    this.unused = new Set(this.macros.keys());
    this.folders = [...includeFolders, ...systemFolders()];
  }

  async read(file: string, depth: number, content?: string): Promise<void> {
    const branches: { isTaken: boolean; at: SourceLocation }[] = [];
    for (const { text, at } of logicalLines(content ?? (await readText(file)), file)) {
      const [, directive, name, rest] = text.match(/^#\s*(\w*)\s*("[^"]*"|\S*)\s*(.*)$/) ?? [];
      if (directive === "ifdef" || directive === "ifndef") {
        if (branches.length > MAX_INCLUDE_DEPTH)
          throw new InputError(`conditions nest over ${MAX_INCLUDE_DEPTH} deep`, at);
        this.unused.delete(name);
        branches.push({ isTaken: this.macros.has(name) === (directive === "ifdef"), at });
      } else if (directive === "else" || directive === "endif") {
        const branch = branches.pop();
        if (!branch) throw new InputError(`#${directive} has no #ifdef`, at);
        if (directive === "else") branches.push({ ...branch, isTaken: !branch.isTaken });
      } else if (directive === "if" || directive === "elif") {
        throw new InputError(`GROMACS has no #${directive}; use #ifdef`, at);
      } else if (branches.every((branch) => branch.isTaken)) {
        if (directive === undefined) this.emit(text, at);
        else await this.obey(directive, name, rest, at, depth);
      }
    }
    if (branches.length > 0) throw new InputError("this condition has no #endif", branches[0].at);
  }

  private emit(text: string, at: SourceLocation): void {
    if (this.lines.length >= MAX_LINES) throw new InputError(`the topology has over ${MAX_LINES} lines`, at);
    const expanded = text.replace(/\b[a-z_]\w*/gi, (word) => {
      this.unused.delete(word);
      return this.macros.get(word) || word;
    });
    this.lines.push({ text: expanded, at });
  }

  private async obey(directive: string, name: string, rest: string, at: SourceLocation, depth: number): Promise<void> {
    if (directive === "define") this.macros.set(name, rest);
    else if (directive === "undef") this.macros.delete(name);
    else if (directive === "include")
      await this.read(this.find(name.replace(/^["<]|[">]$/g, ""), at, depth), depth + 1);
    else if (directive === "error") throw new InputError(`#error ${name} ${rest}`.trim(), at);
    else throw new InputError(`unknown directive ${quote(`#${directive}`)}`, at);
  }

  private find(name: string, at: SourceLocation, depth: number): string {
    if (depth >= MAX_INCLUDE_DEPTH || ++this.includes > MAX_INCLUDES) {
      throw new InputError(
        `includes nest over ${MAX_INCLUDE_DEPTH} deep or number over ${MAX_INCLUDES}; is there a loop?`,
        at,
      );
    }
    const candidates = isAbsolute(name)
      ? [name]
      : [dirname(at.file ?? ""), ...this.folders].map((folder) => join(folder, name));
    const found = candidates.find((path) => existsSync(path));
    if (found) return found;
    throw new InputError(`cannot find the included file ${quote(name)}; name its folder with -I or GMXLIB`, at);
  }
}

/** `content` is that of the file, if it has been read already. */
export async function preprocess(file: string, options: PreprocessorOptions = {}, content?: string) {
  const preprocessor = new Preprocessor(options);
  await preprocessor.read(file, 0, content);
  return { lines: preprocessor.lines, unusedDefines: [...preprocessor.unused] };
}

export async function preprocessTopology(file: string, options?: PreprocessorOptions): Promise<SourceLine[]> {
  return (await preprocess(file, options)).lines;
}
