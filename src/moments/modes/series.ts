// A dwell whose hits are not all alike is cleaned and measured as several even series.
import { range } from 'd3-array';
import { type Arrays, FRESH, typeOf, type Values } from '../../core/arena.js';
import { LIMITS } from '../../core/limits.js';
import { forEachMark } from '../../core/marks.js';
import { isLongInterval } from '../../core/physics.js';
import type { CleanedDwell, Dwell, Radar } from '../../core/signal.js';
import { stampNames } from '../../core/stamps.js';
import { floatsOf } from '../../kernels/stream.js';
import type { Engine } from '../../kernels/wasm.js';

export interface Series {
  readonly hits: readonly number[];
  readonly firstGate: number;
  /** With one PRT or a stagger, one polarisation, and the series' own gates. */
  readonly radar: Radar;
}

export const isComposite = ({ blocks, shortGates, polarisation }: Radar): boolean =>
  blocks !== undefined || shortGates !== undefined || polarisation === 'alternating';

/** A series keeps its radar from dwell to dwell, so that what is worked out for a radar is worked out once. */
const radars = new WeakMap<Radar, Map<string, Radar>>();

/** The series that gives the velocity comes first. */
export function seriesOf({ radar, hits, gates, stamps }: Dwell): Series[] {
  const { blocks, shortGates = gates, ...plain } = radar;
  const { prtSeconds, longPrtSeconds = 0, rangeMetres, noiseDb } = radar;
  const known = radars.get(radar) ?? new Map<string, Radar>();
  radars.set(radar, known);
  function series(taken: number[], firstGate: number, endGate: number, changes: Partial<Radar> = {}): Series {
    const key = JSON.stringify(changes);
    const own = known.get(key) ?? { ...plain, rangeMetres: rangeMetres.subarray(firstGate, endGate), ...changes };
    known.set(key, own);
    return { hits: taken, firstGate, radar: own };
  }
  if (radar.polarisation === 'alternating') {
    return [0, 1].map((turn) =>
      series(range(turn, hits, 2), 0, gates, {
        prtSeconds: 2 * prtSeconds,
        polarisation: 'cross',
        noiseDb: noiseDb && [noiseDb[turn], radar.noiseCrossDb ?? noiseDb[1 - turn]],
      }),
    );
  }
  if (!blocks) {
    const far = series(range(1, hits, 2), shortGates, gates, {
      prtSeconds: prtSeconds + longPrtSeconds,
      longPrtSeconds: undefined,
    });
    return [series(range(hits), 0, shortGates), far];
  }
  const longHits = stamps.intervalSeconds?.filter((seconds) => isLongInterval(radar, seconds)).length ?? 0;
  // In batch mode the first long pulse still hears the far echoes of the last short one.
  const firstLong = Number(blocks.mode === 'batch' && longHits > LIMITS.fewestHits);
  return [
    series(range(longHits, hits), 0, shortGates),
    series(range(firstLong, longHits), 0, gates, { prtSeconds: blocks.longPrtSeconds }),
  ].filter((one) => one.hits.length > 0);
}

/** Calls back with the span of each hit in the dwell's arrays, and its start in the series'. A sample has `size` values. */
function forEachRow(
  { hits, firstGate, radar }: Series,
  gates: number,
  size: number,
  visit: (start: number, end: number, own: number) => void,
): void {
  const length = size * radar.rangeMetres.length;
  hits.forEach((hit, row) => {
    const start = size * (hit * gates + firstGate);
    visit(start, start + length, row * length);
  });
}

/** A series as a dwell of its own, cleaned if the whole is. */
export function dwellOf(whole: Dwell | CleanedDwell, series: Series, arrays: Arrays = FRESH): Dwell {
  const { partner: _, ...dwell } = whole;
  const { radar, firstGate } = series;
  const [hits, gates] = [series.hits.length, radar.rangeMetres.length];
  if (isWhole(dwell, series)) return { ...dwell, radar };
  function taken<Kind extends Values>(from: Kind, size: number): Kind {
    const to = arrays.take(typeOf(from), size * hits * gates);
    forEachRow(series, dwell.gates, size, (start, end, own) => to.set(from.subarray(start, end), own));
    return to;
  }
  const stamps = stampNames(dwell.stamps).map((name) => [
    name,
    Float64Array.from(series.hits, (hit) => Number(dwell.stamps[name]?.[hit])),
  ]);
  return {
    ...dwell,
    radar,
    hits,
    gates,
    stamps: Object.fromEntries(stamps),
    channels: dwell.channels.map((iq) => taken(iq, 2)),
    quality: dwell.quality?.subarray(firstGate, firstGate + gates),
    ...('flags' in whole && {
      flags: taken(whole.flags, 1),
      weights: whole.weights && taken(whole.weights, 1),
    }),
  };
}

/** Whether a series is the whole of its dwell. */
export const isWhole = ({ hits, gates }: Dwell, series: Series): boolean =>
  series.hits.length === hits && series.radar.rangeMetres.length === gates;

/** Puts the cleaned series back together. What is in none of them stays as it came. */
export function joined(
  engine: Engine,
  dwell: Dwell,
  series: readonly Series[],
  cleaned: readonly CleanedDwell[],
  arrays: Arrays,
): CleanedDwell {
  const { hits, gates } = dwell;
  const whole = {
    ...dwell,
    channels: dwell.channels.map((iq) => floatsOf(engine, iq, arrays)),
    flags: arrays.take(Uint8Array, hits * gates).fill(0),
    weights: cleaned.some(({ weights }) => weights) ? arrays.take(Float32Array, hits * gates).fill(1) : undefined,
    quality: new Uint8Array(gates),
    isAssessed: cleaned[0].isAssessed,
  };
  series.forEach((one, k) => {
    const put = (from: Values | undefined, to: Values | undefined, size: number): void =>
      from && forEachRow(one, gates, size, (start, end, own) => to?.set(from.subarray(own, own + end - start), start));
    const { channels, flags, weights, quality } = cleaned[k];
    for (const [channel, iq] of channels.entries()) put(iq, whole.channels[channel], 2);
    put(flags, whole.flags, 1);
    put(weights, whole.weights, 1);
    if (!quality) return;
    forEachMark(quality, (gate) => {
      whole.quality[one.firstGate + gate] |= quality[gate];
    });
  });
  return whole;
}
