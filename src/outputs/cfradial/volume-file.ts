import type { Ray } from '../../core/signal.js';
import { bigEndianFloats } from '../../kernels/byte-order.js';
import { Engine } from '../../kernels/wasm.js';
import type { RunInfo } from '../../pipeline/output.js';
import type { ByteWriter } from '../../recordings/byte-writer.js';
import { type Field, fieldsOf } from '../fields.js';
import { fieldVariable, QUALITY_VARIABLE } from './field-variables.js';
import {
  type Attributes,
  type Dimensions,
  encodeHeader,
  encodeNumbers,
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
  type Sweep,
  type Volume,
} from './variables.js';

/** The format fixes every dimension but time in advance, so room is set aside for this many sweeps. */
const MOST_SWEEPS = 128;
/** NetCDF classic ends at 2 GiB. */
export const MOST_FILE_BYTES = 2e9;

/** What a file states once. */
const WHOLE_FILE = ['frequencyHz', 'latitudeDeg', 'longitudeDeg', 'altitudeMetres'] as const;

/** One CfRadial file. Rays are appended, and the header is rewritten after them, so it never claims more than is there. */
export class VolumeFile implements Volume {
  readonly sweeps: Sweep[] = [];
  readonly epoch: number;
  readonly startTime: number;
  lastRay: Ray;
  private rays = 0;
  private readonly engine = new Engine();
  private readonly fields: readonly Field[];
  private readonly attributes: Attributes;
  private readonly fixed: FixedVariable[];
  private readonly perRay: RayVariable[];
  private readonly variables: Variable[];
  private readonly offsets: number[] = [];
  private readonly recordsStart: number;
  private readonly recordBytes: number;

  constructor(
    private readonly writer: ByteWriter,
    first: Ray,
    run: RunInfo,
  ) {
    this.lastRay = first;
    this.fields = fieldsOf(first);
    this.startTime = run.feed.startTime ?? 0;
    this.epoch = Math.floor(this.startTime + first.timeSeconds);
    this.attributes = globalAttributes(run, first);
    this.fixed = fixedVariables(first);
    this.perRay = rayVariables(this.epoch);
    this.variables = [...this.fixed, ...this.perRay, ...this.fields.map(fieldVariable), QUALITY_VARIABLE];

    const roomy = this.dimensions(MOST_SWEEPS);
    let end = encodeHeader(0, roomy, this.attributes, this.variables, []).length;
    for (const variable of this.variables) {
      this.offsets.push(end);
      end += sizeOf(variable, roomy);
    }
    this.recordsStart = this.offsets[this.fixed.length];
    this.recordBytes = end - this.recordsStart;
    writer.write(new Uint8Array(this.recordsStart));
  }

  /** Whether a ray has this file's geometry, and there is room for it. */
  accepts(ray: Ray, mostBytes: number): boolean {
    const { radar, rangeMetres } = this.lastRay;
    const isAlike =
      ray.radar === radar ||
      (WHOLE_FILE.every((name) => ray.radar[name] === radar[name]) &&
        fieldsOf(ray).length === this.fields.length &&
        this.fields.every(({ key }) => ray[key]) &&
        ray.rangeMetres.length === rangeMetres.length &&
        ray.rangeMetres.every((range, gate) => Object.is(range, rangeMetres[gate])));
    const hasRoom = this.recordsStart + (this.rays + 1) * this.recordBytes <= mostBytes;
    return isAlike && hasRoom && !(this.startsSweep(ray) && this.sweeps.length === MOST_SWEEPS);
  }

  add(ray: Ray): void {
    if (this.startsSweep(ray)) this.sweeps.push({ first: ray, firstIndex: this.rays, lastIndex: this.rays });
    this.sweeps[this.sweeps.length - 1].lastIndex = this.rays++;
    this.lastRay = ray;
    this.writer.writeInPlace(this.recordBytes, (record) => this.encodeRecord(ray, record));
    if (this.rays === 1) this.updateHeader();
  }

  updateHeader(): void {
    const front = Buffer.alloc(this.recordsStart);
    front.set(
      encodeHeader(this.rays, this.dimensions(this.sweeps.length), this.attributes, this.variables, this.offsets),
    );
    this.fixed.forEach((variable, k) => {
      const values = variable.values(this);
      if (variable.type !== 'char')
        front.set(encodeNumbers(variable.type, values as ArrayLike<number>), this.offsets[k]);
      else
        for (const [row, text] of (values as string[]).entries())
          front.write(text, this.offsets[k] + row * STRING_LENGTH, STRING_LENGTH);
    });
    this.writer.after((handle) => handle.write(front, 0, front.length, 0));
  }

  private startsSweep({ sweep, radar }: Ray): boolean {
    const last = this.lastRay;
    const isOtherMode = radar.scanMode !== last.radar.scanMode || !radar.longPrtSeconds !== !last.radar.longPrtSeconds;
    return this.rays === 0 || isOtherMode || !Object.is(sweep, last.sweep);
  }

  private dimensions(sweeps: number): Dimensions {
    return {
      time: 0,
      range: this.lastRay.rangeMetres.length,
      sweep: sweeps,
      string_length: STRING_LENGTH,
      frequency: 1,
    };
  }

  private encodeRecord(ray: Ray, record: Buffer): void {
    const view = new DataView(record.buffer, record.byteOffset, record.length);
    let index = this.fixed.length;
    for (const variable of this.perRay)
      writeNumber(view, this.offsets[index++] - this.recordsStart, variable.type, variable.value(ray, this));
    for (const { key } of this.fields)
      record.set(
        bigEndianFloats(this.engine, ray[key] as Float32Array, FILL_VALUE),
        this.offsets[index++] - this.recordsStart,
      );
    // The bytes of `quality` come last, and the padding after them must not be left as it was found.
    const qualityAt = this.offsets[index] - this.recordsStart;
    record.fill(0, qualityAt, this.recordBytes).set(ray.quality, qualityAt);
  }
}
