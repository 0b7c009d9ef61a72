import { open } from 'node:fs/promises';
import type { Ray } from '../../core/signal.js';
import { bigEndianFloats } from '../../kernels/byte-order.js';
import { Engine } from '../../kernels/wasm.js';
import type { RunInfo } from '../../pipeline/output.js';
import { FIELDS, fieldsOf } from '../fields.js';
import type { OutputFile } from '../output-file.js';
import { type Contents, Layout, MOST_SWEEPS } from './layout.js';
import { Sweep } from './sweep.js';
import { FILL_VALUE, siteOf, type Volume } from './variables.js';

/** NetCDF classic ends at 2 GiB. */
export const MOST_FILE_BYTES = 2e9;
const ZEROS = new Uint8Array(2 ** 20);

/** One CfRadial file. Rays are appended, and the header is rewritten after them, so it never claims more than is there. */
export class VolumeFile implements Volume {
  readonly sweeps: Sweep[] = [];
  readonly epoch: number;
  readonly startTime: number;
  lastRay: Ray;
  private rays = 0;
  private readonly engine = new Engine();
  private layout: Layout;
  /** `accepts` and `add` ask about the same ray. */
  private asked: { ray: Ray; layout: Layout } | undefined;

  constructor(
    private readonly file: OutputFile,
    private readonly first: Ray,
    private readonly run: RunInfo,
  ) {
    this.lastRay = first;
    this.startTime = run.feed.startTime ?? 0;
    this.epoch = Math.floor(this.startTime + first.timeSeconds);
    this.layout = new Layout(
      { rangeMetres: first.rangeMetres, fields: fieldsOf(first), isMobile: false },
      first,
      run,
      this,
    );
    this.grow(this.layout.recordsStart);
  }

  /** Whether a ray is of this volume, its gates lie where the others' do, and there is room for it. */
  accepts(ray: Ray, mostBytes: number): boolean {
    const { first, lastRay, sweeps } = this;
    const { rangeMetres } = this.layout.contents;
    const isAlike =
      ray.radar === lastRay.radar ||
      (Math.abs(ray.radar.frequencyHz / first.radar.frequencyHz - 1) < 1e-3 &&
        ray.rangeMetres.every(
          (range, gate) =>
            gate >= rangeMetres.length || !(Math.abs(range - rangeMetres[gate]) > 1e-6 * Math.abs(range)),
        ));
    const hasSweep = sweeps.length < MOST_SWEEPS || sweeps[sweeps.length - 1].holds(ray);
    return (
      isAlike &&
      hasSweep &&
      Object.is(ray.volume, lastRay.volume) &&
      this.layoutFor(ray).bytesWith(this.rays + 1) <= mostBytes
    );
  }

  add(ray: Ray): void {
    const layout = this.layoutFor(ray);
    if (layout !== this.layout) this.moveTo(layout);
    if (!this.sweeps.at(-1)?.holds(ray)) this.sweeps.push(new Sweep(ray, this.rays));
    this.sweeps[this.sweeps.length - 1].add(ray, this.rays++);
    this.lastRay = ray;
    this.file.writer.writeInPlace(layout.recordBytes, (record) =>
      layout.encodeRecord(ray, record, (values) => bigEndianFloats(this.engine, values, FILL_VALUE)),
    );
    if (this.rays === 1) this.updateHeader();
  }

  updateHeader(rays = this.rays): void {
    const front = this.layout.front(rays);
    this.file.writer.after((handle) => handle.write(front, 0, front.length, 0));
  }

  private layoutFor(ray: Ray): Layout {
    if (this.asked?.ray !== ray) this.asked = { ray, layout: this.layoutWith(ray) };
    return this.asked.layout;
  }

  private layoutWith(ray: Ray): Layout {
    const old = this.layout.contents;
    const site = siteOf(this.first);
    const contents: Contents = {
      rangeMetres: ray.rangeMetres.length > old.rangeMetres.length ? ray.rangeMetres : old.rangeMetres,
      fields: FIELDS.filter((field) => ray[field.key] || old.fields.includes(field)),
      isMobile: old.isMobile || siteOf(ray).some((value, k) => value !== site[k]),
    };
    const isSame =
      contents.rangeMetres === old.rangeMetres &&
      contents.fields.length === old.fields.length &&
      contents.isMobile === old.isMobile;
    return isSame ? this.layout : new Layout(contents, this.first, this.run, this, this.layout.recordsStart);
  }

  /** While the records move, the header claims none. */
  private moveTo(layout: Layout): void {
    const { layout: old, rays, file } = this;
    const blank = Buffer.alloc(layout.recordBytes);
    layout.encodeRecord({ ...this.first, quality: new Uint8Array() }, blank, () => new Uint8Array());
    this.updateHeader(0);
    this.grow(layout.bytesWith(rays) - old.bytesWith(rays));
    file.writer.after(async (writing) => {
      const reading = await open(file.workingPath, 'r');
      await layout.takeOver(old, rays, blank, reading, writing).finally(() => reading.close());
    });
    this.layout = layout;
    this.updateHeader();
  }

  private grow(bytes: number): void {
    for (let left = bytes; left > 0; left -= ZEROS.length) this.file.writer.write(ZEROS.subarray(0, left));
  }
}
