// Follows a run, and says what interferers it showed.
import { max } from 'd3-array';
import { meanPrt, SPEED_OF_LIGHT_MPS } from '../../core/physics.js';
import type { Carrier, CleanedDwell, Dwell, Ray } from '../../core/signal.js';
import { type BurstReport, isClearBurst, reportBursts, type SeenBurst } from './burst-report.js';
import { burstsIn } from './bursts.js';

export interface CarrierReport extends Carrier {
  readonly kind: 'carrier';
  readonly isCancelled: boolean;
  readonly dwells: number;
  /** NaN where the gate spacing is unknown. */
  readonly offsetHz: number;
}

export interface ContinuousReport {
  readonly kind: 'continuous';
  /** The most that the noise rose: over the level that was given, or else over that of the quieter dwells. */
  readonly riseDb: number;
  readonly dwells: number;
}

/** The samples before and after the detector, and the moments of the latter with no pulse compression. */
export type Look = [before: Dwell, after: CleanedDwell, ray: Ray];

export type Interferer = BurstReport | CarrierReport | ContinuousReport;

/** Looking at a dwell costs as much as processing it twice. So this many samples are looked at, and then one in 256. */
const FIRST_LOOK_SAMPLES = 2 ** 20;
const LOOK_INTERVAL = 256;
const MOST_BURSTS = 20_000;
/** This many that are no false alarms tell all that more would. */
const ENOUGH_CLEAR_BURSTS = 1000;

/** An estimate of the noise from fewer gates is too rough to show a rise of this many decibels. */
const FEWEST_NOISE_GATES = 64;
const CLEAR_RISE_DB = 3;

const gateSecondsOf = ({ rangeMetres }: Ray): number => (2 * (rangeMetres[1] - rangeMetres[0])) / SPEED_OF_LIGHT_MPS;

export class InterfererWatch {
  private bursts: SeenBurst[] = [];
  private clearBursts = 0;
  private samples = 0;
  private stretch = 0;
  private lastLook: { ray: Ray; isWeighted: boolean } | undefined;
  private allowance = FIRST_LOOK_SAMPLES;
  private mostFlagged = 0;
  private readonly carriers = new Map<boolean, CarrierReport>();
  private raised: ContinuousReport | undefined;
  /** The number of dwells at each estimated noise level, in half decibels. */
  private readonly noiseLevels = new Map<number, number>();

  /** `look` is called only for a dwell that is worth it. */
  follow(ray: Ray, cancelled: readonly Carrier[], flaggedSamples: number, look: () => Look): void {
    this.noteCarrier(ray, ray.carrier, false);
    this.noteCarrier(ray, cancelled[0], true);
    this.noteNoise(ray);

    const samples = ray.hits * ray.rangeMetres.length;
    this.allowance = Math.min(FIRST_LOOK_SAMPLES, this.allowance + samples / LOOK_INTERVAL);
    // The looks are saved for when the interference is at its worst, and begin afresh when it gets far worse.
    if (flaggedSamples > 8 * this.mostFlagged + 100) {
      [this.allowance, this.bursts, this.clearBursts, this.samples] = [FIRST_LOOK_SAMPLES, [], 0, 0];
    }
    this.mostFlagged = Math.max(this.mostFlagged, flaggedSamples);
    const hasRoom = this.bursts.length < MOST_BURSTS && this.clearBursts < ENOUGH_CLEAR_BURSTS;
    const isSeen = flaggedSamples >= this.mostFlagged / 4 - 100 && this.allowance > 0 && hasRoom;
    if (!isSeen || ray.gapsBefore.length > 0) this.stretch++;
    if (!isSeen) return;
    this.samples += samples;
    if (flaggedSamples === 0) return;

    this.allowance -= samples;
    const [dwell, cleaned, uncompressed] = look();
    this.lastLook = { ray: uncompressed, isWeighted: cleaned.isAssessed ?? false };
    for (const burst of burstsIn(dwell, cleaned, uncompressed)) {
      if (isClearBurst(burst)) this.clearBursts++;
      if (this.bursts.push({ ...burst, stretch: this.stretch }) === 2 * MOST_BURSTS) break;
    }
  }

  /** Empty where nothing stands out from the detector's own false alarms. */
  report(): Interferer[] {
    return [this.burstReport(), ...this.carriers.values(), this.raised ?? this.estimatedRise()].filter(
      (found) => found !== undefined,
    );
  }

  private burstReport(): BurstReport | undefined {
    if (!this.lastLook) return undefined;
    const { samples } = this;
    const { ray, isWeighted } = this.lastLook;
    const [gates, prtSeconds] = [ray.rangeMetres.length, meanPrt(ray.radar)];
    const sampleSeconds = gates === 1 ? prtSeconds : gateSecondsOf(ray);
    return reportBursts(this.bursts, { samples, gates, prtSeconds, sampleSeconds }, isWeighted);
  }

  private noteCarrier(ray: Ray, carrier: Carrier | undefined, isCancelled: boolean): void {
    if (!carrier) return;
    const known = this.carriers.get(isCancelled);
    const strongest = known && known.powerDb > carrier.powerDb ? known : carrier;
    const offsetHz = strongest.cyclesPerGate / gateSecondsOf(ray);
    this.carriers.set(isCancelled, {
      ...strongest,
      kind: 'carrier',
      isCancelled,
      offsetHz,
      dwells: (known?.dwells ?? 0) + 1,
    });
  }

  private noteNoise({ noiseDb, noiseVDb, radar, rangeMetres, carrier }: Ray): void {
    // A carrier whose phase is new on each hit is white too, and has its own report.
    if (carrier && carrier.powerDb > noiseDb - 3) return;
    const riseDb = max([noiseDb, noiseVDb], (db, channel) => Number(db) - Number(radar.noiseDb?.[channel])) ?? 0;
    if (riseDb > 0.1) {
      const { raised } = this;
      this.raised = {
        kind: 'continuous',
        riseDb: Math.max(riseDb, raised?.riseDb ?? 0),
        dwells: (raised?.dwells ?? 0) + 1,
      };
    }
    if (radar.noiseDb || Number.isNaN(noiseDb) || rangeMetres.length < FEWEST_NOISE_GATES) return;
    const level = Math.round(2 * noiseDb) / 2;
    this.noiseLevels.set(level, (this.noiseLevels.get(level) ?? 0) + 1);
  }

  private estimatedRise(): ContinuousReport | undefined {
    const levels = [...this.noiseLevels].sort(([a], [b]) => a - b);
    const dwellsOver = (limitDb: number): number =>
      levels.reduce((sum, [db, dwells]) => sum + (db > limitDb ? dwells : 0), 0);
    const all = dwellsOver(Number.NEGATIVE_INFINITY);
    const quietDb = levels.find(([db]) => dwellsOver(db) <= 0.75 * all)?.[0] ?? Number.NaN;
    const dwells = dwellsOver(quietDb + CLEAR_RISE_DB);
    return dwells > 0 ? { kind: 'continuous', riseDb: levels[levels.length - 1][0] - quietDb, dwells } : undefined;
  }
}
