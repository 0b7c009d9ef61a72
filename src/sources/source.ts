import { Observable, switchMap } from 'rxjs';
import { InputError } from '../core/errors.js';
import type { StreamEvent } from '../core/events.js';
import type { Pulses, Radar, Ray } from '../core/signal.js';
import { decodeSamples } from '../pipeline/decode.js';
import { NoDwellError } from '../pipeline/no-dwell.js';
import type { Output } from '../pipeline/output.js';
import { runToOutputs } from '../pipeline/run.js';
import { findPulses } from '../pipeline/sync.js';
import type { Settings } from '../profile/settings.js';
import { validate } from '../profile/validate.js';
import type { ByteSource } from './byte-source.js';
import { isReadOnce, openBytes, openRadar, type SourceInput } from './open.js';
import { type SourceOptions, sourceOptionsSchema, warningsTo } from './options.js';

/** An open recording, stream or device. Each subscription reads the input afresh, which a stream allows only once. */
export interface Source {
  /** The settings in force at the start. */
  readonly settings: Settings;
  readonly radar: Radar;
  /** The rays that `pulsepair process` gives for the same input and settings. */
  readonly rays$: Observable<Ray>;
  /** Pulses, with gaps and warnings in order among them. The settings of detector and moments have no say in these. */
  readonly pulses$: Observable<Pulses | StreamEvent>;
  /** Ends the stream and releases the input. Unsubscribing does the same. */
  close(): Promise<void>;
}

function raysOf(source: ByteSource, options: SourceOptions, isClosed: () => boolean): Observable<Ray> {
  return new Observable((subscriber) => {
    const output: Output = {
      write: ({ ray }) => subscriber.next(ray),
      drained: async () => void (subscriber.closed || (await options.ready?.())),
    };
    runToOutputs(source, [output], { threads: options.threads, onWarning: warningsTo(options) }).then(
      () => subscriber.complete(),
      // A source that is closed before its first dwell is not at fault for having none.
      (error) => (error instanceof NoDwellError && isClosed() ? subscriber.complete() : subscriber.error(error)),
    );
    return () => void source.close();
  });
}

/** Opens whatever `pulsepair process` can, or a program's own samples, stream or driver. */
export async function openSource(input: SourceInput, options: SourceOptions = {}): Promise<Source> {
  validate(sourceOptionsSchema, options, 'The options of openSource');
  const { source: first, radar } = await openRadar(input, options);
  const opened = new Set<ByteSource>([first]);
  const closed = new WeakSet<ByteSource>();
  let isFirstUsed = false;
  const nextSource = async (): Promise<ByteSource> => {
    const isAgain = isFirstUsed;
    isFirstUsed = true;
    if (isAgain && isReadOnce(input))
      throw new InputError("A stream can be read only once. To subscribe twice, use RxJS's share().");
    const source = isAgain ? await openBytes(input, options) : first;
    opened.add(source);
    return source;
  };
  const source$ = new Observable<ByteSource>((subscriber) => {
    nextSource().then(
      (source) => {
        // One who has left while it was opening will never close it.
        if (subscriber.closed) void source.close();
        subscriber.next(source);
        subscriber.complete();
      },
      (error) => subscriber.error(error),
    );
  });
  return {
    settings: first.settings,
    radar,
    rays$: source$.pipe(switchMap((source) => raysOf(source, options, () => closed.has(source)))),
    pulses$: source$.pipe(
      switchMap((source) => source.observe(options.ready)),
      decodeSamples(),
      findPulses(first.feed.name),
    ),
    async close() {
      for (const source of opened) closed.add(source);
      await Promise.all([...opened].map((source) => source.close()));
    },
  };
}
