import { rmSync } from "node:fs";
import { open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { InputError, messageOf } from "../core/errors.js";

export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const unfinished = new Set<string>();
let serial = 0;

/** For a process that is about to exit in the middle of a write. */
export function removeUnfinishedFiles(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

function unwritable(error: unknown, file: string): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (syscall === undefined) return error;
  if (code === "ENOENT" || code === "ENOTDIR")
    return new InputError("cannot write: its folder does not exist", { file });
  if (code === "EISDIR") return new InputError("cannot write: this is a folder", { file });
  if (code === "EACCES" || code === "EROFS") return new InputError("cannot write: no permission", { file });
  return new Error(`${file}: cannot write: ${code === "ENOSPC" ? "the disk is full" : messageOf(error)}`);
}

/** Writes under a temporary name and renames, so that `path` holds either its old content or all of the new. */
export async function writeFileAtomically(path: string, content: FileContent): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const temporary = join(dirname(target), `.${basename(target)}.${process.pid}.${serial++}.part`);
  unfinished.add(temporary);
  try {
    // Renaming over a device or a pipe would replace it.
    if ((await stat(path).catch(() => undefined))?.isFile() === false) return await writeFile(path, content);
    const handle = await open(temporary, "wx");
    try {
      await writeFile(handle, content);
    } finally {
      await handle.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw unwritable(error, path);
  } finally {
    unfinished.delete(temporary);
  }
}
