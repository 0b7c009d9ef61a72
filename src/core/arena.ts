import type { Iq } from './iq.js';

export type Values = Iq | Uint8Array;

export interface ArrayType<Kind extends Values> {
  new (length: number): Kind;
  new (buffer: ArrayBuffer, start: number, length: number): Kind;
  readonly BYTES_PER_ELEMENT: number;
}

export const typeOf = <Kind extends Values>(values: Kind): ArrayType<Kind> => values.constructor as ArrayType<Kind>;

/** Gives arrays that are to be filled wholly. */
export interface Arrays {
  take<Kind extends Values>(type: ArrayType<Kind>, length: number): Kind;
}

export const FRESH: Arrays = { take: (type, length) => new type(length) };

const CACHE_LINE_BYTES = 64;

/** Arrays that last until the next `reset`. Fresh memory costs several times as much to touch as it does to fill. */
export class Arena implements Arrays {
  private memory = new ArrayBuffer(0);
  private wantedBytes = 0;

  take<Kind extends Values>(type: ArrayType<Kind>, length: number): Kind {
    const start = this.wantedBytes;
    this.wantedBytes += CACHE_LINE_BYTES * Math.ceil((length * type.BYTES_PER_ELEMENT) / CACHE_LINE_BYTES);
    return this.wantedBytes <= this.memory.byteLength ? new type(this.memory, start, length) : new type(length);
  }

  /** From now on there is room for all that was taken since the last time. */
  reset(): this {
    if (this.wantedBytes > this.memory.byteLength) this.memory = new ArrayBuffer(this.wantedBytes);
    this.wantedBytes = 0;
    return this;
  }
}
