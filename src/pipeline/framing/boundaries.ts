// Dwells whose length the pulses decide: the blocks of a schedule, or bins of azimuth.
import { LIMITS } from '../../core/limits.js';
import { fold, isLongInterval } from '../../core/physics.js';
import type { Blocks, Radar } from '../../core/signal.js';
import type { Stamps, TimedStamps } from '../../core/stamps.js';

export interface Boundaries {
  /** Whether a dwell that has so many hits ends before this pulse. It is asked about every pulse, in order. */
  endsBefore(stamps: Stamps, pulse: number, gathered: number): boolean;
  /** How many of a finished dwell's hits to keep; 0 where it is too small a part of one. */
  hitsToKeep(stamps: TimedStamps): number;
}

/** A block or a bin that was joined late or cut short is kept with this share of it. */
const LEAST_SHARE = 0.75;
const MOST_BIN_HITS = 1024;
/** An antenna that moves by less than this share of a step in a dwell stands still. */
const STILL_SHARE = 0.1;

/** Whether the hits of a dwell come in pairs: short and long, or H and V. */
export const isPaired = ({ longPrtSeconds, polarisation }: Radar): boolean =>
  longPrtSeconds !== undefined || polarisation === 'alternating';

function onBlocks(radar: Radar, { mode, shortHits, longHits }: Blocks): Boundaries {
  const mostHits = Math.min(LIMITS.hits, 2 * (shortHits + longHits));
  const isEnough = (hits: number, usual: number): boolean => hits >= Math.max(LIMITS.fewestHits, LEAST_SHARE * usual);
  let wasLong = false;
  return {
    endsBefore({ intervalSeconds }, pulse, gathered) {
      const isLong = isLongInterval(radar, intervalSeconds?.[pulse]);
      const isEnd = isLong !== wasLong && (isLong || mode === 'dual');
      wasLong = isLong;
      return isEnd || gathered === mostHits;
    },
    hitsToKeep({ timeSeconds: { length }, intervalSeconds }) {
      const long = intervalSeconds?.filter((seconds) => isLongInterval(radar, seconds)).length ?? 0;
      const [hasLong, hasShort] = [isEnough(long, longHits), isEnough(length - long, shortHits)];
      return (mode === 'dual' ? hasLong || hasShort : hasLong && hasShort) ? length : 0;
    },
  };
}

/** An antenna that rises, or stands still, has its dwells cut by that and by their length. */
function onGrid(radar: Radar, stepDeg: number): Boundaries {
  const mostHits = 2 * Math.floor(Math.min(MOST_BIN_HITS, LIMITS.dwellSamples / radar.rangeMetres.length) / 2);
  const fewestHits = isPaired(radar) ? 8 : LIMITS.fewestHits;
  let wasFull = false;
  let [centreDeg, formerDeg, firstElevationDeg] = [Number.NaN, Number.NaN, Number.NaN];
  return {
    endsBefore({ azimuthDeg, elevationDeg }, pulse, gathered) {
      const [azimuth, elevation] = [Number(azimuthDeg?.[pulse]), Number(elevationDeg?.[pulse])];
      const nearest = (stepDeg * Math.round(((azimuth + 360) % 360) / stepDeg)) % 360;
      // An encoder may flicker at the edge of a bin.
      const isBack = nearest === formerDeg && Math.abs(fold(azimuth - centreDeg, 180)) < 0.75 * stepDeg;
      const hasTurned = !Object.is(nearest, centreDeg) && !isBack;
      if (hasTurned) [formerDeg, centreDeg] = [centreDeg, nearest];
      const isEnd =
        hasTurned ||
        Math.abs(elevation - firstElevationDeg) >= stepDeg ||
        gathered === (Number.isNaN(azimuth) ? radar.hits : mostHits);
      if (isEnd || gathered === 0) firstElevationDeg = elevation;
      return isEnd;
    },
    hitsToKeep({ timeSeconds: { length }, azimuthDeg = [], elevationDeg = [] }) {
      const spans = [azimuthDeg, elevationDeg].map(
        (angles) => (Math.abs(fold(angles[length - 1] - angles[0], 180)) * length) / (length - 1),
      );
      const isStill = wasFull || spans.every((span) => !(span > STILL_SHARE * stepDeg));
      wasFull = length === mostHits;
      const isWhole =
        spans.some((span) => span >= LEAST_SHARE * stepDeg) ||
        length >= (isStill || Number.isNaN(spans[0]) ? Math.min(radar.hits, mostHits) : mostHits);
      return isWhole && length >= fewestHits ? length - (isPaired(radar) ? length % 2 : 0) : 0;
    },
  };
}

/** Undefined where every dwell has the same number of hits. */
export function boundariesOf(radar: Radar): Boundaries | undefined {
  const { blocks, azimuthStepDeg, scanMode } = radar;
  if (blocks) return onBlocks(radar, blocks);
  return azimuthStepDeg && !scanMode?.endsWith('rhi') ? onGrid(radar, azimuthStepDeg) : undefined;
}
