import { closeSync, createReadStream, existsSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { ByteQueue } from '../core/byte-queue.js';
import { InputError, unreadable } from '../core/errors.js';

export const CHUNK_BYTES = 2 ** 20;

export interface Supply {
  /** The next bytes, in what `memory` gives if that is set and of use; undefined at the end. */
  next(memory?: () => Buffer): Promise<Uint8Array | undefined>;
  close(): void;
}

function fileSupply(path: string, start: number, end: number): Supply {
  let descriptor: number | undefined = openSync(path, 'r');
  let position = start;
  return {
    async next(memory) {
      await setImmediate(); // Lets signals, timers and writes in between the reads.
      if (descriptor === undefined || position >= end) return undefined;
      const chunk = memory?.() ?? Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, end - position));
      const length = readSync(descriptor, chunk, 0, Math.min(chunk.length, end - position), position);
      position += length;
      return length > 0 ? chunk.subarray(0, length) : undefined;
    },
    close() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  };
}

/** Read as a file, a port would block for ever, at whatever baud rate it was left. */
function isSerialPort(path: string): boolean {
  if (!existsSync(path)) return /^(\\\\\.\\)?COM\d+:?$|^\/dev\/(tty|cu\.|serial\/)/i.test(path);
  return statSync(path).isCharacterDevice() && /^\/dev\/(tty|cu\.|pts\/|rfcomm)/.test(realpathSync(path));
}

function streamSupply(stream: Readable): Supply {
  const chunks = stream[Symbol.asyncIterator]();
  return { next: async () => (await chunks.next()).value, close: () => stream.destroy() };
}

/** Reads a file, a part of one, or a pipe, from front to back. */
export class ByteReader {
  private readonly queue = new ByteQueue();
  private isClosed = false;
  private memory: (() => Buffer) | undefined;
  /** The bytes consumed so far. */
  position = 0;

  /** Opens the same bytes afresh, where they come from a file. */
  again: (() => ByteReader) | undefined;
  /** Set by a supply that found its input cut short, for the user to be told at the end. */
  truncation: string | undefined;
  /** What the bytes were unpacked from, if they were. */
  packing: string | undefined;

  constructor(
    readonly name: string,
    private readonly supply: Supply,
    readonly size?: number,
  ) {}

  static ofStream(name: string, stream: Readable): ByteReader {
    return new ByteReader(name, streamSupply(stream));
  }

  static ofFile(path: string, start = 0, length = Number.POSITIVE_INFINITY): ByteReader {
    try {
      if (isSerialPort(path))
        throw new InputError(`${path} is a serial port. Write serial:${path}, with a --profile for the device.`);
      const stats = statSync(path);
      if (stats.isDirectory()) throw new InputError(`${path} is a folder. Name a recording.`);
      if (!stats.isFile()) return ByteReader.ofStream(path, createReadStream(path));
      const size = Math.max(0, Math.min(length, stats.size - start));
      const reader = new ByteReader(path, fileSupply(path, start, start + size), size);
      reader.again = () => ByteReader.ofFile(path, start, length);
      return reader;
    } catch (error) {
      throw unreadable(path, error);
    }
  }

  reopened(): ByteReader {
    if (!this.again) throw new InputError(`${this.name} can be read only once.`);
    return this.again();
  }

  /** `size` bytes from `start` on, as a reader that takes this one over. */
  section(start: number, size: number): ByteReader {
    let pieces: AsyncGenerator<Buffer> | undefined;
    const next = async (): Promise<Buffer | undefined> => {
      if (!pieces) await this.skip(start - this.position);
      pieces ??= this.pieces(size);
      return (await pieces.next()).value;
    };
    return new ByteReader(this.name, { next, close: () => this.close() }, size);
  }

  /** The next `count` bytes without consuming them; fewer only at the end. */
  async peek(count: number): Promise<Buffer> {
    await this.fill(count);
    return this.queue.peek(count);
  }

  async read(count: number): Promise<Buffer> {
    await this.fill(count);
    return this.take(count);
  }

  /** The next `limit` bytes, or all that are left, in convenient pieces. */
  async *pieces(limit = Number.POSITIVE_INFINITY): AsyncGenerator<Buffer> {
    for (let left = limit; left > 0; ) {
      await this.fill(1);
      if (this.queue.length === 0) return;
      const piece = this.take(left);
      left -= piece.length;
      yield piece;
    }
  }

  async skip(count: number): Promise<void> {
    for await (const _piece of this.pieces(count));
  }

  /** From now on, bytes that have been read are valid only until the next read. */
  reuseMemory(lend?: () => Buffer | undefined): void {
    // A large buffer starts 16 bytes into a page, and some AMD processors copy to such a place several times slower.
    const own = Buffer.allocUnsafeSlow(CHUNK_BYTES + 2032).subarray(2032);
    this.memory = () => lend?.() ?? own;
  }

  close(): void {
    this.isClosed = true;
    this.supply.close();
  }

  private take(count: number): Buffer {
    const bytes = this.queue.take(count);
    this.position += bytes.length;
    return bytes;
  }

  private async fill(count: number): Promise<void> {
    try {
      while (this.queue.length < count && !this.isClosed) {
        // What is still queued may lie in the reused memory.
        const chunk = await this.supply.next(this.queue.length === 0 ? this.memory : undefined);
        if (!chunk) return;
        this.queue.push(chunk);
      }
    } catch (error) {
      if (!this.isClosed) throw unreadable(this.name, error);
    }
  }
}
