const SLAB_BYTES = 2 ** 20;
/** Any typed array can start at a multiple of this. */
const ALIGNMENT = 8;

/**
 * Memory for pieces that are done with in the order that they were taken. V8 collects its whole heap for every 8 MB
 * of fresh buffers, which at 20 MS/s takes a fifth of a core.
 */
export class Slabs {
  /** Oldest first. */
  private readonly filled: ArrayBufferLike[] = [];
  private readonly spare: ArrayBufferLike[] = [];
  private used = 0;

  constructor(private readonly allocate = (bytes: number): ArrayBufferLike => Buffer.allocUnsafeSlow(bytes).buffer) {}

  take(length: number): Buffer {
    let slab = this.filled.at(-1);
    if (!slab || this.used + length > slab.byteLength) {
      const spare = this.spare.pop();
      slab = spare && spare.byteLength >= length ? spare : this.allocate(Math.max(length, SLAB_BYTES));
      this.filled.push(slab);
      this.used = 0;
    }
    const piece = Buffer.from(slab, this.used, length);
    this.used += ALIGNMENT * Math.ceil(length / ALIGNMENT);
    return piece;
  }

  copyOf(bytes: Uint8Array): Buffer {
    const copy = this.take(bytes.length);
    copy.set(bytes);
    return copy;
  }

  /** Ends the pieces that were taken before this one. One that is not from here ends none. */
  releaseBefore({ buffer }: Uint8Array): void {
    if (buffer !== this.filled[0]) this.spare.push(...this.filled.splice(0, Math.max(0, this.filled.indexOf(buffer))));
  }
}
