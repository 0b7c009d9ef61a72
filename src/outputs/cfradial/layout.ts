// Where everything lies in one file. The format fixes every dimension but time, so more gates or fields need a new layout.
import type { FileHandle } from 'node:fs/promises';
import type { Ray } from '../../core/signal.js';
import type { RunInfo } from '../../pipeline/output.js';
import type { Field } from '../fields.js';
import { fieldVariable, QUALITY_VARIABLE } from './field-variables.js';
import {
  type Attributes,
  type Dimensions,
  encodeHeader,
  encodeNumbers,
  setRecordCount,
  sizeOf,
  type Variable,
  writeNumber,
} from './netcdf.js';
import {
  FILL_VALUE,
  type FixedVariable,
  fixedVariables,
  globalAttributes,
  type RayVariable,
  rayVariables,
  STRING_LENGTH,
  type Volume,
} from './variables.js';

/** Room is set aside for this many. */
export const MOST_SWEEPS = 128;

export interface Contents {
  readonly rangeMetres: Float64Array;
  readonly fields: readonly Field[];
  /** Whether each ray has its own position. */
  readonly isMobile: boolean;
}

export class Layout {
  readonly recordsStart: number;
  readonly recordBytes: number;
  private readonly attributes: Attributes;
  private readonly fixed: FixedVariable[];
  private readonly perRay: RayVariable[];
  private readonly variables: Variable[];
  private readonly offsets: number[] = [];
  private readonly missing: Buffer;
  private last: { sweeps: number; front: Buffer } | undefined;

  constructor(
    readonly contents: Contents,
    first: Ray,
    run: RunInfo,
    private readonly volume: Volume,
    leastStart = 0,
  ) {
    const { rangeMetres, fields, isMobile } = contents;
    this.attributes = globalAttributes(run, first, isMobile);
    this.fixed = fixedVariables(first, rangeMetres, isMobile);
    this.perRay = rayVariables(volume.epoch, isMobile);
    this.variables = [...this.fixed, ...this.perRay, ...fields.map(fieldVariable), QUALITY_VARIABLE];
    this.missing = encodeNumbers(
      'float',
      rangeMetres.map(() => FILL_VALUE),
    );

    const roomy = this.dimensions(MOST_SWEEPS);
    let end = encodeHeader(0, roomy, this.attributes, this.variables, []).length;
    for (const variable of this.variables) {
      // A later layout's records must start no earlier, though it may have fewer fixed variables.
      if (variable === this.perRay[0]) end = Math.max(end, leastStart);
      this.offsets.push(end);
      end += sizeOf(variable, roomy);
    }
    this.recordsStart = this.offsets[this.fixed.length];
    this.recordBytes = end - this.recordsStart;
  }

  bytesWith(rays: number): number {
    return this.recordsStart + rays * this.recordBytes;
  }

  /** All that comes before the records. */
  front(rays: number): Buffer {
    const sweeps = this.volume.sweeps.length;
    // Of the header, only the count of records changes between one sweep and the next.
    const isKnown = this.last?.sweeps === sweeps;
    const front = this.last && isKnown ? Buffer.from(this.last.front) : Buffer.alloc(this.recordsStart);
    if (isKnown) setRecordCount(front, rays);
    else front.set(encodeHeader(rays, this.dimensions(sweeps), this.attributes, this.variables, this.offsets));
    this.last = { sweeps, front };
    this.fixed.forEach((variable, k) => {
      if (isKnown && variable.dimensions.includes('range')) return;
      const values = variable.values(this.volume);
      if (variable.type !== 'char')
        front.set(encodeNumbers(variable.type, values as ArrayLike<number>), this.offsets[k]);
      else
        for (const [row, text] of (values as string[]).entries())
          front.write(text.padEnd(STRING_LENGTH, '\0'), this.offsets[k] + row * STRING_LENGTH, STRING_LENGTH);
    });
    return front;
  }

  /** `encode` gives a field's big-endian bytes. Gates and fields that the ray lacks are missing. */
  encodeRecord(ray: Ray, record: Buffer, encode: (values: Float32Array) => Uint8Array): void {
    const view = new DataView(record.buffer, record.byteOffset, record.length);
    let index = this.fixed.length;
    const nextPlace = (): number => this.offsets[index++] - this.recordsStart;
    record.fill(0, 0, this.offsets[index + this.perRay.length] - this.recordsStart);
    for (const variable of this.perRay) writeNumber(view, nextPlace(), variable.type, variable.value(ray, this.volume));
    for (const { key } of this.contents.fields) {
      const [at, bytes] = [nextPlace(), encode(ray[key] ?? new Float32Array())];
      record.set(bytes, at);
      record.set(this.missing.subarray(bytes.length), at + bytes.length);
    }
    const qualityAt = nextPlace();
    record.fill(0, qualityAt, this.recordBytes).set(ray.quality, qualityAt);
  }

  /** Moves the records of a smaller layout to their places in this one, last first. What they lack is as in `blank`. */
  async takeOver(old: Layout, rays: number, blank: Buffer, reading: FileHandle, writing: FileHandle): Promise<void> {
    const before = Buffer.alloc(old.recordBytes);
    for (let ray = rays - 1; ray >= 0; ray--) {
      await reading.read(before, 0, before.length, old.bytesWith(ray));
      const after = Buffer.from(blank);
      for (const { name } of old.variables.slice(old.fixed.length))
        old.partOf(before, name).copy(this.partOf(after, name));
      await writing.write(after, 0, after.length, this.bytesWith(ray));
    }
  }

  private partOf(record: Buffer, name: string): Buffer {
    const index = this.variables.findIndex((variable) => variable.name === name);
    const [start, end = this.bytesWith(1)] = this.offsets.slice(index);
    return record.subarray(start - this.recordsStart, end - this.recordsStart);
  }

  private dimensions(sweeps: number): Dimensions {
    return {
      time: 0,
      range: this.contents.rangeMetres.length,
      sweep: sweeps,
      string_length: STRING_LENGTH,
      frequency: 1,
    };
  }
}
