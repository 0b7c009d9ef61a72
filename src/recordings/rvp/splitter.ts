// Vaisala's TS archive: a block of key=value lines, and then for each pulse another, followed by its samples.
import { ByteQueue } from '../../core/byte-queue.js';
import { LIMITS } from '../../core/limits.js';

const OPENING = /^rvp(?:ts|8)Pulse(Info|Hdr) start *\r?\n/;
const CLOSING = /\nrvp(?:ts|8)Pulse(?:Info|Hdr) end *\r?\n/;
const OPENING_BYTES = 32;
const [USUAL_TEXT_BYTES, MOST_TEXT_BYTES] = [1024, 2 ** 15];

export class Keys {
  private readonly values = new Map<string, string>();

  constructor(text: string) {
    for (const line of text.split('\n')) {
      const at = line.indexOf('=');
      if (at > 0) this.values.set(line.slice(0, at).trim(), line.slice(at + 1).trim());
    }
  }

  text(key: string): string | undefined {
    return this.values.get(key);
  }

  /** NaN where it is missing. */
  number(key: string): number {
    return Number(this.values.get(key) || Number.NaN);
  }

  numbers(key: string): number[] {
    return this.values.get(key)?.split(/\s+/).map(Number) ?? [];
  }

  /** Two-pulse data have some keys twice. */
  get isHybrid(): boolean {
    return (
      this.values.has('iNumVecs[0]') ||
      (!this.values.has('iNumVecs') && [...this.values.keys()].some((key) => key.endsWith('Pulse2')))
    );
  }
}

/** A block with any samples that follow it, or with no `kind`, bytes that are neither. */
export interface Piece {
  readonly bytes: Buffer;
  readonly kind?: 'info' | 'pulse';
  readonly keys?: Keys;
  readonly textBytes?: number;
}

const opensAt = (bytes: Buffer, at: number): boolean => OPENING.test(bytes.toString('latin1', at, at + OPENING_BYTES));

/** The first opening line from `from` on; −1 if there is none. */
function nextOpening(bytes: Buffer, from: number): number {
  let at = bytes.indexOf('rvp', from);
  while (at >= 0 && !opensAt(bytes, at)) at = bytes.indexOf('rvp', at + 1);
  return at;
}

function sampleBytesOf(keys: Keys): number | undefined {
  const [samples, channels] = [keys.number('iNumVecs'), keys.number('iVIQPerBin')];
  const isSound = Number.isInteger(samples) && samples >= 0 && (channels === 1 || channels === 2);
  return isSound && 4 * samples * channels <= LIMITS.frameBytes ? 4 * samples * channels : undefined;
}

/** Cuts a stream into blocks, and finds the next one after damage. Every byte comes out, in order. */
export class BlockSplitter {
  private readonly queue = new ByteQueue();

  /** With no bytes, the stream has ended. */
  *push(bytes?: Uint8Array): Generator<Piece> {
    const { queue } = this;
    if (bytes) queue.push(bytes);
    while (queue.length > (bytes ? OPENING_BYTES : 0)) {
      const piece = this.next(!bytes);
      if (!piece) return;
      yield piece;
    }
  }

  /** Undefined where more bytes must come first. */
  private next(isEnd: boolean): Piece | undefined {
    const { queue } = this;
    let text = queue.peek(USUAL_TEXT_BYTES).toString('latin1');
    const opening = OPENING.exec(text);
    if (!opening) return this.damage(isEnd);
    if (!CLOSING.test(text)) text = queue.peek(MOST_TEXT_BYTES).toString('latin1');
    const closing = CLOSING.exec(text);
    if (!closing) return isEnd || text.length === MOST_TEXT_BYTES ? this.damage(isEnd) : undefined;

    const textBytes = closing.index + closing[0].length;
    const keys = new Keys(text.slice(0, textBytes));
    const isInfo = opening[1] === 'Info';
    const length = textBytes + (isInfo ? 0 : (sampleBytesOf(keys) ?? 0));
    if (!isEnd && queue.length < length + OPENING_BYTES) return undefined;
    // There is no checksum, so a block is trusted once the next is seen to follow it, or none begins inside it.
    const seen = queue.peek(length + OPENING_BYTES);
    const inner = nextOpening(opensAt(seen, length) ? seen.subarray(0, textBytes) : seen, 1);
    const isWhole =
      queue.length >= length &&
      !(inner > 0 && inner < length) &&
      (isInfo || keys.isHybrid || sampleBytesOf(keys) !== undefined);
    return isWhole
      ? { kind: isInfo ? 'info' : 'pulse', keys, textBytes, bytes: queue.take(length) }
      : this.damage(isEnd);
  }

  private damage(isEnd: boolean): Piece {
    const seen = this.queue.peek(2 ** 16);
    const next = nextOpening(seen, 1);
    const isAll = isEnd && seen.length === this.queue.length;
    return { bytes: this.queue.take(next > 0 ? next : isAll ? seen.length : Math.max(1, seen.length - OPENING_BYTES)) };
  }
}
