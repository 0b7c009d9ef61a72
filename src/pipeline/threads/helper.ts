import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { Dwell, Radar } from '../../core/signal.js';
import type { Answer, HelperSetup, Job, Measured } from './messages.js';

/** Called with nothing where the helper could not do the dwell. */
type Done = (measured?: Measured) => void;

/** One more thread that processes dwells. Where it cannot start, or dies, its dwells are handed back. */
export class Helper {
  state: 'starting' | 'ready' | 'ended' = 'starting';
  private readonly channel = new MessageChannel();
  private readonly waiting: Done[] = [];
  private worker: Worker | undefined;
  private radar: Radar | undefined;

  constructor(
    setup: HelperSetup,
    private readonly onAnswer: () => void,
  ) {
    this.channel.port1.on('message', (answer: Answer) => {
      this.take(answer);
      onAnswer();
    });
    this.start(setup).catch(() => this.lose());
  }

  get backlog(): number {
    return this.waiting.length;
  }

  send({ radar, ...dwell }: Dwell, done: Done): void {
    this.channel.port1.postMessage({ dwell, radar: radar === this.radar ? undefined : radar } satisfies Job);
    this.radar = radar;
    this.waiting.push(done);
  }

  /** Takes the answers that have come, without waiting for the event loop. */
  collect(): void {
    const { port1 } = this.channel;
    for (let next = receiveMessageOnPort(port1); next; next = receiveMessageOnPort(port1)) this.take(next.message);
  }

  end(): void {
    this.state = 'ended';
    this.channel.port1.close();
    void this.worker?.terminate();
  }

  private async start(setup: HelperSetup): Promise<void> {
    const { default: code } = await import('#embedded/dwell-worker');
    if (this.state === 'ended') return;
    const port = this.channel.port2;
    this.worker = new Worker(code, {
      eval: true,
      execArgv: [],
      workerData: { ...setup, port },
      transferList: [port],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.worker.on('error', () => this.lose()).on('exit', () => this.lose());
  }

  private take(answer: Answer): void {
    if (this.state === 'ended') return;
    if (answer === 'ready') this.state = 'ready';
    else this.waiting.shift()?.(answer === 'failed' ? undefined : answer);
  }

  private lose(): void {
    if (this.state === 'ended') return;
    this.end();
    for (const done of this.waiting.splice(0)) done();
    this.onAnswer();
  }
}
