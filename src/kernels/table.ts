import { range } from 'd3-array';
import { type Engine, STAGING } from './wasm.js';

/** In each row: some ASCII text, and then that row's value, if the column has values. */
export interface Column {
  readonly text: string;
  readonly values?: ArrayLike<number>;
  /** At most nine. Trailing zeros are dropped. */
  readonly decimals?: number;
}

/** A sign, 15 digits, a point and nine more. */
const LONGEST_NUMBER = 26;

/** Fills in the numbers that need an exponent, for which the kernel left zero bytes. */
function withHugeNumbers(table: Buffer, columns: readonly Column[], rows: number): Buffer {
  const huge = range(rows)
    .flatMap((row) => columns.map(({ values }) => values?.[row] ?? 0))
    .filter((value) => Number.isFinite(value) && Math.abs(value) >= 1e15)
    .values();
  return Buffer.from(table.toString().replaceAll('\0', () => String(huge.next().value)));
}

/**
 * The rows as text. What is not finite becomes `missing`, which has at most four letters. The result must be copied
 * before the engine is used again.
 */
export function tabulate(engine: Engine, columns: readonly Column[], rows: number, missing = ''): Uint8Array {
  const texts = columns.map(({ text }) => text).join('');
  const valuesStart = STAGING + 16 * columns.length;
  const textsStart = valuesStart + 8 * rows * columns.length;
  const out = textsStart + texts.length + 16;
  const memory = engine.reserve(out + rows * (texts.length + LONGEST_NUMBER * columns.length) + 32);
  const bytes = Buffer.from(memory);
  bytes.write(texts + missing, textsStart, 'latin1');
  const records = new Uint32Array(memory, STAGING, 4 * columns.length);
  let textAt = textsStart;
  columns.forEach(({ text, values, decimals = 0 }, k) => {
    const valuesAt = valuesStart + 8 * rows * k;
    if (values) new Float64Array(memory, valuesAt, rows).set(values);
    records.set([textAt, text.length, values ? valuesAt : 0, decimals], 4 * k);
    textAt += text.length;
  });
  const end = engine.kernels.tabulate(STAGING, columns.length, rows, bytes.readUInt32LE(textAt), missing.length, out);
  const table = bytes.subarray(out, end);
  return table.includes(0) ? withHugeNumbers(table, columns, rows) : table;
}
