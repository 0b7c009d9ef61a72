// Dwells are independent, so they can be processed on any thread. Their results come out in order.
import { least } from 'd3-array';
import { Observable, type OperatorFunction } from 'rxjs';
import type { Dwell, Radar } from '../../core/signal.js';
import type { ResolvedSettings } from '../../profile/settings.js';
import type { ProcessedDwell } from '../processor.js';
import { Helper } from './helper.js';
import type { Measured } from './messages.js';
import { SharedSamples } from './shared-samples.js';

/** Starting a thread costs about as much as processing this many samples. */
const SAMPLES_BEFORE_HELP = 2 ** 22;
/** Sending a smaller dwell to another thread costs more than processing it. */
const FEWEST_SAMPLES_SENT = 2 ** 12;
/** A helper has this many dwells in hand, so that it is not idle while this thread reads and writes. */
const BACKLOG = 6;
const MOST_WAITING_BYTES = 2 ** 26;

export interface Threading {
  /** The most that process dwells at once. */
  readonly threads: number;
  /** True where this thread serves a device, and so takes no share once it has help. */
  readonly isServing: boolean;
}

interface Entry {
  readonly dwell: Dwell;
  result?: ProcessedDwell;
  isAway?: boolean;
}

/** For one run. */
export class DwellPool {
  private readonly helpers: Helper[] = [];
  private readonly queue: Entry[] = [];
  private readonly shared = new SharedSamples();
  /** What each radar's rays have as theirs. Outputs tell a change of radar by identity, which no message keeps. */
  private readonly rayRadars = new WeakMap<Radar, Radar>();
  private samples = 0;
  private onAnswer = (): void => {};
  private wake = (): void => {};

  constructor(
    private readonly settings: ResolvedSettings,
    private readonly threading: Threading,
  ) {}

  /** Resolves when more dwells may be read. */
  async drained(): Promise<void> {
    const mostWaiting = 3 * BACKLOG * this.helpers.length;
    const isFull = (): boolean => this.queue.length > 2 && this.shared.lentBytes > MOST_WAITING_BYTES;
    while (this.queue.length > mostWaiting || isFull())
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
  }

  /** As `map(process)`, where `process` does on this thread what a helper does on its own. */
  map(process: (dwell: Dwell) => ProcessedDwell): OperatorFunction<Dwell, ProcessedDwell> {
    return (dwells$) =>
      new Observable((subscriber) => {
        // An end or a fault of the input comes after the dwells that were read before it.
        let finish: (() => void) | undefined;
        const advance = (dwell?: Dwell): void => {
          try {
            if (dwell) this.add(dwell, process);
            this.emitFinished(process, (result) => subscriber.next(result));
            if (this.queue.length === 0) finish?.();
          } catch (error) {
            subscriber.error(error);
          }
          this.wake();
        };
        const finishWith = (step: () => void): void => {
          finish = step;
          advance();
        };
        this.onAnswer = advance;
        subscriber.add(() => this.end());
        return dwells$.subscribe({
          next: advance,
          error: (error) => finishWith(() => subscriber.error(error)),
          complete: () => finishWith(() => subscriber.complete()),
        });
      });
  }

  private add(given: Dwell, process: (dwell: Dwell) => ProcessedDwell): void {
    for (const helper of this.helpers) helper.collect();
    const helper = this.helperFor(given);
    // A source may use its memory again, so a dwell that must wait is copied.
    const mustWait = helper !== undefined || this.queue.length > 0;
    const dwell = mustWait ? { ...given, channels: given.channels.map((iq) => this.shared.copyOf(iq)) } : given;
    const entry: Entry = { dwell, isAway: helper !== undefined };
    this.queue.push(entry);
    if (helper)
      helper.send(dwell, (measured) => {
        entry.isAway = false;
        entry.result = measured && this.resultOf(dwell, measured);
      });
    else if (mustWait) entry.result = attempted(() => ({ ...process(given), dwell }));
  }

  private emitFinished(process: (dwell: Dwell) => ProcessedDwell, emit: (result: ProcessedDwell) => void): void {
    for (let first = this.queue[0]; first && !first.isAway; first = this.queue[0]) {
      this.queue.shift();
      const { dwell, result = process(dwell) } = first;
      this.rayRadars.set(dwell.radar, result.ray.radar);
      emit(result);
      for (const iq of dwell.channels) this.shared.takeBack(iq);
    }
  }

  /** Another is started whenever all that there are have their hands full. */
  private helperFor({ radar, hits, gates, channels }: Dwell): Helper | undefined {
    const { helpers } = this;
    const { threads, isServing } = this.threading;
    const samples = hits * gates * channels.length;
    this.samples += samples;
    // A block of dual PRF takes over the work that was done on the one before it.
    const isIndependent = radar.blocks?.mode !== 'dual' && this.rayRadars.has(radar);
    if (threads < 2 || this.samples < SAMPLES_BEFORE_HELP || samples < FEWEST_SAMPLES_SENT || !isIndependent)
      return undefined;
    const freest = least(
      helpers.filter(({ state }) => state === 'ready'),
      ({ backlog }) => backlog,
    );
    if (freest && freest.backlog < BACKLOG) return freest;
    if (helpers.length < threads - Number(!isServing) && helpers.every(({ state }) => state === 'ready'))
      helpers.push(new Helper({ settings: this.settings }, () => this.onAnswer()));
    return isServing ? freest : undefined;
  }

  private resultOf(dwell: Dwell, { ray, cancelled }: Measured): ProcessedDwell {
    const radar = this.rayRadars.get(dwell.radar) ?? dwell.radar;
    return { dwell, cancelled, ray: { ...ray, radar, rangeMetres: radar.rangeMetres } };
  }

  private end(): void {
    for (const helper of this.helpers) helper.end();
    this.queue.length = 0;
    this.wake();
  }
}

/** A dwell that fails out of turn is done again in its turn, so that those before it are kept. */
function attempted(work: () => ProcessedDwell): ProcessedDwell | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
