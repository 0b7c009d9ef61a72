// The steps of assembly/rows.ts, for the fields of a ray.
import { bytesOf } from '../core/iq.js';
import { LIMITS } from '../core/limits.js';
import { type Address, type Engine, STAGING } from './wasm.js';

const VECTOR_BYTES = 16;
/** In the staging area, a second row follows the longest that the first can be. */
const SECOND_ROW = 4 * LIMITS.gates + VECTOR_BYTES;

/** Copies a row to the staging area, with zeros after it. */
function staged({ staging }: Engine, row: Float32Array | Uint8Array, place = 0): Address {
  staging.set(bytesOf(row), place);
  staging.fill(0, place + row.byteLength, place + row.byteLength + VECTOR_BYTES);
  return STAGING + place;
}

const firstRow = ({ staging }: Engine, gates: number): Float32Array => new Float32Array(staging.buffer, STAGING, gates);

export const sumCounts = (engine: Engine, counts: Float32Array): number =>
  engine.kernels.sumCounts(staged(engine, counts), counts.length);

export const countMarked = (engine: Engine, quality: Uint8Array, bits: number): number =>
  engine.kernels.countMarked(staged(engine, quality), quality.length, bits);

/** A new row, which is the sum of two and a constant. */
export function withTerms(engine: Engine, values: Float32Array, constant: number, terms: Float32Array): Float32Array {
  engine.kernels.addTerms(staged(engine, values), values.length, constant, staged(engine, terms, SECOND_ROW));
  return firstRow(engine, values.length).slice();
}

function blankStaged(engine: Engine, fields: readonly Float32Array[], bits: number): void {
  for (const field of fields) {
    engine.kernels.blankMarked(staged(engine, field), field.length, STAGING + SECOND_ROW, bits);
    field.set(firstRow(engine, field.length));
  }
}

/** Makes the fields missing in each gate whose quality has any of `bits`. */
export function blankMarked(engine: Engine, fields: readonly Float32Array[], quality: Uint8Array, bits: number): void {
  staged(engine, quality, SECOND_ROW);
  blankStaged(engine, fields, bits);
}

export interface Threshold {
  readonly values: Float32Array;
  readonly least: number;
}

/** Makes the fields missing in each gate that falls short of any threshold, or has no value for it. */
export function blankUnder(engine: Engine, fields: readonly Float32Array[], thresholds: readonly Threshold[]): void {
  engine.staging.fill(0, SECOND_ROW, SECOND_ROW + fields[0].length + VECTOR_BYTES);
  for (const { values, least } of thresholds)
    engine.kernels.markUnder(staged(engine, values), values.length, leastFloatFrom(least), STAGING + SECOND_ROW);
  blankStaged(engine, fields, 1);
}

/** Rounding a threshold down would pass a value that is just under it. */
function leastFloatFrom(least: number): number {
  const nearest = Math.fround(least);
  return nearest >= least ? nearest : nearest + 0.75 * 2 ** -23 * Math.abs(nearest);
}
