import { causeOf } from '../core/errors.js';
import { type GapCause, type Warning, warning } from '../core/events.js';
import type { LinkHealth } from '../core/feed.js';
import type { FeedItem } from '../profile/feed.js';
import { overlay, type UserSettings } from '../profile/resolve.js';
import type { Address } from './address.js';
import type { Connection, Session } from './driver.js';
import type { Transports } from './transports/transport.js';

const WATCH_INTERVAL_MS = 100;
const MOST_EARLY_BYTES = 2 ** 27;

type Outcome =
  | { readonly isFinal: false; readonly cause: GapCause; readonly reason: string }
  | { readonly isFinal: true; readonly error?: unknown };

export interface AttemptRequest {
  readonly address: Address;
  readonly user: UserSettings;
  readonly transports: Transports;
  /** The record of the device's set-up, which its driver keeps true. */
  readonly deviceConfig?: object;
}

/** Keeps a finding about a digitizer's frames, and gives the warning for it if it is new. */
export function noteMisfit({ misfits = [] }: LinkHealth, name: string, finding: string): Warning[] {
  if (misfits.includes(finding)) return [];
  misfits.push(finding);
  return [warning(`${name} does not fit its profile: ${finding}${finding.endsWith('?') ? '' : '.'}`)];
}

/** One connection to a device, from opening to closing. */
export class Attempt implements Session {
  readonly address;
  readonly settings;
  readonly transports;
  readonly outcome: Promise<Outcome>;
  hasDelivered = false;
  copiesSamples = false;
  /** Where items go once it is streaming. Until then they wait, as a server may send before it is asked to. */
  private deliver: ((item: FeedItem) => void) | undefined;
  private readonly early: FeedItem[] = [];
  private earlyBytes = 0;
  private readonly cleanUps: (() => Promise<unknown> | undefined)[] = [];
  private settle!: (outcome: Outcome) => void;
  private readonly deviceConfig: object;
  private isOver = false;
  private quietTicks = 0;

  constructor(
    { address, user, transports, deviceConfig = {} }: AttemptRequest,
    private readonly health: LinkHealth,
  ) {
    this.deviceConfig = deviceConfig;
    this.address = address;
    this.settings = overlay(user.profile, user.flags);
    this.transports = transports;
    this.outcome = new Promise((resolve) => {
      this.settle = (outcome) => {
        this.isOver = true;
        resolve(outcome);
      };
    });
  }

  emit(item: FeedItem): void {
    if (this.isOver) return;
    if (item.kind === 'bytes') {
      this.quietTicks = 0;
      this.hasDelivered = this.health.isConnected = true;
      this.health.isLost = false;
    }
    if (this.deliver) this.deliver(item);
    else {
      this.early.push(item);
      this.earlyBytes += item.kind === 'bytes' ? item.bytes.length : 1024;
      if (this.earlyBytes > MOST_EARLY_BYTES) this.lose('overflow', 'its samples were not read in time');
    }
  }

  count(incident: keyof LinkHealth['incidents']): void {
    this.health.incidents[incident] = (this.health.incidents[incident] ?? 0) + 1;
  }

  misfit(finding: string): void {
    for (const item of noteMisfit(this.health, this.address.text, finding)) this.emit(item);
  }

  record(applied: object): void {
    Object.assign(this.deviceConfig, applied);
  }

  excuseSilence(): void {
    this.quietTicks = 0;
  }

  lose(cause: GapCause, reason: string): void {
    this.settle({ isFinal: false, cause, reason });
  }

  end(error?: unknown): void {
    this.settle({ isFinal: true, error });
  }

  onClose(cleanUp: () => Promise<unknown> | undefined): void {
    this.cleanUps.push(cleanUp);
  }

  /** Streams until the connection ends. Silence is counted in ticks, so that a busy host is not taken for it. */
  async stream(connection: Connection, timeoutSeconds: number, deliver: (item: FeedItem) => void): Promise<Outcome> {
    this.deliver = deliver;
    for (const item of this.early.splice(0)) deliver(item);
    const { quietSeconds = 0 } = connection;
    const watchdog = setInterval(() => {
      const allowed = timeoutSeconds + (this.hasDelivered && !Number.isFinite(quietSeconds) ? 0 : 2 * quietSeconds);
      if (++this.quietTicks * WATCH_INTERVAL_MS > 1000 * allowed)
        this.lose('silence', `no samples for ${Number(allowed.toFixed(1))} s`);
    }, WATCH_INTERVAL_MS);
    const starting = this.isOver
      ? undefined
      : connection.start().catch((error) => this.lose('disconnect', causeOf(error)));
    const outcome = await this.outcome;
    clearInterval(watchdog);
    await starting;
    await this.close();
    return outcome;
  }

  async close(): Promise<void> {
    this.end();
    this.health.isConnected = false;
    for (const cleanUp of this.cleanUps.splice(0).reverse()) {
      try {
        await cleanUp();
      } catch {
        // A device that has gone cannot be told to stop, and the later steps must still run.
      }
    }
  }
}
