// The contract for a program's own device, and what makes it one of ours.

import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { InputError } from '../core/errors.js';
import type { OwnSettings } from '../profile/feed.js';
import { overlay, withoutUndefined } from '../profile/resolve.js';
import { type Settings, settingsSchema } from '../profile/settings.js';
import { functionSchema, validate } from '../profile/validate.js';
import type { Connection, Session } from './driver.js';
import { faultOf, type SampleSink, sinkFor } from './sample-sink.js';
import { within } from './transports/transport.js';

type Awaitable<Value> = Value | Promise<Value>;

/** A device of your own. The three functions are called in turn, and again for each reconnection. */
export interface Driver {
  /** For messages and for a capture's metadata. */
  readonly name: string;
  /** What is known of the device. The user's settings override it, but not a `format` or `channels` given here. */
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
/** How long `open` and `close` may each take, unless the user gives a timeout. */
const STEP_SECONDS = 10;

const driverSchema = z.object({
  name: z.string().min(1),
  settings: settingsSchema.optional(),
  open: functionSchema.optional(),
  start: functionSchema,
  close: functionSchema,
});

async function openDriver(driver: Driver, asked: Settings, seconds: number): Promise<unknown> {
  const opening = (async () => driver.open?.(asked))();
  try {
    return await within(seconds, `Cannot open ${driver.name}: its open() took over ${seconds} s.`, opening);
  } catch (error) {
    // One that opens after it was given up on must still be released.
    opening.then(() => driver.close()).catch(() => {});
    throw faultOf(`Cannot open ${driver.name}`, error);
  }
}

export function ownConnector(driver: Driver, timeoutSeconds = STEP_SECONDS): (session: Session) => Promise<Connection> {
  const { name, settings: stated = {} } = validate(driverSchema, driver, 'The driver');
  const fixed = withoutUndefined({ format: stated.format, channels: stated.channels });
  const seconds = Math.min(timeoutSeconds, 1e6); // Timers cannot count for ever.
  let last: OwnSettings | undefined;
  return async (session) => {
    const asked = overlay(stated, session.settings, fixed);
    const taken = await openDriver(driver, asked, seconds);
    const over = new AbortController();
    let starting: Promise<unknown> | undefined;
    session.onClose(async () => {
      over.abort();
      const grace = new AbortController();
      await Promise.race([starting, sleep(START_GRACE_MS, undefined, grace)]);
      grace.abort();
      await within(seconds, `${name} does not close.`, Promise.resolve(driver.close()));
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
        const sink = sinkFor(session, { ...overlay(asked, actual), format }, over.signal);
        starting = (async () => driver.start(sink))().catch(sink.lost);
      },
    };
  };
}
