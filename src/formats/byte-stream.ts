import { type FileHandle, open } from "node:fs/promises";
import { InputError } from "../core/errors.js";
import { unreadable } from "./text.js";

const CHUNK_BYTES = 1 << 18;

/** A binary file, read in order and in constant memory. What `take` returns is valid until `recycle`. */
export class ByteStream {
  private chunk: Uint8Array = new Uint8Array(0);
  private chunkStart = 0;
  /** Memory is used again, because the collector lets a hundred megabytes of it pile up. */
  private readonly retired: ArrayBufferLike[] = [];
  private readonly free: ArrayBufferLike[] = [];
  private position = 0;
  /** What is being read, for messages. */
  place = "the header";

  private constructor(
    private readonly handle: FileHandle,
    private readonly size: number,
    private readonly file: string,
  ) {}

  static async open(file: string): Promise<ByteStream> {
    try {
      const handle = await open(file);
      return new ByteStream(handle, (await handle.stat()).size, file);
    } catch (error) {
      throw unreadable(error, file);
    }
  }

  get remaining(): number {
    return this.size - this.position;
  }

  damaged(cause: string): InputError {
    return new InputError(`${this.place} is damaged: ${cause}`, { file: this.file });
  }

  async peek(length: number): Promise<DataView> {
    if (length < 0) throw this.damaged("it gives a negative length");
    // Checked first, so that a damaged length cannot ask for more memory than the file's size.
    if (length > this.remaining) {
      const cause = `the file is cut short in ${this.place}: ${length} more bytes are needed, and ${this.remaining} are left`;
      throw new InputError(cause, { file: this.file });
    }
    if (this.position + length > this.chunkStart + this.chunk.length) await this.refill(length);
    return new DataView(this.chunk.buffer, this.position - this.chunkStart, length);
  }

  /** Most takes need no read, and no promise. */
  take(length: number): DataView | Promise<DataView> {
    const offset = this.position - this.chunkStart;
    if (length < 0 || offset + length > this.chunk.length) return this.peek(length).then(() => this.take(length));
    this.position += length;
    return new DataView(this.chunk.buffer, offset, length);
  }

  recycle(): void {
    while (this.retired.length > 0) this.free.push(this.retired.pop() as ArrayBufferLike);
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  private async refill(least: number): Promise<void> {
    const length = Math.min(this.remaining, Math.max(least, CHUNK_BYTES));
    const spare = this.free.pop();
    this.retired.push(this.chunk.buffer);
    this.chunk = new Uint8Array(spare && spare.byteLength >= length ? spare : new ArrayBuffer(length), 0, length);
    this.chunkStart = this.position;
    for (let filled = 0; filled < this.chunk.length; ) {
      const { bytesRead } = await this.handle
        .read(this.chunk, filled, Math.min(this.chunk.length - filled, 1 << 30), this.position + filled)
        .catch((error) => Promise.reject(unreadable(error, this.file)));
      if (bytesRead === 0) throw this.damaged("the file shrank while it was read");
      filled += bytesRead;
    }
  }
}
