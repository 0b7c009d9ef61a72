import type { Address } from './address.js';

/** Kernels that move samples and fields in and out. */
export interface SampleKernels {
  setShape(hits: number, gates: number, stride: number, intervalRatio: number): void;
  decodeInt8(source: Address, rows: number, i: Address, q: Address, quality: Address, bit: number): void;
  decodeInt16(source: Address, rows: number, i: Address, q: Address, quality: Address, bit: number): void;
  decodeFloat32(source: Address, rows: number, i: Address, q: Address, gain: number): boolean;
  blankInvalidGates(i: Address, q: Address): number;
  putBackSamples(
    iq: Address,
    first: number,
    count: number,
    i: Address,
    q: Address,
    flags: Address,
    scale: number,
  ): void;
  countClippedInt8(source: Address, bytes: number): number;
  countClippedInt16(source: Address, bytes: number): number;
  countClippedFloat32(source: Address, bytes: number): number;
  reachesLimits(source: Address, bytes: number, lowest: number, highest: number): number;
  widenInt8(source: Address, values: number, out: Address, scale: number): void;
  widenInt16(source: Address, values: number, out: Address, scale: number): void;
  widenInt32(source: Address, values: number, out: Address, scale: number): void;
  flipBits(words: Address, bytes: number, bits: number): void;
  limitTo(values: Address, bytes: number, limits: Address): void;
  mixIntoQ(iq: Address, bytes: number, a: number, b: number): void;
  turnSamples(iq: Address, bytes: number, dcI: number, dcQ: number, cos: number, sin: number): void;
  splitPairs(source: Address, bytes: number, sampleBytes: number, first: Address, second: Address): void;
  filterByRealTaps(source: Address, step: number, taps: Address, tapBytes: number, out: Address, count: number): void;
  filterSamples(
    source: Address,
    step: number,
    taps: Address,
    tapBytes: number,
    out: Address,
    count: number,
    cos: number,
    sin: number,
    turnCos: number,
    turnSin: number,
  ): void;
  correlateRows(
    i: Address,
    q: Address,
    rows: number,
    rowBytes: number,
    sampleBytes: number,
    length: number,
    taps: number,
    points: number,
    turns: Address,
    spectrum: Address,
    work: Address,
  ): void;
  tabulate(
    columns: Address,
    columnCount: number,
    rows: number,
    missing: number,
    missingBytes: number,
    out: Address,
  ): Address;
  toBigEndian(floats: Address, bytes: number, missing: number): void;
}
