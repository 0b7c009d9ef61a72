import type { GapCause } from '../core/events.js';
import type { LinkHealth, PacketTap } from '../core/feed.js';
import type { FeedItem, OwnSettings } from '../profile/feed.js';
import type { Settings } from '../profile/settings.js';
import type { Address } from './address.js';
import type { LinkListener, Transports } from './transports/transport.js';

/** What a driver is given for one connection. Reconnecting calls the driver again with a new one. */
export interface Session {
  readonly address: Address;
  /** The user's settings: the flags over the profile. */
  readonly settings: Settings;
  readonly transports: Transports;
  /** Known once the connection starts. If true, the memory of what was emitted may be used again at once. */
  readonly copiesSamples: boolean;
  /** Times in what is emitted count from this connection's first samples. */
  emit(item: FeedItem): void;
  count(incident: keyof LinkHealth['incidents']): void;
  /** Says how the frames differ from the profile. */
  misfit(finding: string): void;
  /** Corrects the record of how the device was set up, where it took other values than were asked. */
  record(applied: object): void;
  /** Starts the wait for samples afresh, after the driver has itself held them up. */
  excuseSilence(): void;
  /** Ends this connection, for another to be tried. */
  lose(cause: GapCause, reason: string): void;
  /** Ends the stream: in good order, or with an error that reconnecting would not cure. */
  end(error?: unknown): void;
  /** Clean-ups run last to first on every exit, a failure to connect included. */
  onClose(cleanUp: () => Promise<unknown> | undefined): void;
}

/** A device that is set up but not yet streaming. */
export interface Connection extends OwnSettings {
  readonly description: string;
  /** For a device with a clock of its own: the time of its first sample, in Unix seconds. */
  readonly startTime?: number;
  readonly packets?: PacketTap;
  /** How long it normally goes without sending. Infinite for one that may wait before its first samples. */
  readonly quietSeconds?: number;
  /** What to tell the user if no samples ever come. */
  explainSilence?(): string;
  start(): Promise<void>;
}

export type Driver<Config> = (config: Config, session: Session) => Promise<Connection>;

/** Gives a link's bytes to a parser. If the parser throws, the stream ends with its error. */
export function listenerFor(session: Session, parse: (bytes: Uint8Array) => void): LinkListener {
  return {
    data(bytes) {
      try {
        parse(bytes);
      } catch (error) {
        session.end(error);
      }
    },
    lost: (reason) => session.lose('disconnect', reason),
  };
}

/** For a driver that is only ever given a serial address. */
export const serialPathOf = ({ address }: Session): string => ('path' in address ? address.path : address.text);

/** For a driver that is only ever given a network address. */
export const endpointOf = ({ address }: Session): [host: string, port: number] =>
  'host' in address ? [address.host, address.port] : [address.text, 0];
