const ZERO = '0'.charCodeAt(0);
const POWERS_OF_TEN = Array.from({ length: 10 }, (_, power) => 10 ** power);
const LONGEST_NUMBER = 32;

/** Builds ASCII text straight into bytes. For a table of numbers this is several times faster than strings. */
export class TextBuffer {
  private bytes = Buffer.allocUnsafeSlow(2 ** 16);
  private length = 0;

  text(ascii: string): void {
    this.reserve(ascii.length);
    for (let k = 0; k < ascii.length; k++) this.bytes[this.length++] = ascii.charCodeAt(k);
  }

  /** Rounds to at most nine `decimals` and drops trailing zeros. Anything not finite becomes `missing`. */
  number(value: number, decimals: number, missing = ''): void {
    const size = Math.abs(value);
    if (!(size < 1e9)) {
      this.text(Number.isFinite(value) ? String(value) : missing);
      return;
    }
    let whole = size | 0;
    let fraction = Math.round((size - whole) * POWERS_OF_TEN[decimals]);
    if (fraction === POWERS_OF_TEN[decimals]) {
      whole++;
      fraction = 0;
    }
    if (value < 0 && whole + fraction > 0) this.text('-');
    let wholeDigits = 1;
    while (whole >= POWERS_OF_TEN[wholeDigits]) wholeDigits++;
    this.digits(whole, wholeDigits);
    if (fraction === 0) return;
    this.text('.');
    this.digits(fraction, decimals);
    while (this.bytes[this.length - 1] === ZERO) this.length--;
  }

  /** A copy of the text so far, which is then cleared. */
  take(): Uint8Array {
    const text = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return text;
  }

  private digits(integer: number, count: number): void {
    this.reserve(LONGEST_NUMBER);
    for (let k = count - 1, rest = integer | 0; k >= 0; k--) {
      const tens = (rest / 10) | 0;
      this.bytes[this.length + k] = ZERO + rest - 10 * tens;
      rest = tens;
    }
    this.length += count;
  }

  private reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.length + count));
  }
}
