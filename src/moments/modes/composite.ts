// The ray of a dwell that is several series.
import { Arena } from '../../core/arena.js';
import { LIMITS } from '../../core/limits.js';
import { forEachMark } from '../../core/marks.js';
import { unambiguousVelocity } from '../../core/physics.js';
import type { CleanedDwell, Dwell, Ray } from '../../core/signal.js';
import { limitTo } from '../../kernels/stream.js';
import { Engine } from '../../kernels/wasm.js';
import { censor } from '../censor.js';
import { placeOf } from '../place.js';
import type { MomentOptions } from '../ray.js';
import { placeInTrips } from './batch.js';
import { unfoldDualPrf } from './dual-prf.js';
import { dwellOf, type Series, seriesOf } from './series.js';

type Measure = (dwell: Dwell, options: MomentOptions) => Ray;

const uncensored = (options: MomentOptions): MomentOptions => ({
  ...options,
  minSnrDb: undefined,
  minSqi: undefined,
  censor: undefined,
});

/** The rays side by side in so many gates. Those that none has are missing. */
function sideBySide(gates: number, ...rays: Ray[]): Ray {
  const fields = Object.entries(rays[0]).flatMap(([name, first]) => {
    if (!(first instanceof Float32Array || first instanceof Uint8Array)) return [];
    const values =
      first instanceof Uint8Array
        ? new Uint8Array(gates)
        : new Float32Array(gates).fill(name === 'flaggedHits' ? 0 : Number.NaN);
    let at = 0;
    for (const ray of rays) {
      values.set(ray[name as keyof Ray] as Float32Array, at);
      at += ray.rangeMetres.length;
    }
    return [[name, values]];
  });
  return { ...rays[0], ...Object.fromEntries(fields) };
}

type MaybeCleaned = Dwell & Partial<Pick<CleanedDwell, 'flags' | 'weights'>>;

/** Measures the dwells of one stream. It remembers the last block of dual PRF, which is the next one's partner. */
export class CompositeMoments {
  private last: { samples: unknown; options: MomentOptions; ray: Ray } | undefined;
  private readonly arena = new Arena();
  private readonly engine = new Engine();

  constructor(private readonly measure: Measure) {}

  rayOf(dwell: Dwell, options: MomentOptions): Ray {
    this.arena.reset();
    const parts = this.measureInSeries(dwell, options);
    const { compression, blocks } = dwell.radar;
    const radar = compression ? { ...parts.radar, prtSeconds: dwell.radar.prtSeconds, blocks } : dwell.radar;
    const prtSeconds = radar.blocks ? parts.prtSeconds : radar.prtSeconds;
    const ray = {
      ...parts,
      ...placeOf(dwell),
      radar,
      prtSeconds,
      rangeMetres: radar.rangeMetres,
      nyquistMps: unambiguousVelocity(radar),
    };
    censor(this.engine, ray, options);
    return ray;
  }

  private measureInSeries(dwell: Dwell, options: MomentOptions): Ray {
    const { radar, gates, partner } = dwell;
    if (radar.polarisation === 'alternating') return this.measureAlternating(dwell, options);
    if (radar.blocks?.mode === 'dual') {
      const other = partner && this.measureBlock(partner, options);
      const ray = sideBySide(radar.compression?.gates ?? gates, this.measureBlock(dwell, options));
      unfoldDualPrf(this.engine, ray, other, unambiguousVelocity(radar));
      return ray;
    }
    const [doppler, powers] = seriesOf(dwell);
    const near = this.measure(dwellOf(dwell, doppler, this.arena), uncensored(options));
    const far = this.measurePowers(dwell, powers, near, options);
    if (!radar.blocks) return sideBySide(gates, near, far);
    placeInTrips(this.engine, far, near);
    return { ...far, prtSeconds: near.prtSeconds };
  }

  /** The ray of one block of dual PRF by itself. */
  private measureBlock(block: Dwell, options: MomentOptions): Ray {
    const [samples] = block.channels;
    if (this.last?.samples !== samples || this.last.options !== options) {
      const ray = this.measure(dwellOf(block, seriesOf(block)[0], this.arena), uncensored(options));
      this.last = { samples, options, ray };
    }
    return this.last.ray;
  }

  /** A series that gives only powers has too few hits for a noise estimate, or for any filter but the mean's. */
  private measurePowers(dwell: Dwell, series: Series, beside: Ray, { clutter = 'none' }: MomentOptions): Ray {
    const estimated = [beside.noiseDb, beside.noiseVDb ?? Number.NaN].slice(0, dwell.channels.length);
    const noiseDb = series.radar.noiseDb ?? (estimated.some(Number.isNaN) ? undefined : estimated);
    const ray = this.measure(dwellOf(dwell, { ...series, radar: { ...series.radar, noiseDb } }, this.arena), {
      clutter: clutter === 'none' ? 'none' : 'mean',
    });
    for (const field of [ray.velocityMps, ray.widthMps, ray.sqi]) field.fill(Number.NaN);
    return ray;
  }

  private measureAlternating(dwell: Dwell, options: MomentOptions): Ray {
    const series = seriesOf(dwell);
    const [h, v]: MaybeCleaned[] = series.map((one) => dwellOf(dwell, one, this.arena));
    const flaggedInBoth = this.shareVerdicts(h, v);
    const { polarisation, noiseDb } = dwell.radar;
    const pairs = {
      ...h,
      radar: { ...h.radar, polarisation, noiseDb },
      channels: [h.channels[0], v.channels[0]],
      stamps: {
        ...h.stamps,
        unusable: h.stamps.unusable?.map((mark, hit) => Math.max(mark, Number(v.stamps.unusable?.[hit]))),
      },
    };
    const ray = this.measure(pairs, uncensored(options));
    for (const at of flaggedInBoth) ray.flaggedHits[at % dwell.gates]++;
    if (dwell.channels.length === 1) return ray;
    const allButLast = { ...series[0], hits: series[0].hits.slice(0, Math.max(LIMITS.fewestHits, h.hits - 1)) };
    return { ...ray, ldrDb: this.measurePowers(dwell, allButLast, { ...ray, noiseVDb: undefined }, options).ldrDb };
  }

  /** Gives H the flags and the lower weights of V, in place. Returns the places that were flagged in both. */
  private shareVerdicts({ flags, weights }: MaybeCleaned, v: MaybeCleaned): number[] {
    if (weights && v.weights) limitTo(this.engine, weights, v.weights);
    const inBoth: number[] = [];
    if (!flags || !v.flags) return inBoth;
    forEachMark(v.flags, (at) => {
      if (flags[at]) inBoth.push(at);
      flags[at] = 1;
    });
    return inBoth;
  }
}
