import { type OperatorFunction, pipe, tap } from 'rxjs';
import type { Dwell } from '../core/signal.js';
import { decodeSamples } from './decode.js';
import type { SourceItem } from './feed.js';
import { frameDwells } from './frame.js';
import { findPulses } from './sync.js';
import type { Tally } from './tally.js';

/** Everything from a source's bytes to its dwells, with each step counted. Live and replay both run through here. */
export function toDwells(
  source: string,
  tally: Tally,
  onWarning: (message: string) => void,
): OperatorFunction<SourceItem, Dwell> {
  return pipe(
    tap((item) => {
      if (item.kind === 'bytes') tally.bytes += item.bytes.length;
    }),
    decodeSamples(),
    tap((item) => {
      if (item.kind === 'samples') tally.countSamples(item);
    }),
    findPulses(source),
    tap((item) => (item.kind === 'warning' ? onWarning(item.message) : tally.countPulses(item))),
    frameDwells(),
  );
}
