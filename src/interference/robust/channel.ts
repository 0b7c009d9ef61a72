import type { Address, Kernels } from '../../kernels/wasm.js';
import { addressesOf, type DwellBlock, lenderOf } from '../detector.js';
import { converterStep } from './converter-step.js';

export const BLOCK_GATES = 16;

/** The scatter of ln power in white noise is π/√6. */
export const LOG_POWER_DEVIATION = Math.PI / Math.sqrt(6);

/** One channel, as the detector's kernels hold it. `assembly/robust/layout.ts` says what is in each row. */
export class Channel {
  readonly kernels: Kernels;
  /** The polynomials along the hits. */
  readonly basis: Address;
  readonly blocks: number;
  /** The power under which rounding, and not the echo, decides what a sample is. */
  readonly stepFloor: number;

  constructor(readonly block: DwellBlock) {
    const { kernels, basis, scratch, channels, lags } = lenderOf(block);
    [this.kernels, this.basis] = [kernels, basis.byteOffset];
    this.blocks = Math.floor(block.gates / BLOCK_GATES);
    this.stepFloor = converterStep(block) ** 2 / 2;
    kernels.beginChannel(...addressesOf(block), block.weights.byteOffset, scratch.robust.byteOffset, this.stepFloor);
    const channel = block.i.byteOffset === channels[0].i.byteOffset ? 0 : channels.length - 1;
    kernels.keepLagsAt(lags[channel].r0.byteOffset, channels[channel].summedGroups.byteOffset);
  }

  /** The I and Q that the survey saw. */
  get surveyed(): Float32Array[] {
    return [this.kernels.surveyedI, this.kernels.surveyedQ].map(({ value }) => this.floats(value, this.block.i.length));
  }

  /** The mean of ln power in each block of gates, on one hit. */
  cells(hit: number): Float32Array {
    return this.ofBlocks(this.kernels.cells.value, hit);
  }

  copyCells(fromHit: number, toHit: number): void {
    const { cells, blockRowBytes } = this.kernels;
    const [from, to] = [fromHit, toHit].map((hit) => cells.value - 4 + hit * blockRowBytes.value);
    new Uint8Array(this.block.i.buffer).copyWithin(to, from, from + blockRowBytes.value);
  }

  /** For each block, the gates that make one independent sample. */
  get oversampling(): Float32Array {
    return this.ofBlocks(this.kernels.blockRows.value, 0);
  }

  /** For each block, 1 if its power changes gradually across the dwell, −1 if in steps, or else 0. */
  get change(): Float32Array {
    return this.ofBlocks(this.kernels.blockRows.value, 1);
  }

  /** The second and third moments over the hits that each block shares with the next. */
  get sharedMoments(): [second: Float32Array, third: Float32Array] {
    return [this.ofBlocks(this.kernels.blockRows.value, 2), this.ofBlocks(this.kernels.blockRows.value, 3)];
  }

  /** The variance of each block's cells over the hits. */
  get variance(): Float32Array {
    return this.ofBlocks(this.kernels.blockRows.value, 4);
  }

  gateRow(row: number): Float32Array {
    return this.floats(this.kernels.gateRows.value + 4 * row * this.block.stride, this.block.gates);
  }

  hitRow(row: number): Float32Array {
    return this.floats(this.kernels.hitRows.value + 4 * row * this.block.hits, this.block.hits);
  }

  private ofBlocks(first: number, row: number): Float32Array {
    return this.floats(first + row * this.kernels.blockRowBytes.value, this.blocks);
  }

  private floats(address: number, count: number): Float32Array {
    return new Float32Array(this.block.i.buffer, address, count);
  }
}
