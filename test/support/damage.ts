import { Random } from '../../src/simulate/random.js';

/** Seeded ways to spoil bytes. */
export class Vandal {
  private readonly random;

  constructor(seed) {
    this.random = new Random(seed);
  }

  below(limit) {
    return Math.floor(this.random.uniform() * limit);
  }

  noise(length) {
    return Buffer.from(Uint8Array.from({ length }, () => this.below(256)));
  }

  /** A copy with one kind of damage, somewhere in its first `reach` bytes. */
  damage(original, reach = original.length) {
    const bytes = Buffer.from(original);
    const at = this.below(Math.min(reach, bytes.length));
    const length = 1 + this.below(24);
    const ways = [
      () => bytes.fill(bytes[at] ^ (1 << this.below(8)), at, at + 1),
      () => bytes.fill([0x00, 0x7f, 0x80, 0xff][this.below(4)], at, Math.min(bytes.length, at + 4)),
      () => bytes.subarray(0, at),
      () => Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + length)]),
      () => Buffer.concat([bytes.subarray(0, at), this.noise(length), bytes.subarray(at)]),
      () => Buffer.concat([bytes.subarray(0, at), bytes.subarray(0, length), bytes.subarray(at)]),
    ];
    return ways[this.below(ways.length)]();
  }

  *pieces(bytes) {
    for (let at = 0, length = 0; at < bytes.length; at += length) {
      length = this.below(1 + (bytes.length >> this.below(5)));
      yield bytes.subarray(at, at + length);
    }
  }
}
