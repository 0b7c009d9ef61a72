// What the two threads say to each other.
import type { Gap } from '../../core/events.js';
import type { SampleBytes } from '../../core/feed.js';
import type { SampleFormat } from '../../core/sample-format.js';
import type { Applied, Request } from './set-up.js';

export type Job =
  | { readonly kind: 'list'; readonly queries: readonly string[] }
  | { readonly kind: 'receive'; readonly args: string; readonly request: Request };

export interface WorkerSetup {
  readonly job: Job;
  /** One of `STATES`. The worker is inside the library's calls, where no message could reach it. */
  readonly state: Int32Array;
  readonly moduleUrl: string;
}

export const STATES = { waiting: 0, streaming: 1, stopping: 2 } as const;

export type Reply =
  | { readonly kind: 'found'; readonly devices: Record<string, string>[] }
  | { readonly kind: 'ready'; readonly description: string; readonly format: SampleFormat; readonly applied: Applied };

export type FromWorker =
  Reply | SampleBytes | Gap | { readonly kind: 'failed'; readonly message: string; readonly isInputError: boolean };
