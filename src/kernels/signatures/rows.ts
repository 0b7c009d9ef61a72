import type { Address } from './address.js';

/** Small steps on rows of gates. */
export interface RowKernels {
  markBetween(
    values: Address,
    gates: number,
    above: number,
    below: number,
    quality: Address,
    required: number,
    bit: number,
  ): void;
  markAll(quality: Address, gates: number, bit: number): void;
  spreadBits(quality: Address, gates: number, reach: number, bits: number): void;
  markUnder(values: Address, gates: number, least: number, marks: Address): void;
  blankMarked(values: Address, gates: number, marks: Address, bits: number): void;
  addTerms(values: Address, gates: number, constant: number, terms: Address): void;
  sumCounts(counts: Address, gates: number): number;
  countMarked(quality: Address, gates: number, bits: number): number;
  meanOfSome(values: Address, gates: number, most: number): number;
}
