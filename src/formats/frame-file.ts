import { open, stat } from "node:fs/promises";
import { InputError, messageOf } from "../core/errors.js";
import { writeFileAtomically } from "./atomic-write.js";

export type FrameContent = string | Uint8Array | Iterable<string>;

export interface Patch {
  readonly position: number;
  readonly bytes: Uint8Array;
}

/** Gzip members may follow each other, so a file of compressed frames is whole after each of them. */
async function encode(path: string, content: FrameContent): Promise<Uint8Array> {
  const bytes =
    content instanceof Uint8Array
      ? content
      : Buffer.concat(Array.from(typeof content === "string" ? [content] : content, (piece) => Buffer.from(piece)));
  return path.endsWith(".gz") ? (await import("node:zlib")).gzipSync(bytes, { level: 4 }) : bytes;
}

/** A file that grows by whole frames: one that cannot be written in full is taken back. */
export class FrameFile {
  private constructor(
    private readonly path: string,
    public isEmpty: boolean,
  ) {}

  static async open(path: string, append = false): Promise<FrameFile> {
    const size = append ? ((await stat(path).catch(() => undefined))?.size ?? 0) : 0;
    if (size === 0) await writeFileAtomically(path, "");
    return new FrameFile(path, size === 0);
  }

  static async writeAlone(path: string, content: FrameContent): Promise<void> {
    await writeFileAtomically(path, await encode(path, content));
  }

  async append(content: FrameContent, patches: readonly Patch[] = []): Promise<void> {
    const bytes = await encode(this.path, content);
    const handle = await open(this.path, patches.length > 0 ? "r+" : "a").catch((error) => {
      throw new InputError(`cannot write: ${messageOf(error)}`, { file: this.path });
    });
    const { size } = await handle.stat();
    try {
      if (patches.length === 0) await handle.writeFile(bytes);
      for (const patch of patches.length > 0 ? [{ position: size, bytes }, ...patches] : []) {
        const { bytesWritten } = await handle.write(patch.bytes, 0, patch.bytes.length, patch.position);
        if (bytesWritten < patch.bytes.length) throw new Error("the disk is full");
      }
      this.isEmpty = false;
    } catch (error) {
      await handle.truncate(size).catch(() => undefined);
      throw new Error(`${this.path}: cannot write: ${messageOf(error)}`);
    } finally {
      await handle.close();
    }
  }
}
