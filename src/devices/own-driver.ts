// The contract for a program's own device, and what makes it one of ours.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { causeOf, FaultError, InputError, PulsepairError } from '../core/errors.js';
import { warning } from '../core/events.js';
import { checkedBytes, type SampleArray } from '../core/sample-array.js';
import type { SampleFormat } from '../core/sample-format.js';
import type { OwnSettings } from '../profile/feed.js';
import { overlay, withoutUndefined } from '../profile/resolve.js';
import { type Settings, settingsSchema } from '../profile/settings.js';
import { validate } from '../profile/validate.js';
import type { Connection, Session } from './driver.js';

/** Where a driver puts what its device gives. It serves one connection, and afterwards ignores every call. */
export interface SampleSink {
  /** The next samples, cut anywhere. They are copied. The first of a connection must start a pulse. */
  samples(samples: SampleArray): void;
  /** The device dropped this many samples of each channel. Without a count, the next samples must start a pulse. */
  gap(lostSamples?: number): void;
  warn(message: string): void;
  /** The link has gone: the driver is closed, and then opened again. */
  lost(reason: string): void;
  /** Ends the stream: in good order, or with an error that reconnecting would not cure. */
  end(error?: unknown): void;
  /** Aborts when this connection is over, for a driver that reads in a loop. */
  readonly signal: AbortSignal;
}

type Awaitable<Value> = Value | Promise<Value>;

/** A device of your own. The three functions are called in turn, and again for each reconnection. */
export interface Driver {
  /** For messages and for a capture's metadata. */
  readonly name: string;
  /** What is known of the device. The user's settings override all but `format` and `channels`. */
  readonly settings?: Settings;
  /** Connects, and sets the device up as `settings` ask. It may return those that the device really took. */
  open?(settings: Settings): Awaitable<Settings | undefined> | Awaitable<void>;
  /** Makes samples flow. It may return at once, or read until `sink.signal` aborts. If it throws, the link is lost. */
  start(sink: SampleSink): unknown;
  /** Stops and releases the device, after every `open` that succeeded. */
  close(): unknown;
}

/** How long a `start` that has not returned may hold up `close`. */
const START_GRACE_MS = 1000;

const aFunction = z.custom((value) => typeof value === 'function', 'must be a function');
const driverSchema = z.object({
  name: z.string().min(1),
  settings: settingsSchema.optional(),
  open: aFunction.optional(),
  start: aFunction,
  close: aFunction,
});

function sinkFor(session: Session, format: SampleFormat, signal: AbortSignal): SampleSink {
  const { text: name } = session.address;
  // A driver calls these from its own callbacks, where an exception would reach nobody.
  const guarded = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      session.end(error);
    }
  };
  return {
    samples: (samples) =>
      guarded(() => {
        const bytes = checkedBytes(name, samples, format).slice();
        if (bytes.length > 0) session.emit({ kind: 'bytes', bytes });
      }),
    gap: (count) =>
      guarded(() => {
        const lostSamples = validate(z.int().min(0).optional(), count, `${name}: the length of a gap`);
        if (lostSamples !== 0) session.emit({ kind: 'gap', cause: 'overrun', lostSamples });
      }),
    warn: (message) => session.emit(warning(`${name}: ${message}`)),
    lost: (reason) => session.lose('disconnect', causeOf(reason ?? 'no reason was given')),
    end: (error) => session.end(error ? faultOf(`${name} failed`, error) : undefined),
    signal,
  };
}

const faultOf = (subject: string, error: unknown): PulsepairError =>
  error instanceof PulsepairError ? error : new FaultError(`${subject}: ${causeOf(error)}.`, { cause: error });

async function openDriver(driver: Driver, asked: Settings): Promise<unknown> {
  try {
    return await driver.open?.(asked);
  } catch (error) {
    throw faultOf(`Cannot open ${driver.name}`, error);
  }
}

export function ownConnector(driver: Driver): (session: Session) => Promise<Connection> {
  const { name, settings: stated = {} } = validate(driverSchema, driver, 'The driver');
  const fixed = withoutUndefined({ format: stated.format, channels: stated.channels });
  let last: OwnSettings | undefined;
  return async (session) => {
    const asked = overlay(stated, session.settings, fixed);
    const taken = await openDriver(driver, asked);
    const over = new AbortController();
    let starting: Promise<unknown> | undefined;
    session.onClose(async () => {
      over.abort();
      const grace = new AbortController();
      await Promise.race([starting, sleep(START_GRACE_MS, undefined, grace)]);
      grace.abort();
      await driver.close();
    });
    const actual = validate(settingsSchema, taken ?? {}, `What the open() of ${name} returned`);
    const own = {
      fixed: withoutUndefined({ format: actual.format ?? fixed.format, channels: actual.channels ?? fixed.channels }),
      stated,
      actual,
    };
    const format = own.fixed.format ?? asked.format;
    if (!format) throw new InputError(`${name} does not give the format of its samples. Set "format" in its settings.`);
    if (last && !isDeepStrictEqual(own, last)) session.emit({ kind: 'retune', ...own });
    last = own;
    return {
      ...own,
      description: "A program's own driver",
      async start() {
        const sink = sinkFor(session, format, over.signal);
        starting = (async () => driver.start(sink))().catch(sink.lost);
      },
    };
  };
}
