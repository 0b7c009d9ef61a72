// What the interferer looks like, from the samples that a detector flagged.
import { median, range } from 'd3-array';
import { fullScale } from '../core/iq.js';
import { decibels, fold, SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import type { CleanedDwell, Dwell, Ray } from '../core/signal.js';

/** Looking at a dwell costs as much as processing it, so after the first few only one in this many is looked at. */
const LOOK_INTERVAL = 256;
const FIRST_LOOKS = 16;
const MOST_PULSES = 20_000;
const MOST_PULSES_A_DWELL = 500;
const FEWEST_PULSES = 6;
/** The peaks of clean rain that a detector mistakes are seldom this far above the rest. */
const STANDS_OUT_DB = 11;
const MOST_UNSEEN_PULSES = 64;

/** A run of flagged gates on one hit. */
interface Pulse {
  readonly dwell: number;
  readonly gates: number;
  readonly powerDb: number;
  readonly overEchoDb: number;
  /** NaN where it began before the first gate. */
  readonly startSeconds: number;
  /** Whether it reaches the first or the last gate, and so may be longer. */
  readonly isCut: boolean;
}

export interface Neighbour {
  readonly powerDb: number;
  readonly overEchoDb: number;
  readonly pulseGates: number;
  /** NaN where the gate spacing is unknown. */
  readonly pulseSeconds: number;
  /** Whether most pulses ran past the ends of the gates. */
  readonly isLonger: boolean;
  readonly prtSeconds?: number;
}

/** The longest period of which most of the intervals are whole multiples. Pulses between our gates go unseen. */
function commonPeriod(intervals: readonly number[], tolerance: number): number | undefined {
  if (intervals.length < FEWEST_PULSES) return undefined;
  const ascending = intervals.toSorted((a, b) => a - b);
  const shortest = ascending[Math.floor(0.15 * ascending.length)];
  let best: { period?: number; fitting: number } = { fitting: 0.7 * intervals.length };
  for (const unseen of range(1, MOST_UNSEEN_PULSES + 1)) {
    // Working upwards sharpens the period before the long intervals are tested against it.
    let seconds = shortest;
    let periods = unseen;
    let fitting = 0;
    if (seconds / periods < 40 * tolerance) break;
    for (const interval of ascending) {
      const multiple = Math.round((interval * periods) / seconds);
      if (
        multiple === 0 ||
        Math.abs(fold(interval, seconds / periods / 2)) > tolerance * Math.min(3, 1 + multiple / periods)
      )
        continue;
      seconds += interval;
      periods += multiple;
      fitting++;
    }
    // A shorter period must explain clearly more, since it fits stray intervals more often by chance.
    if (fitting > best.fitting + 0.03 * intervals.length) best = { period: seconds / periods, fitting };
  }
  return best.period;
}

export class NeighbourWatch {
  private readonly pulses: Pulse[] = [];
  private gateSeconds = Number.NaN;
  private looks = FIRST_LOOKS;
  private mostFlagged = 0;
  private lastFlagged = 0;

  /** Whether the next dwell is worth a look. The looks are saved for when the interference is at its worst. */
  get wantsDwell(): boolean {
    return this.looks >= 1 && this.lastFlagged >= this.mostFlagged / 4 && this.pulses.length < MOST_PULSES;
  }

  follow(flaggedSamples: number): void {
    this.lastFlagged = flaggedSamples;
    this.mostFlagged = Math.max(this.mostFlagged, flaggedSamples, 4);
    this.looks = Math.min(FIRST_LOOKS, this.looks + 1 / LOOK_INTERVAL);
  }

  look(dwell: Dwell, { flags }: CleanedDwell, { powerDb: echoDb, rangeMetres }: Ray): void {
    const { gates, stamps, channels } = dwell;
    const limit = this.pulses.length + MOST_PULSES_A_DWELL;
    this.looks--;
    this.gateSeconds = (2 * (rangeMetres[1] - rangeMetres[0])) / SPEED_OF_LIGHT_MPS;
    for (
      let start = flags.indexOf(1), end = start;
      start >= 0 && this.pulses.length < limit;
      start = flags.indexOf(1, end)
    ) {
      const [hit, gate] = [Math.floor(start / gates), start % gates];
      let [power, echo] = [0, 0];
      for (end = start; flags[end] && end < (hit + 1) * gates; end++) {
        power += Math.max(...channels.map((iq) => iq[2 * end] ** 2 + iq[2 * end + 1] ** 2));
        echo += echoDb[end % gates];
      }
      if (stamps.unusable?.[hit] === 1) continue;
      const length = end - start;
      const powerDb = decibels(power / length / fullScale(channels[0]) ** 2);
      const startSeconds = gate > 0 ? stamps.timeSeconds[hit] + gate * this.gateSeconds : Number.NaN;
      this.pulses.push({
        dwell: dwell.index,
        gates: length,
        powerDb,
        overEchoDb: powerDb - echo / length,
        startSeconds,
        isCut: gate === 0 || gate + length === gates,
      });
    }
  }

  /** Undefined where nothing stands out from the detector's own false alarms. */
  describe(): Neighbour | undefined {
    const strong = this.pulses.filter(({ overEchoDb, gates }) => overEchoDb >= STANDS_OUT_DB || gates >= 4);
    const samplesIn = (pulses: readonly Pulse[]): number => pulses.reduce((sum, { gates }) => sum + gates, 0);
    if (strong.length < FEWEST_PULSES || samplesIn(strong) < 0.4 * samplesIn(this.pulses)) return undefined;

    // The length that half the flagged samples are in runs as long as; fragments do not pull it down.
    const byLength = strong.toSorted((a, b) => a.gates - b.gates);
    let left = samplesIn(strong) / 2;
    const typical = byLength.find(({ gates }) => {
      left -= gates;
      return left <= 0;
    }) as Pulse;
    const whole = strong.filter(({ gates }) => gates >= 0.75 * typical.gates);
    const starts = whole.filter(({ startSeconds }) => !Number.isNaN(startSeconds));
    const intervals = starts
      .slice(1)
      .flatMap((pulse, k) => (pulse.dwell - starts[k].dwell <= 1 ? [pulse.startSeconds - starts[k].startSeconds] : []));
    return {
      powerDb: median(whole, ({ powerDb }) => powerDb) ?? Number.NaN,
      overEchoDb: median(whole, ({ overEchoDb }) => overEchoDb) ?? Number.NaN,
      pulseGates: typical.gates,
      pulseSeconds: typical.gates * this.gateSeconds,
      isLonger: whole.filter(({ isCut }) => isCut).length > 0.75 * whole.length,
      prtSeconds: commonPeriod(intervals, 1.5 * this.gateSeconds),
    };
  }
}
