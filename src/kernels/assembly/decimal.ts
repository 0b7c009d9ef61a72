// Tables of numbers as ASCII text. Here the lanes are the eight digits of a 64-bit word.

/** A column: where the text before each of its cells lies and how long that is, its doubles or 0, and their decimals. */
const TEXT: usize = 0;
const TEXT_BYTES: usize = 4;
const VALUES: usize = 8;
const DECIMALS: usize = 12;
const COLUMN_BYTES: usize = 16;

const POWERS_OF_TEN = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]);
const EIGHT_DIGITS: u32 = 100_000_000;
const ZERO: u8 = 48;

/** The eight digits of a number, one in each byte, and the first in the lowest. The products divide by 100 and by 10. */
function digitsOf(integer: u32): u64 {
  const fours = u64(integer / 10_000) | (u64(integer % 10_000) << 32);
  const hundreds = ((fours * 10_486) >> 20) & u64(0x7f_0000_007f);
  const twos = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((twos * 103) >> 10) & u64(0x000f_000f_000f_000f);
  return tens | ((twos - tens * 10) << 8);
}

/** Writes the last `count` digits, and up to seven more bytes. */
function writeDigits(out: usize, digits: u64, count: u32): usize {
  store<u64>(out, (digits >> u64((8 - count) << 3)) | (u64(0x3030_3030) * u64(0x1_0000_0001)));
  return out + count;
}

function writeShort(out: usize, integer: u32): usize {
  const digits = digitsOf(integer);
  return writeDigits(out, digits, 8 - u32(ctz(digits | (u64(1) << 56)) >> 3));
}

function writeWhole(out: usize, whole: u64): usize {
  if (whole < EIGHT_DIGITS) return writeShort(out, u32(whole));
  return writeDigits(writeShort(out, u32(whole / EIGHT_DIGITS)), digitsOf(u32(whole % EIGHT_DIGITS)), 8);
}

/** With the point, and with no zeros at its end. */
function writeFraction(out: usize, fraction: u32, decimals: u32): usize {
  store<u8>(out++, 46);
  if (decimals > 8) store<u8>(out++, ZERO + fraction / EIGHT_DIGITS);
  const digits = digitsOf(fraction % EIGHT_DIGITS);
  return writeDigits(out, digits, min<u32>(8, decimals)) - u32(clz(digits) >> 3);
}

/** A number this large is left to the caller, and a zero byte keeps its place. */
const TOO_LARGE: f64 = 1e15;

function writeNumber(out: usize, value: f64, decimals: u32): usize {
  const size = abs(value);
  const scale = load<f64>(POWERS_OF_TEN + (decimals << 3));
  let whole = floor(size);
  let fraction = floor((size - whole) * scale + 0.5);
  if (fraction === scale) {
    whole++;
    fraction = 0;
  }
  if (size >= TOO_LARGE) {
    store<u8>(out, 0);
    return out + 1;
  }
  store<u8>(out, 45);
  out += usize(value < 0) & usize(whole + fraction > 0);
  out = writeWhole(out, u64(i64(whole)));
  return fraction > 0 ? writeFraction(out, u32(i32(fraction)), decimals) : out;
}

/**
 * Writes each row's cells, rounded to at most nine decimals and with no trailing zeros. What is not finite becomes the
 * `missingBytes` first bytes of `missing`. Returns the end of the text, and may write 16 bytes beyond it.
 */
export function tabulate(
  columns: usize,
  columnCount: i32,
  rows: i32,
  missing: u32,
  missingBytes: usize,
  out: usize,
): usize {
  const end = columns + columnCount * COLUMN_BYTES;
  for (let row = 0; row < rows; row++) {
    for (let column = columns; column < end; column += COLUMN_BYTES) {
      const text = load<usize>(column, TEXT);
      const textBytes = load<usize>(column, TEXT_BYTES);
      for (let at: usize = 0; at < textBytes; at += 16) v128.store(out + at, v128.load(text + at));
      out += textBytes;
      if (!load<usize>(column, VALUES)) continue;
      const value = load<f64>(load<usize>(column, VALUES) + (row << 3));
      store<u32>(out, missing);
      out = value - value === 0 ? writeNumber(out, value, load<u32>(column, DECIMALS)) : out + missingBytes;
    }
  }
  return out;
}
