import { Worker } from 'node:worker_threads';
import workerCode from '#embedded/worker';
import { FaultError, InputError } from '../core/errors.js';
import { moduleUrl } from '../core/package-files.js';
import { Slabs } from '../core/slabs.js';
import type { Row } from '../outputs/summary.js';
import { BoundedQueue } from '../pipeline/bounded-queue.js';
import { ItemClock } from '../pipeline/item-clock.js';
import type { Feed, SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import type { ByteSource } from '../sources/byte-source.js';

export interface WorkerSetup {
  readonly feed: Pick<Feed, 'name' | 'description' | 'paths'>;
  readonly settings: ResolvedSettings;
  readonly outputs: readonly string[];
  readonly threads?: number;
  /** The worker's code is text, and has no place of its own from which to find packages. */
  readonly moduleUrl: string;
}

/** The worker gets one of these for each "next" that it sends. No item means the end. */
export interface ToWorker {
  readonly item?: SourceItem;
  readonly startTime?: number;
}

export type FromWorker =
  | { readonly kind: 'next'; readonly isLocked: boolean }
  | { readonly kind: 'warning'; readonly message: string }
  | { readonly kind: 'done'; readonly summary: Row[] }
  | { readonly kind: 'failed'; readonly message: string; readonly isInputError: boolean };

/** Processes a capture in another thread. When that falls behind it gets a gap, and the recording gets everything. */
export class SideProcessing {
  isLocked = false;
  /** Settles when the worker has opened its outputs. */
  readonly ready: Promise<unknown>;
  private readonly outcome: Promise<Row[]>;
  private readonly queue = new BoundedQueue<Extract<SourceItem, { kind: 'settings' }>>();
  private readonly clock: ItemClock;
  private isOver = false;
  private wake = (): void => {};

  constructor(
    { feed, settings }: ByteSource,
    outputs: readonly string[],
    onWarning: (message: string) => void,
    threads?: number,
  ) {
    this.clock = new ItemClock(settings);
    const { name, description, paths } = feed;
    const workerData: WorkerSetup = {
      feed: { name, description, paths },
      settings,
      outputs,
      threads,
      moduleUrl: moduleUrl(),
    };
    const worker = new Worker(workerCode, { eval: true, execArgv: [], workerData });
    const items = this.queue.read();
    const shared = new Slabs((bytes) => new SharedArrayBuffer(bytes));
    this.queue.memory = shared;
    let last: SourceItem | undefined;

    async function sendNext(): Promise<void> {
      // The worker asks as it starts on the last item, and so has done with those before.
      if (last?.kind === 'bytes') shared.releaseBefore(last.bytes);
      const { value: item } = await items.next();
      last = item;
      worker.postMessage({ item, startTime: feed.startTime } satisfies ToWorker);
    }

    this.outcome = new Promise((resolve, reject) => {
      worker.on('error', reject).on('message', (message: FromWorker) => {
        if (message.kind === 'next') {
          this.isLocked = message.isLocked;
          void sendNext().then(() => this.wake());
        } else if (message.kind === 'warning') onWarning(message.message);
        else if (message.kind === 'done') resolve(message.summary);
        else reject(new (message.isInputError ? InputError : FaultError)(message.message));
      });
    });
    const end = (): void => {
      this.isOver = true;
      this.wake();
    };
    this.outcome.then(end, end);
    this.ready = Promise.race([
      new Promise((resolve) => worker.once('message', (message) => message.kind === 'next' && resolve(message))),
      this.outcome,
    ]);
    this.ready.then(
      () => this.outcome.catch((error) => onWarning(`Processing has stopped: ${error.message}`)),
      () => {},
    );
  }

  add(item: SourceItem): void {
    if (item.kind === 'warning' || (item.kind === 'settings' && item.settings === this.clock.settings)) return;
    this.queue.push(item, item.kind === 'bytes' ? this.clock.samplesIn(item) : 0, this.clock.seconds);
    this.clock.follow(item);
  }

  /** For a source that can wait, so that the worker misses nothing. */
  async caughtUp(): Promise<void> {
    while (this.queue.isHalfFull && !this.isOver) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  /** Waits for the worker to catch up, and gives its summary. */
  finish(): Promise<Row[]> {
    this.queue.end();
    return this.outcome;
  }
}
