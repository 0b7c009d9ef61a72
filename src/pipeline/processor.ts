import type { Carrier, CleanedDwell, Dwell, Radar, Ray } from '../core/signal.js';
import { applyDetector } from '../interference/apply.js';
import { cancelCarriers } from '../interference/carriers/carriers.js';
import type { Detector } from '../interference/detector.js';
import { excludeUnusableHits, loadDwell, readCleanedDwell, readSamples, shapeOf } from '../kernels/transfer.js';
import { Engine } from '../kernels/wasm.js';
import { Workspace } from '../kernels/workspace.js';
import { type Compressor, compress, compressorFor, cropped } from '../moments/compression/compress.js';
import { type MomentOptions, measureRay } from '../moments/ray.js';
import { measureNoise } from '../moments/ray-noise.js';

export interface CleaningOptions {
  /** Subtract steady carriers and spurs before the detector runs. */
  readonly cancelTones?: boolean;
}

export interface ProcessedDwell {
  readonly dwell: Dwell;
  readonly ray: Ray;
  /** Present where `keepIq` asked for it. */
  readonly cleaned?: CleanedDwell;
  readonly cancelled: readonly Carrier[];
}

/** Works on one dwell at a time, in a workspace of its own. Any number of them can run side by side. */
export class Processor {
  private readonly engine = new Engine();
  private workspace: Workspace | undefined;
  private readonly compressors = new WeakMap<Radar, Compressor>();

  /** `clean` and `measure` in one step, which spares copying the cleaned samples out and back. */
  process(dwell: Dwell, detector: Detector, options: CleaningOptions & MomentOptions, keepIq = false): ProcessedDwell {
    const { workspace, cancelled } = this.detect(dwell, detector, options);
    const cleaned = keepIq ? readCleanedDwell(workspace, dwell) : undefined;
    return { dwell, cleaned, cancelled, ray: this.rayOf(workspace, dwell, options) };
  }

  clean(dwell: Dwell, detector: Detector, options: CleaningOptions = {}): CleanedDwell {
    return readCleanedDwell(this.detect(dwell, detector, options).workspace, dwell);
  }

  /** The moments of a dwell as it is, cleaned or not. */
  measure(dwell: Dwell, options: MomentOptions = {}): Ray {
    const workspace = this.load(dwell);
    excludeUnusableHits(workspace, dwell);
    return this.rayOf(workspace, dwell, options);
  }

  /** The samples whose moments `measure` takes, before any clutter filter. Only a long pulse changes them. */
  compressed(dwell: Dwell): Dwell {
    const compressor = this.compressorOf(dwell.radar);
    if (!compressor) return dwell;
    const workspace = this.load(dwell);
    compress(workspace, compressor);
    const { index, firstPulse, hits, stamps, gapsBefore } = dwell;
    const gates = compressor.rayRadar.rangeMetres.length;
    return {
      index,
      firstPulse,
      hits,
      stamps,
      gapsBefore,
      gates,
      radar: compressor.rayRadar,
      channels: readSamples(workspace, gates),
    };
  }

  /** The workspace with the dwell in it. It is laid out afresh only when the shape changes. */
  load(dwell: Dwell): Workspace {
    const shape = shapeOf(dwell);
    if (!this.workspace?.hasShape(shape)) this.workspace = new Workspace(this.engine, shape);
    loadDwell(this.workspace, dwell);
    return this.workspace;
  }

  private compressorOf(radar: Radar): Compressor | undefined {
    if (!radar.compression) return undefined;
    const compressor = this.compressors.get(radar) ?? compressorFor(radar, radar.compression);
    this.compressors.set(radar, compressor);
    return compressor;
  }

  private rayOf(workspace: Workspace, dwell: Dwell, options: MomentOptions): Ray {
    const compressor = this.compressorOf(dwell.radar);
    if (!compressor) return measureRay(workspace, dwell, options);
    compress(workspace, compressor);
    return cropped(measureRay(workspace, { ...dwell, radar: compressor.wholeRadar }, options), compressor);
  }

  private detect(dwell: Dwell, detector: Detector, { cancelTones }: CleaningOptions) {
    const workspace = this.load(dwell);
    const cancelled = cancelTones ? cancelCarriers(workspace) : [];
    applyDetector(workspace, dwell, detector, (channel) => measureNoise(workspace, dwell.radar, channel));
    return { workspace, cancelled };
  }
}
