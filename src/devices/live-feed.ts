import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, FaultError } from '../core/errors.js';
import { warning } from '../core/events.js';
import type { LinkHealth } from '../core/feed.js';
import { Slabs } from '../core/slabs.js';
import type { Feed, FeedItem } from '../profile/feed.js';
import { resolveSettings } from '../profile/resolve.js';
import { Attempt, type AttemptRequest } from './attempt.js';
import type { Connection, Session } from './driver.js';
import { LiveStream } from './live-stream.js';

export interface LiveOptions {
  /** A device that sends no samples for this long counts as lost. Default 3, plus the time of its frames. */
  readonly timeoutSeconds?: number;
  /** How long to keep trying to get a lost device back. Default 10; 0 never tries. */
  readonly reconnectSeconds?: number;
}

export interface LiveRequest extends LiveOptions, AttemptRequest {
  /** Once this much has passed since the first samples, a device that is lost is not waited for. */
  readonly durationSeconds?: number;
  connect(session: Session): Promise<Connection>;
}

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;

/** A device as a feed: it watches for silence, reconnects with back-off, and leaves the device idle on every exit. */
export class LiveFeed implements Feed {
  readonly isLive = true;
  readonly name;
  readonly description;
  readonly fixed;
  readonly stated;
  readonly actual;
  readonly packets;
  readonly deviceConfig;
  private readonly deviceStartTime;
  readonly items = this.read();
  private readonly stream: LiveStream;
  private readonly stopping = new AbortController();
  private isOver = false;
  private running: Promise<void> | undefined;

  private constructor(
    private readonly request: LiveRequest,
    readonly health: LinkHealth,
    private attempt: Attempt,
    private connection: Connection,
  ) {
    this.name = request.address.text;
    this.description = connection.description;
    this.fixed = connection.fixed;
    this.stated = connection.stated;
    this.actual = connection.actual;
    this.deviceConfig = request.deviceConfig;
    this.packets = connection.packets;
    this.deviceStartTime = connection.startTime;
    this.stream = new LiveStream(connection, (own) => resolveSettings(this.name, own, request.user));
  }

  /** Sets the device up. It starts to stream when the items are first read. */
  static async open(request: LiveRequest): Promise<LiveFeed> {
    const health = { isConnected: false, incidents: {}, misfits: [] };
    const attempt = new Attempt(request, health);
    try {
      return new LiveFeed(request, health, attempt, await request.connect(attempt));
    } catch (error) {
      await attempt.close();
      throw error;
    }
  }

  get startTime(): number | undefined {
    return this.deviceStartTime ?? this.stream.startTime;
  }

  reuseMemory(): void {
    this.stream.queue.memory ??= new Slabs();
  }

  close(): Promise<void> {
    this.health.isCutOff ??= !this.isOver;
    this.stopping.abort();
    this.attempt.end();
    this.running ??= this.attempt.close().then(() => this.stream.end());
    return this.running;
  }

  private async *read(): AsyncGenerator<FeedItem> {
    this.running ??= this.run().then(
      () => this.stream.end(),
      (error) => this.stream.end(error),
    );
    const { queue } = this.stream;
    for await (const item of queue.read()) {
      if (item.kind === 'bytes') queue.memory?.releaseBefore(item.bytes);
      yield item;
    }
    this.isOver = true;
  }

  private async run(): Promise<void> {
    const { name, stream } = this;
    const { timeoutSeconds = 3, reconnectSeconds = 10 } = this.request;
    let giveUpMs = 0;
    do {
      this.attempt.copiesSamples = stream.queue.memory !== undefined;
      const outcome = await this.attempt.stream(this.connection, timeoutSeconds, (item) => stream.push(item));
      if (outcome.isFinal) {
        if (outcome.error) throw outcome.error;
        return;
      }
      if (!stream.hasStarted) {
        const remedy = outcome.cause === 'silence' ? (this.connection.explainSilence?.() ?? '') : '';
        throw new FaultError(`${name} did not start: ${outcome.reason}. ${remedy}`.trim());
      }
      if (this.attempt.hasDelivered) {
        this.health.isLost = true;
        giveUpMs = performance.now() + 1000 * reconnectSeconds;
        stream.breakConnection({ kind: 'gap', cause: outcome.cause });
        stream.push(warning(`${name} was lost: ${outcome.reason}.${reconnectSeconds > 0 ? ' Reconnecting.' : ''}`));
      }
    } while (await this.reconnect(giveUpMs));
  }

  /** Returns false if the feed was closed first. */
  private async reconnect(giveUpMs: number): Promise<boolean> {
    const {
      request,
      stopping: { signal },
    } = this;
    const endTime = (this.stream.startTime ?? 0) + (request.durationSeconds ?? Number.POSITIVE_INFINITY);
    let lastCause = '';
    for (let waitMs = FIRST_RETRY_MS; performance.now() < giveUpMs; waitMs = Math.min(2 * waitMs, LONGEST_RETRY_MS)) {
      await sleep(Math.min(waitMs, giveUpMs - performance.now()), undefined, { signal }).catch(() => {});
      if (signal.aborted) return false;
      if (Date.now() / 1000 >= endTime)
        throw new FaultError(`${this.name} did not come back within --duration.${lastCause}`);
      this.attempt = new Attempt(request, this.health);
      try {
        this.connection = await request.connect(this.attempt);
        return true;
      } catch (error) {
        lastCause = ` ${causeOf(error)}.`;
        await this.attempt.close();
      }
    }
    if (signal.aborted) return false;
    throw new FaultError(`${this.name} did not come back. --reconnect sets how long to wait.${lastCause}`);
  }
}
