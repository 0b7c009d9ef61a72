// The ray of a dwell that is several series.
import { LIMITS } from '../../core/limits.js';
import { unambiguousVelocity } from '../../core/physics.js';
import type { CleanedDwell, Dwell, Ray } from '../../core/signal.js';
import { censor } from '../censor.js';
import { placeOf } from '../place.js';
import type { MomentOptions } from '../ray.js';
import { placeInTrips } from './batch.js';
import { unfoldDualPrf } from './dual-prf.js';
import { dwellOf, type Series, seriesOf } from './series.js';

type Measure = (dwell: Dwell, options: MomentOptions) => Ray;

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

/** A series that gives only powers has too few hits for a noise estimate, or for any filter but the mean's. */
function measurePowers(
  dwell: Dwell,
  series: Series,
  beside: Ray,
  { clutter = 'none' }: MomentOptions,
  measure: Measure,
): Ray {
  const estimated = [beside.noiseDb, beside.noiseVDb ?? Number.NaN].slice(0, dwell.channels.length);
  const noiseDb = series.radar.noiseDb ?? (estimated.some(Number.isNaN) ? undefined : estimated);
  const ray = measure(dwellOf(dwell, { ...series, radar: { ...series.radar, noiseDb } }), {
    clutter: clutter === 'none' ? 'none' : 'mean',
  });
  for (const field of [ray.velocityMps, ray.widthMps, ray.sqi]) field.fill(Number.NaN);
  return ray;
}

function measureAlternating(dwell: Dwell, options: MomentOptions, measure: Measure): Ray {
  const series = seriesOf(dwell);
  const [h, v]: (Dwell & Partial<Pick<CleanedDwell, 'flags' | 'weights'>>)[] = series.map((one) => dwellOf(dwell, one));
  const { polarisation, noiseDb } = dwell.radar;
  const pairs = {
    ...h,
    radar: { ...h.radar, polarisation, noiseDb },
    channels: [h.channels[0], v.channels[0]],
    stamps: {
      ...h.stamps,
      unusable: h.stamps.unusable?.map((mark, hit) => Math.max(mark, Number(v.stamps.unusable?.[hit]))),
    },
    ...(h.flags && { flags: h.flags.map((flag, at) => flag | Number(v.flags?.[at])) }),
    ...(h.weights && { weights: h.weights.map((weight, at) => Math.min(weight, Number(v.weights?.[at]))) }),
  };
  const ray = measure(pairs, options);
  if (h.flags) ray.flaggedHits.fill(0);
  h.flags?.forEach((flag, at) => {
    ray.flaggedHits[at % dwell.gates] += flag + Number(v.flags?.[at]);
  });
  if (dwell.channels.length === 1) return ray;
  const allButLast = { ...series[0], hits: series[0].hits.slice(0, Math.max(LIMITS.fewestHits, h.hits - 1)) };
  return { ...ray, ldrDb: measurePowers(dwell, allButLast, { ...ray, noiseVDb: undefined }, options, measure).ldrDb };
}

/** `foldedOf` gives the ray of one block of dual PRF by itself. */
function measureInSeries(dwell: Dwell, options: MomentOptions, measure: Measure, foldedOf: (block: Dwell) => Ray): Ray {
  const { radar, gates, partner } = dwell;
  if (radar.polarisation === 'alternating') return measureAlternating(dwell, options, measure);
  if (radar.blocks?.mode === 'dual') {
    const other = partner && foldedOf(partner);
    const own = foldedOf(dwell);
    const ray = sideBySide(radar.compression?.gates ?? gates, own);
    unfoldDualPrf(ray, other, unambiguousVelocity(radar));
    return ray;
  }
  const [doppler, powers] = seriesOf(dwell);
  const near = measure(dwellOf(dwell, doppler), options);
  const far = measurePowers(dwell, powers, near, options, measure);
  if (!radar.blocks) return sideBySide(gates, near, far);
  placeInTrips(far, near);
  return { ...far, prtSeconds: near.prtSeconds };
}

/** Measures the dwells of one stream. It remembers the last block of dual PRF, which is the next one's partner. */
export class CompositeMoments {
  private last: { samples: unknown; options: MomentOptions; ray: Ray } | undefined;

  constructor(private readonly measure: Measure) {}

  rayOf(dwell: Dwell, options: MomentOptions): Ray {
    const uncensored = { ...options, minSnrDb: undefined, minSqi: undefined, censor: undefined };
    const foldedOf = (block: Dwell): Ray => {
      const [samples] = block.channels;
      if (this.last?.samples !== samples || this.last.options !== options)
        this.last = { samples, options, ray: this.measure(dwellOf(block, seriesOf(block)[0]), uncensored) };
      return this.last.ray;
    };
    const parts = measureInSeries(dwell, uncensored, this.measure, foldedOf);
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
    censor(ray, options);
    return ray;
  }
}
