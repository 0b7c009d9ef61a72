import * as z from 'zod';
import { causeOf, FaultError, PulsepairError } from '../core/errors.js';
import { warning } from '../core/events.js';
import { checkedBytes, type SampleArray } from '../core/sample-array.js';
import { bytesPerSample, type SampleFormat } from '../core/sample-format.js';
import type { Settings } from '../profile/settings.js';
import { validate } from '../profile/validate.js';
import type { Session } from './driver.js';

/** Where a driver puts what its device gives. It serves one connection, and afterwards ignores every call. */
export interface SampleSink {
  /** The next samples, cut anywhere. They are copied. The first of a connection must start a pulse. */
  samples(samples: SampleArray): void;
  /** The bytes of this many samples of each channel are missing here. Without a count, the next samples must start a pulse. */
  gap(lostSamples?: number): void;
  warn(message: string): void;
  /** The link has gone: the driver is closed, and then opened again. */
  lost(reason: string): void;
  /** Ends the stream: in good order, or with an error that reconnecting would not cure. */
  end(error?: unknown): void;
  /** Aborts when this connection is over, for a driver that reads in a loop. */
  readonly signal: AbortSignal;
}

export const faultOf = (subject: string, error: unknown): PulsepairError =>
  error instanceof PulsepairError ? error : new FaultError(`${subject}: ${causeOf(error)}.`, { cause: error });

export function sinkFor(
  session: Session,
  settings: Settings & { format: SampleFormat },
  signal: AbortSignal,
): SampleSink {
  const { text: name } = session.address;
  const { format, channels = 1, gates = 1, sync } = settings;
  const sampleBytes = bytesPerSample(format) * channels;
  const pulseBytes = sampleBytes * (sync === 'burst' ? 1 : gates);
  /** Bytes, the missing ones too, since the last place at which a pulse was known to start. */
  let position = 0;
  /** Where samples are taken up again. What comes before is the rest of a sample, or a pulse, whose start is gone. */
  let resumeAt = 0;
  /** A gap has a length only from samples that came before it. */
  let hasSamples = false;
  const nextMultiple = (unit: number): number => unit * Math.ceil(position / unit);

  function samples(given: SampleArray): void {
    const all = checkedBytes(name, given, format);
    const bytes = all.slice(Math.max(0, resumeAt - position));
    position += all.length;
    hasSamples ||= bytes.length > 0;
    if (bytes.length > 0) session.emit({ kind: 'bytes', bytes });
  }

  function gap(given?: number): void {
    const count = validate(z.int().min(0).optional(), given, `${name}: the length of a gap`);
    if (count === undefined) {
      [position, resumeAt, hasSamples] = [0, 0, false];
      session.emit({ kind: 'gap', cause: 'overrun' });
    } else if (count > 0) {
      const wholeUpTo = Math.max(resumeAt, position - (position % sampleBytes));
      position += count * sampleBytes;
      resumeAt = nextMultiple(hasSamples ? sampleBytes : pulseBytes);
      if (hasSamples)
        session.emit({ kind: 'gap', cause: 'overrun', lostSamples: (resumeAt - wholeUpTo) / sampleBytes });
    }
  }

  // A driver calls these from its own callbacks, where an exception would reach nobody.
  const guarded =
    <Value>(step: (value: Value) => void) =>
    (value: Value): void => {
      try {
        step(value);
      } catch (error) {
        session.end(error);
      }
    };
  return {
    samples: guarded(samples),
    gap: guarded(gap),
    warn: (message) => session.emit(warning(`${name}: ${message}`)),
    lost: (reason) => session.lose('disconnect', causeOf(reason ?? 'no reason was given')),
    end: (error) => session.end(error ? faultOf(`${name} failed`, error) : undefined),
    signal,
  };
}
