import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { unwritable } from '../core/errors.js';

/** How far the writer may run ahead of the disk before `drained` makes it wait. */
const HIGH_WATER_BYTES = 2 ** 22;
const SLAB_BYTES = 2 ** 20;

/** Writes a file in order without blocking. After a failure it writes nothing more, and the waits reject. */
export class ByteWriter {
  private chain: Promise<void> = Promise.resolve();
  private failure: Error | undefined;
  private batch: Uint8Array[] | undefined;
  private slab: { memory: Buffer; used: number } | undefined;
  private readonly spareSlabs: Buffer[] = [];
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
    });
    this.batch = batch;
  }

  /** Appends `length` bytes that `fill` writes into memory of the writer's own, which is reused once it is on disk. */
  writeInPlace(length: number, fill: (bytes: Buffer) => void): void {
    if (!this.slab || this.slab.used + length > this.slab.memory.length) {
      const full = this.slab?.memory;
      if (full) this.after(async () => this.spareSlabs.push(full));
      const spare = this.spareSlabs.pop();
      this.slab = {
        memory: spare && spare.length >= length ? spare : Buffer.allocUnsafeSlow(Math.max(length, SLAB_BYTES)),
        used: 0,
      };
    }
    const bytes = this.slab.memory.subarray(this.slab.used, this.slab.used + length);
    this.slab.used += length;
    fill(bytes);
    this.write(bytes);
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
