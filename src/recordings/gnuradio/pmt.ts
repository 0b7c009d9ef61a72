// GNU Radio's serialised polymorphic types, as far as headers and tags need them. Numbers are big-endian.
const DEEPEST = 16;
const [NULL, PAIR, DICTIONARY] = [0x06, 0x07, 0x09];
/** By a uniform vector's type: u8, s8, u16, s16, u32, s32, u64, s64, f32, f64, c32 and c64. */
const ELEMENT_BYTES = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];

/** Throws a RangeError where the bytes end early or make no sense. */
export class PmtParser {
  constructor(
    private readonly bytes: Buffer,
    public at = 0,
  ) {}

  /** A dictionary is a list of pairs. Its links are tagged as pairs before version 3.9. */
  dictionary(depth = 0): Map<unknown, unknown> {
    const entries = new Map<unknown, unknown>();
    for (let tag = this.take(1)[0]; tag !== NULL; tag = this.take(1)[0]) {
      const pair = (tag === DICTIONARY || tag === PAIR) && this.value(depth + 1);
      if (!Array.isArray(pair)) throw new RangeError('not a dictionary');
      entries.set(pair[0], pair[1]);
    }
    return entries;
  }

  value(depth = 0): unknown {
    if (depth > DEEPEST) throw new RangeError('nested too deep');
    const [tag] = this.take(1);
    switch (tag) {
      case 0x00:
      case 0x01:
        return tag === 0x00;
      case 0x02:
        return this.take(this.take(2).readUInt16BE()).toString();
      case 0x03:
        return this.take(4).readInt32BE();
      case 0x04:
        return this.take(8).readDoubleBE();
      case 0x05:
        return this.take(16);
      case NULL:
        return null;
      case PAIR:
        return this.values(2, depth);
      case DICTIONARY:
        this.at--;
        return this.dictionary(depth);
      case 0x08:
      case 0x0c:
        return this.values(this.take(4).readUInt32BE(), depth);
      case 0x0a:
        return this.uniformVector();
      case 0x0b:
        return Number(this.take(8).readBigUInt64BE());
      case 0x0d:
        return Number(this.take(8).readBigInt64BE());
      default:
        throw new RangeError(`type ${tag}`);
    }
  }

  private uniformVector(): Buffer {
    const size = ELEMENT_BYTES[this.take(1)[0]];
    if (!size) throw new RangeError('unknown element');
    const count = this.take(4).readUInt32BE();
    this.take(this.take(1)[0]); // Padding.
    return this.take(count * size);
  }

  private values(count: number, depth: number): unknown[] {
    const values: unknown[] = [];
    while (values.length < count) values.push(this.value(depth + 1));
    return values;
  }

  private take(count: number): Buffer {
    if (this.at + count > this.bytes.length) throw new RangeError('cut short');
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }
}
