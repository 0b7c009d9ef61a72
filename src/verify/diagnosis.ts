// What a stimulus shows of its receiver, whatever the case itself checks.
import { greatest, mean, median, range, sum } from 'd3-array';
import { bytesOf, type Iq } from '../core/iq.js';
import { decibels, meanPrt, powerRatio } from '../core/physics.js';
import { counted, formatQuantity } from '../core/quantity.js';
import type { CurvePoint } from '../measurements/curve.js';
import type { ProcessedDwell } from '../pipeline/processor.js';
import type { Tally } from '../pipeline/tally.js';
import type { Scene } from '../simulate/scene.js';
import { truthOf } from '../simulate/truth.js';
import type { Check } from './verdict.js';

const MOST_PRT_MISMATCH = 0.01;
const MOST_SHIFT_GATES = 256;
/** Of the pulses. A noiseless scene of still targets repeats too, and is not asked about. */
const MOST_REPEATED_SHARE = 0.1;

/** The search may pass over four bursts before it locks, and the last pulse has no burst after it to vouch for it. */
const SYNC_SLACK_PULSES = 5;

const fault = (expected: string, found: string): Check => ({ expected, found, passed: false });

const isConstant = (iq: Iq, part: number): boolean => iq.every((value, k) => k % 2 !== part || value === iq[part]);

/** Follows the dwells of a run. */
export class Diagnosis {
  private powers = new Float64Array();
  private readonly intervals: number[] = [];
  private dwells = 0;
  private repeatedPulses = 0;
  private stuck: string | undefined;

  constructor(private readonly scene: Scene | undefined) {}

  write({ dwell, ray }: ProcessedDwell): void {
    const {
      hits,
      gates,
      stamps,
      channels: [iq],
    } = dwell;
    if (this.powers.length !== ray.powerDb.length)
      [this.powers, this.dwells] = [new Float64Array(ray.powerDb.length), 0];
    this.dwells++;
    for (const [gate, db] of ray.powerDb.entries()) this.powers[gate] += powerRatio(db) || 0;
    const pairs = 2 * Math.floor((hits - 1) / 2); // Whole rounds of a stagger.
    if (!dwell.radar.blocks) this.intervals.push((stamps.timeSeconds[pairs] - stamps.timeSeconds[0]) / pairs);
    const rowOf = (hit: number): Buffer => bytesOf(iq.subarray(2 * hit * gates, 2 * (hit + 1) * gates));
    if (gates > 1)
      this.repeatedPulses += sum(range(1, hits), (hit) =>
        Number(stamps.unusable?.[hit] !== 1 && rowOf(hit).equals(rowOf(hit - 1))),
      );
    const [isIStuck, isQStuck] = [0, 1].map((part) => isConstant(iq, part));
    if (isIStuck && isQStuck && iq[0] === 0 && iq[1] === 0)
      this.stuck ??= `every sample of dwell ${dwell.index} is zero, so the receiver is dead, or its input is not connected`;
    else if (isIStuck || isQStuck)
      this.stuck ??= `${isIStuck && isQStuck ? 'I and Q are' : isIStuck ? 'I is' : 'Q is'} stuck at one value in dwell ${dwell.index}. Check the converter and its data lines`;
  }

  /** The mean power in the scene's strongest gates, and in those where it has no echo. */
  get levels(): Omit<CurvePoint, 'inputDb'> {
    const { heard, played } = this.profiles();
    const strongest = played.reduce((most, db) => Math.max(most, db), 0);
    const among = (isTaken: (db: number) => boolean): number[] => heard.filter((_, gate) => isTaken(played[gate]));
    const quiet = among((db) => db === 0);
    // Sidelobes and spurs lie in a few gates, and must not count as noise.
    const limit = 2 * (median(quiet) ?? 0);
    return {
      echoPower: mean(among((db) => db > 0 && db > 0.9 * strongest)) ?? Number.NaN,
      noisePower: mean(quiet.filter((power) => power <= limit)) ?? Number.NaN,
    };
  }

  timingFaults({ lastRay }: Tally, playedPrt: number | undefined): Check[] {
    if (!playedPrt || !lastRay || lastRay.radar.blocks || lastRay.radar.pulsesPerFrame) return [];
    const [stamped = playedPrt, stated] = [median(this.intervals), meanPrt(lastRay.radar)];
    const [seconds, how] =
      Math.abs(stated / playedPrt - 1) > MOST_PRT_MISMATCH ? [stated, 'is set to'] : [stamped, 'stamps its pulses'];
    if (Math.abs(seconds / playedPrt - 1) <= MOST_PRT_MISMATCH) return [];
    return [
      fault(
        `a PRT of ${formatQuantity(playedPrt, 's', 5)}`,
        `the receiver ${how} ${formatQuantity(seconds, 's', 5)}${how === 'is set to' ? '' : ' apart'}: a wrong PRT, or a wrong clock`,
      ),
    ];
  }

  /** These hold only for a signal that is well over the noise and under the receiver's limit. */
  signalFaults(tally: Tally, allowsClipping: boolean): Check[] {
    const { clippedSamples, dwellPulses } = tally;
    const isMoving = this.scene && truthOf(this.scene).velocityMps.some((velocity) => Math.abs(velocity) > 0);
    const isRepeating = isMoving && this.repeatedPulses > MOST_REPEATED_SHARE * dwellPulses;
    const stuck =
      this.stuck ??
      (isRepeating
        ? `${this.repeatedPulses} of ${dwellPulses} pulses repeat the one before, so its buffer is stuck`
        : undefined);
    const shift = stuck ? 0 : this.shift();
    return [
      ...(stuck ? [fault('samples that change', stuck)] : []),
      ...(clippedSamples > 0 && !allowsClipping
        ? [fault('no clipping', `${counted(clippedSamples, 'sample')} clipped. Lower the gain or the level`)]
        : []),
      ...(shift
        ? [
            fault(
              'echoes in their own gates',
              `the range is shifted: they are ${counted(Math.abs(shift), 'gate')} too ${shift > 0 ? 'far' : 'near'}. Check the trigger's delay`,
            ),
          ]
        : []),
    ];
  }

  /** For a run that has failed, and shows no other cause. */
  silence(): Check[] {
    const { echoPower, noisePower } = this.levels;
    return echoPower < 1.5 * noisePower
      ? [fault('an echo', 'only noise came where it should be, so the receiver is dead, mistuned or not connected')]
      : [];
  }

  /** `played` is the echo's dB over the noise, at least a little; 0 with none; and NaN under the burst. */
  private profiles(): { heard: number[]; played: number[] } {
    const { scene, powers, dwells } = this;
    const heard = Array.from(powers, (power) => power / dwells);
    if (!scene || scene.scan) return { heard, played: heard.map(() => Number.NaN) };
    const { snrDb } = truthOf(scene);
    const { stream, radar, clutter } = scene;
    const blindGates = stream ? 8 + stream.burstSamples + (radar.pulseWidthSeconds ?? 0) * stream.sampleRateHz : 0;
    const isHidden = (gate: number): boolean =>
      gate < blindGates || clutter.some(({ gates = [0, radar.gates] }) => gate >= gates[0] && gate <= gates[1]);
    return {
      heard,
      played: heard.map((_, gate) => (isHidden(gate) ? Number.NaN : decibels(1 + powerRatio(snrDb[gate])) || 0)),
    };
  }

  /** By how many gates the profile of power must be moved to fit the scene's, where that fits far better. */
  private shift(): number {
    const { heard, played } = this.profiles();
    const floor = median(heard) ?? 0;
    const rises = heard.map((power, gate) =>
      Number.isNaN(played[gate]) ? 0 : Math.max(0, decibels(power / floor)) || 0,
    );
    const usual = median(played) ?? 0;
    const shape = played.map((db) => Math.max(0, db - usual) || 0);
    const sizes = Math.sqrt(sum(rises, (db) => db ** 2) * sum(shape, (db) => db ** 2));
    const fitAt = (lag: number): number => sum(shape, (db, gate) => db * (rises[gate + lag] ?? 0)) / sizes;
    const best = greatest(range(-MOST_SHIFT_GATES, MOST_SHIFT_GATES + 1), fitAt) ?? 0;
    // Cutting at the burst's edge may be out by one sample.
    const isClear =
      Math.abs(best) > Number(Boolean(this.scene?.stream)) &&
      fitAt(best) > 0.8 &&
      1 - fitAt(0) > 4 * (1 - fitAt(best)) + 0.02;
    return isClear ? best : 0;
  }
}

/** Counts what was played and never came as lost, and as a gap. Returns a fault if any was. */
export function accountFor(playedPulses: number, tally: Tally, isCutAtBursts: boolean): Check[] {
  const { blocks, longPrtSeconds } = tally.lastRay?.radar ?? {};
  const slack = isCutAtBursts
    ? SYNC_SLACK_PULSES * (longPrtSeconds ? 2 : 1) + (blocks ? blocks.shortHits + blocks.longHits : 0)
    : 0;
  const { pulses, lostPulses, gapCount } = tally;
  const expected = `all ${playedPulses} pulses that were played`;
  if (pulses > playedPulses + slack)
    return [fault(expected, `${pulses} came, so the receiver repeats pulses or sends old ones`)];
  if (playedPulses - pulses <= slack) return [];
  const unseen = playedPulses - pulses - lostPulses;
  if (unseen > slack) {
    tally.lostPulses += unseen;
    if (tally.unmeasuredGaps === 0) tally.gaps.lost = (tally.gaps.lost ?? 0) + 1;
  }
  const cause =
    unseen <= slack
      ? `the receiver dropped pulses, in ${counted(gapCount, 'gap')}`
      : 'the receiver stopped early, started late, or dropped pulses that it does not count: it may be dying';
  return [fault(expected, `only ${pulses} came: ${cause}`)];
}
