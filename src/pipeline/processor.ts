import { Arena, FRESH } from '../core/arena.js';
import type { Carrier, CleanedDwell, Dwell, Radar, Ray } from '../core/signal.js';
import { applyDetector } from '../interference/apply.js';
import { cancelCarriers } from '../interference/carriers/carriers.js';
import type { Detector } from '../interference/detector.js';
import { excludeUnusableHits, loadDwell, readCleanedDwell, readSamples, shapeOf } from '../kernels/transfer.js';
import { Engine } from '../kernels/wasm.js';
import { Workspace } from '../kernels/workspace.js';
import { type Compressor, compress, compressorFor, cropped } from '../moments/compression/compress.js';
import { CompositeMoments } from '../moments/modes/composite.js';
import { dwellOf, isComposite, isWhole, joined, seriesOf } from '../moments/modes/series.js';
import { measureNoise } from '../moments/noise.js';
import { type MomentOptions, measureRay } from '../moments/ray.js';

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

/** Blocks, bins and series come in a few shapes by turns, and laying out a workspace costs as much as a dwell. */
const MOST_WORKSPACES = 4;

type Cleaning = Required<Pick<ProcessedDwell, 'cleaned' | 'cancelled'>>;

/** Works on one dwell at a time, in a workspace of its own. Any number of them can run side by side. */
export class Processor {
  /** The one that was used last comes first. */
  private workspaces: Workspace[] = [];
  private readonly composite = new CompositeMoments((series, options) => this.measureSeries(series, options));
  private lastBlock: (Cleaning & { samples: unknown; detector: Detector; isKept: boolean }) | undefined;
  /** For a dwell's series, and for a cleaned dwell that no one keeps. They take turns, since a block outlives the next. */
  private readonly arenas = [new Arena(), new Arena()];
  /** The one whose inlet holds the latest read. */
  private lender: Workspace | undefined;
  private readonly compressors = new WeakMap<Radar, Compressor>();

  /** `clean` and `measure` in one step, which spares copying the cleaned samples out and back. */
  process(dwell: Dwell, detector: Detector, options: CleaningOptions & MomentOptions, keepIq = false): ProcessedDwell {
    if (isComposite(dwell.radar)) {
      const { cleaned, cancelled } = this.cleanInSeries(dwell, detector, options, keepIq);
      return { dwell, cleaned: keepIq ? cleaned : undefined, cancelled, ray: this.measure(cleaned, options) };
    }
    const { workspace, cancelled } = this.detect(dwell, detector, options);
    const cleaned = keepIq ? readCleanedDwell(workspace, dwell) : undefined;
    return { dwell, cleaned, cancelled, ray: this.rayOf(workspace, dwell, options) };
  }

  clean(dwell: Dwell, detector: Detector, options: CleaningOptions = {}): CleanedDwell {
    if (isComposite(dwell.radar)) return this.cleanInSeries(dwell, detector, options, true).cleaned;
    return readCleanedDwell(this.detect(dwell, detector, options).workspace, dwell);
  }

  /** The moments of a dwell as it is, cleaned or not. */
  measure(dwell: Dwell, options: MomentOptions = {}): Ray {
    return isComposite(dwell.radar) ? this.composite.rayOf(dwell, options) : this.measureSeries(dwell, options);
  }

  /** The even series that gives the velocities, compressed if the pulse is long, and before any clutter filter. */
  compressed(whole: Dwell): Dwell {
    const dwell = isComposite(whole.radar) ? dwellOf(whole, seriesOf(whole)[0]) : whole;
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

  /** Memory from which the next dwells can be decoded with no copy, if they have the last one's shape. It ends that lent before. */
  lendInlet(): Buffer | undefined {
    this.lender = this.workspaces.at(0);
    return this.lender?.engine.inlet;
  }

  /** The workspace with the dwell in it. It is laid out afresh only when the shape changes. */
  load(dwell: Dwell): Workspace {
    const shape = shapeOf(dwell);
    const { workspaces } = this;
    if (!workspaces[0]?.hasShape(shape)) {
      const kept = workspaces.find((known) => known.hasShape(shape));
      // A new layout may grow an engine's memory, which would empty the samples that wait in its inlet.
      const isFull = !kept && workspaces.length === MOST_WORKSPACES;
      const spare = isFull ? workspaces.findLast((known) => known !== this.lender) : undefined;
      const chosen = kept ?? new Workspace(spare?.engine ?? new Engine(), shape);
      this.workspaces = [chosen, ...workspaces.filter((known) => known !== chosen && known !== spare)];
    }
    loadDwell(this.workspaces[0], dwell);
    return this.workspaces[0];
  }

  private measureSeries(dwell: Dwell, options: MomentOptions): Ray {
    const workspace = this.load(dwell);
    excludeUnusableHits(workspace, dwell);
    return this.rayOf(workspace, dwell, options);
  }

  private cleanInSeries(dwell: Dwell, detector: Detector, options: CleaningOptions, isKept: boolean): Cleaning {
    const partner = dwell.partner && this.cleanAlone(dwell.partner, detector, options, isKept).cleaned;
    const { cleaned, cancelled } = this.cleanAlone(dwell, detector, options, isKept);
    return { cleaned: partner ? { ...cleaned, partner } : cleaned, cancelled };
  }

  /** In dual PRF, the last block is the next one's partner, and is remembered. */
  private cleanAlone(
    { partner: _, ...dwell }: Dwell,
    detector: Detector,
    options: CleaningOptions,
    isKept: boolean,
  ): Cleaning {
    const [samples] = dwell.channels;
    const { lastBlock } = this;
    if (lastBlock?.samples === samples && lastBlock.detector === detector && lastBlock.isKept === isKept)
      return lastBlock;
    const arena = this.arenas.reverse()[0].reset();
    const arrays = isKept ? FRESH : arena;
    const series = seriesOf(dwell);
    const isOne = series.length === 1 && isWhole(dwell, series[0]);
    const parts = series.map((one) => {
      const part = dwellOf(dwell, one, arena);
      const { workspace, cancelled } = this.detect(part, detector, options);
      return { cleaned: readCleanedDwell(workspace, part, isOne ? arrays : arena), cancelled };
    });
    const cleanedParts = parts.map(({ cleaned }) => cleaned);
    const cleaned = isOne
      ? { ...cleanedParts[0], radar: dwell.radar }
      : joined(this.workspaces[0].engine, dwell, series, cleanedParts, arrays);
    const cleaning = { cleaned, cancelled: parts[0].cancelled };
    this.lastBlock = dwell.radar.blocks?.mode === 'dual' ? { ...cleaning, samples, detector, isKept } : undefined;
    return cleaning;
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
