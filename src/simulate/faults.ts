// What a faulty receiver does to its samples, each by a known amount. Scenes and the emulated cable share it.
import * as z from 'zod';
import { lowPass } from '../core/low-pass.js';
import { amplitudeRatio, powerRatio, radians } from '../core/physics.js';
import { addPhasor, type Random } from './random.js';
import { level } from './scene-values.js';

export const faultsSchema = z
  .strictObject({
    phaseJitterDeg: z.number().min(0).max(180).describe('RMS, from pulse to pulse.'),
    amplitudeJitterDb: z.number().min(0).max(20).describe('RMS, from pulse to pulse.'),
    prtJitterSeconds: z.number().min(0).max(1e-3).describe("RMS, of each pulse's time. It needs a stream."),
    frequencyOffsetHz: z.number(),
    compressionDb: level.describe('The input at which the gain is 1 dB down.'),
    gainDb: z.number().min(-200).max(200),
    noiseDb: level.describe("The receiver's own, after its gain."),
    spurDb: level,
    spurHz: z.number(),
    gainImbalanceDb: z.number().min(-20).max(20),
    phaseImbalanceDeg: z.number().min(-45).max(45),
    dcOffsetDb: level,
    bits: z.int().min(2).max(24).describe("The converter's."),
  })
  .partial()
  .describe("The receiver's faults, in the order in which they act. The truth leaves them out.");

export type Faults = z.output<typeof faultsSchema>;

const REACH = 7;
/** A pulse is delayed by this many deviations, so that its jitter may also bring it earlier. */
const JITTER_ROOM = 5;
const MOST_DELAY_SAMPLES = 4096;

export class FaultyReceiver {
  private gain = 1;
  private phase = 0;
  private delay = 0;
  private readonly jitterSamples: number;
  private past: Float32Array;

  constructor(
    private readonly faults: Faults,
    private readonly sampleRateHz: number,
    private readonly random: Random,
  ) {
    this.jitterSamples = Math.min(MOST_DELAY_SAMPLES, (faults.prtJitterSeconds ?? 0) * sampleRateHz);
    this.past = new Float32Array(2 * Math.ceil(2 * JITTER_ROOM * this.jitterSamples + 2 * REACH + 1));
  }

  /** Draws the jitter of the pulse that comes next. */
  nextPulse(): void {
    const { phaseJitterDeg = 0, amplitudeJitterDb = 0 } = this.faults;
    const normals = new Float64Array(4);
    for (const at of [0, 2]) this.random.addNoise(normals, at, 2);
    [this.phase, this.gain] = [radians(phaseJitterDeg * normals[0]), amplitudeRatio(amplitudeJitterDb * normals[1])];
    this.delay = this.jitterSamples * (JITTER_ROOM + Math.max(-JITTER_ROOM, Math.min(JITTER_ROOM, normals[2])));
  }

  /** In place. `seconds` is the time of the first sample. */
  pass(iq: Float32Array, seconds: number): void {
    const {
      frequencyOffsetHz = 0,
      compressionDb,
      gainDb = 0,
      noiseDb,
      spurDb,
      spurHz = 0,
      dcOffsetDb,
      bits,
    } = this.faults;
    const { gainImbalanceDb = 0, phaseImbalanceDeg = 0 } = this.faults;
    if (this.jitterSamples > 0) this.delayed(iq);
    // The power gain is 1/√(1 + (P/Ps)²), which is 1 dB down at P = 0.765·Ps.
    const saturation =
      compressionDb === undefined ? Number.POSITIVE_INFINITY : powerRatio(compressionDb) / Math.sqrt(powerRatio(2) - 1);
    const [fromQ, fromI] = [Math.cos, Math.sin].map(
      (part) => amplitudeRatio(gainImbalanceDb) * part(radians(phaseImbalanceDeg)),
    );
    const dc = dcOffsetDb === undefined ? 0 : amplitudeRatio(dcOffsetDb) * Math.SQRT1_2;
    const gain = this.gain * amplitudeRatio(gainDb);
    for (let k = 0; k < iq.length; k += 2) {
      const time = seconds + k / 2 / this.sampleRateHz;
      const [i, q, turn] = [iq[k], iq[k + 1], this.phase + 2 * Math.PI * frequencyOffsetHz * time];
      const size = gain / Math.sqrt(Math.hypot(1, (i * i + q * q) / saturation));
      iq[k] = size * (i * Math.cos(turn) - q * Math.sin(turn));
      iq[k + 1] = size * (i * Math.sin(turn) + q * Math.cos(turn));
      if (noiseDb !== undefined) this.random.addNoise(iq, k, powerRatio(noiseDb));
      if (spurDb !== undefined) addPhasor(iq, k, amplitudeRatio(spurDb), 2 * Math.PI * spurHz * time);
      iq[k + 1] = fromQ * iq[k + 1] + fromI * iq[k] - dc;
      iq[k] += dc;
    }
    const codes = bits && 2 ** (bits - 1);
    if (codes) iq.set(iq.map((value) => Math.max(-codes, Math.min(codes - 1, Math.round(value * codes))) / codes));
  }

  private delayed(iq: Float32Array): void {
    const all = new Float32Array(this.past.length + iq.length);
    all.set(this.past);
    all.set(iq, this.past.length);
    const whole = Math.round(this.delay);
    const taps = lowPass(0.5, REACH, whole - this.delay);
    const first = this.past.length - 2 * (whole + 2 * REACH);
    for (let k = 0; k < iq.length; k++) iq[k] = taps.reduce((sum, tap, n) => sum + tap * all[first + k + 2 * n], 0);
    this.past = all.slice(iq.length);
  }
}
