import { resolve } from 'node:path';
import { FaultError, InputError } from '../core/errors.js';
import type { Row } from '../outputs/summary.js';
import { stemOf } from '../recordings/sigmf/metadata.js';
import type { ByteSource } from '../sources/byte-source.js';
import { Meter } from './meter.js';
import { Recorder, type RecorderOptions } from './recorder.js';
import type { SideProcessing } from './side-processing.js';

export interface Position {
  readonly latitudeDeg: number;
  readonly longitudeDeg: number;
  readonly altitudeMetres?: number;
}

export interface CapturePlan extends Pick<RecorderOptions, 'rotateBytes' | 'rotateSeconds' | 'description'> {
  readonly out: string;
  readonly position?: Position;
  /** Process while recording, into these outputs. An empty list only watches the lock. */
  readonly process?: readonly string[];
  readonly threads?: number;
  readonly signal?: AbortSignal;
  onWarning?(message: string): void;
}

function checkApart(out: string, outputs: readonly string[]): void {
  const stem = resolve(stemOf(out));
  const clash = outputs.find(
    (path) =>
      path !== stemOf(path) &&
      [stemOf(path), stemOf(path).replace(/-\d{4,}$/, '')].some((other) => resolve(other) === stem),
  );
  if (clash) throw new InputError(`${clash} is a name of the capture itself. Choose another for its processing.`);
}

/** A capture in progress, and then its result. */
export class Capture {
  readonly meter: Meter;
  /** The name of each part. */
  stems: readonly string[] = [];
  processingSummary: Row[] = [];
  private side: SideProcessing | undefined;

  constructor(
    private readonly source: ByteSource,
    private readonly options: CapturePlan,
  ) {
    this.meter = new Meter(source.settings);
  }

  /** Undefined where nothing is being processed. */
  get isLocked(): boolean | undefined {
    return this.side?.isLocked;
  }

  /** Records until the source ends or the signal aborts. The source is closed afterwards. */
  async run(): Promise<void> {
    const { source, options } = this;
    const { process: outputs, onWarning = () => {} } = options;
    try {
      if (outputs) {
        checkApart(options.out, outputs);
        const { SideProcessing } = await import('./side-processing.js');
        this.side = new SideProcessing(source, outputs, outputs.length > 0 ? onWarning : () => {}, options.threads);
      }
      await this.side?.ready;
      await this.record(onWarning);
    } catch (error) {
      await source.close();
      await this.side?.finish().catch(() => {});
      throw error;
    }
    const summary = await this.side?.finish().catch((error) => {
      if (outputs?.length)
        throw new FaultError(`The recording is whole, but its processing failed: ${error.message}`, { cause: error });
    });
    this.processingSummary = summary ?? [];
    const { name, health } = source.feed;
    if (health?.isLost)
      throw new FaultError(`${name} was lost, and had not come back when the capture stopped. What it gave is kept.`);
  }

  private async record(onWarning: (message: string) => void): Promise<void> {
    const { source, options } = this;
    const { position, signal } = options;
    // GeoJSON puts longitude first.
    const coordinates =
      position &&
      [position.longitudeDeg, position.latitudeDeg, position.altitudeMetres].filter((value) => value !== undefined);
    const global = {
      'core:geolocation': coordinates && { type: 'Point', coordinates },
      'pulsepair:device': source.feed.deviceConfig,
    };
    const recorder = await Recorder.open(source, { ...options, stem: stemOf(options.out), global });
    this.stems = recorder.stems;
    const stop = (): void => void source.close();
    signal?.addEventListener('abort', stop);
    if (signal?.aborted) stop();
    source.feed.reuseMemory?.();
    try {
      for await (const item of source.items()) {
        await recorder.write(item);
        this.meter.add(item);
        this.side?.add(item);
        if (!source.feed.isLive) await this.side?.caughtUp();
        if (item.kind === 'warning') onWarning(item.message);
      }
    } finally {
      signal?.removeEventListener('abort', stop);
      await recorder.close();
    }
  }
}
