import { Worker } from 'node:worker_threads';
import workerCode from '#embedded/soapy-worker';
import { FaultError, InputError } from '../../core/errors.js';
import type { Gap } from '../../core/events.js';
import type { SampleBytes } from '../../core/feed.js';
import { moduleUrl } from '../../core/package-files.js';
import { type FromWorker, type Job, type Reply, STATES, type WorkerSetup } from './protocol.js';

/** SoapySDR blocks, so it has a thread of its own. */
export class SoapyThread {
  /** The answer to the job. */
  readonly reply: Promise<Reply>;
  private readonly state = new Int32Array(new SharedArrayBuffer(4));
  private readonly exit: Promise<unknown>;

  constructor(job: Job, emit: (item: SampleBytes | Gap) => void = () => {}, lose: (reason: string) => void = () => {}) {
    const workerData: WorkerSetup = { job, state: this.state, moduleUrl: moduleUrl() };
    const worker = new Worker(workerCode, { eval: true, execArgv: [], workerData });
    this.exit = new Promise((resolve) => worker.once('exit', resolve));
    this.reply = new Promise((resolve, reject) => {
      const fail = (error: Error): void => {
        reject(error);
        lose(error.message.replace(/\.$/, ''));
      };
      worker.on('error', fail).on('message', (message: FromWorker) => {
        if (message.kind === 'bytes' || message.kind === 'gap') emit(message);
        else if (message.kind === 'failed') fail(new (message.isInputError ? InputError : FaultError)(message.message));
        else resolve(message);
      });
    });
  }

  start(): void {
    this.enter(STATES.streaming);
  }

  /** Resolves when the device has been released. */
  stop(): Promise<unknown> {
    this.enter(STATES.stopping);
    return this.exit;
  }

  private enter(state: number): void {
    Atomics.store(this.state, 0, state);
    Atomics.notify(this.state, 0);
  }
}
