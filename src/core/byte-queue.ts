import { bytesOf } from './iq.js';

/** Bytes that arrive in arbitrary pieces and leave in the sizes a parser wants. Pieces are joined only when needed. */
export class ByteQueue {
  private pieces: Buffer[] = [];
  length = 0;

  push(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.pieces.push(bytesOf(bytes));
    this.length += bytes.length;
  }

  /** The first `count` bytes, or all there are, left in the queue. */
  peek(count = this.length): Buffer {
    const wanted = Math.min(count, this.length);
    if (wanted === 0) return Buffer.alloc(0);
    if (this.pieces[0].length < wanted) {
      let [needed, covered] = [0, 0];
      while (covered < wanted) covered += this.pieces[needed++].length;
      // The last piece may be long, and what is not wanted of it stays where it is.
      const last = this.pieces[needed - 1];
      const rest = covered > wanted ? [last.subarray(last.length - (covered - wanted))] : [];
      this.pieces.splice(0, needed, Buffer.concat(this.pieces.slice(0, needed), wanted), ...rest);
    }
    return this.pieces[0].subarray(0, wanted);
  }

  /** Copies what is held, so that the memory that it came in may be reused. */
  keep(): void {
    if (this.length > 0) this.pieces = [Buffer.concat(this.pieces)];
  }

  take(count: number): Buffer {
    const bytes = this.peek(count);
    this.drop(bytes.length);
    return bytes;
  }

  /** Takes as many bytes as fit, and returns the part of `memory` that holds them. */
  moveTo(memory: Uint8Array): Uint8Array {
    let filled = 0;
    while (this.length > 0 && filled < memory.length) {
      const piece = this.take(Math.min(this.pieces[0].length, memory.length - filled));
      memory.set(piece, filled);
      filled += piece.length;
    }
    return memory.subarray(0, filled);
  }

  drop(count: number): void {
    let left = Math.min(count, this.length);
    this.length -= left;
    while (left > 0 && left >= this.pieces[0].length) left -= this.pieces.splice(0, 1)[0].length;
    if (left > 0) this.pieces[0] = this.pieces[0].subarray(left);
  }
}
