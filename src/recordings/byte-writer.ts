import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { unwritable } from '../core/errors.js';
import { Slabs } from '../core/slabs.js';

/** How far the writer may run ahead of the disk before `drained` makes it wait. */
const HIGH_WATER_BYTES = 2 ** 22;

/** Writes a file in order without blocking. After a failure it writes nothing more, and the waits reject. */
export class ByteWriter {
  private chain: Promise<void> = Promise.resolve();
  private failure: Error | undefined;
  private batch: Uint8Array[] | undefined;
  private readonly slabs = new Slabs();
  pendingBytes = 0;

  private constructor(
    private readonly handle: FileHandle,
    private readonly name: string,
  ) {}

  /** `name` is what errors call the file. Missing folders are made. */
  static async open(path: string, flags: 'w' | 'wx', name = path): Promise<ByteWriter> {
    try {
      await mkdir(dirname(path), { recursive: true }).catch(() => {}); // Opening names the cause better.
      return new ByteWriter(await open(path, flags), name);
    } catch (error) {
      throw unwritable(name, error);
    }
  }

  /** Appends. The bytes must not change afterwards. Small writes that queue up go out in one call. */
  write(bytes: Uint8Array): void {
    this.pendingBytes += bytes.length;
    if (this.batch) {
      this.batch.push(bytes);
      return;
    }
    const batch = [bytes];
    this.after(async () => {
      if (this.batch === batch) this.batch = undefined;
      const length = batch.reduce((sum, piece) => sum + piece.length, 0);
      const { bytesWritten } = await this.handle.writev(batch);
      // A short write hides its cause; writing the rest brings it out.
      if (bytesWritten < length) await this.handle.writeFile(Buffer.concat(batch).subarray(bytesWritten));
      this.pendingBytes -= length;
      this.slabs.releaseBefore(batch[batch.length - 1]);
    });
    this.batch = batch;
  }

  /** Appends `length` bytes that `fill` writes into memory of the writer's own, which is reused once it is on disk. */
  writeInPlace(length: number, fill: (bytes: Buffer) => void): void {
    const bytes = this.slabs.take(length);
    fill(bytes);
    this.write(bytes);
  }

  /** Appends bytes that the caller may change at once. */
  writeCopy(bytes: Uint8Array): void {
    this.write(this.slabs.copyOf(bytes));
  }

  /** Runs a task once everything before it has been written, and before anything after it. */
  after(task: (handle: FileHandle) => Promise<unknown>): void {
    this.batch = undefined;
    this.chain = this.chain.then(async () => {
      try {
        if (!this.failure) await task(this.handle);
      } catch (error) {
        this.failure = unwritable(this.name, error);
      }
    });
  }

  async drained(highWaterBytes = HIGH_WATER_BYTES): Promise<void> {
    if (this.pendingBytes > highWaterBytes) await this.chain;
    if (this.failure) throw this.failure;
  }

  async close(): Promise<void> {
    await this.chain;
    await this.handle.close().catch((error) => {
      this.failure ??= unwritable(this.name, error);
    });
    if (this.failure) throw this.failure;
  }
}
