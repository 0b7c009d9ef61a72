// The one chain from a source's bytes to its rays. Every command, and the library's `rays$`, is built on it.

import { type OperatorFunction, pipe, tap } from 'rxjs';
import { narrowNotchWarning } from '../core/clutter-options.js';
import type { Dwell } from '../core/signal.js';
import { detectorNamed } from '../interference/catalogue.js';
import { type Detector, noDetector } from '../interference/detector.js';
import type { Look } from '../interference/report/watch.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { decodeSamples } from './decode.js';
import { framePulses } from './frame.js';
import type { ProcessedDwell, Processor } from './processor.js';
import { findPulses } from './sync.js';
import type { Tally } from './tally.js';
import type { DwellPool } from './threads/pool.js';

/** Everything from a source's bytes to its dwells, with each step counted. With `reusesMemory`, a dwell's samples last only until the next. */
export function toDwells(
  source: string,
  tally: Tally,
  onWarning: (message: string) => void,
  reusesMemory = false,
): OperatorFunction<SourceItem, Dwell> {
  return pipe(
    tap((item) => {
      if (item.kind === 'bytes') tally.bytes += item.bytes.length;
    }),
    decodeSamples(reusesMemory),
    tap((item) => {
      if (item.kind === 'samples') tally.countSamples(item);
    }),
    findPulses(source, reusesMemory),
    tap((item) => (item.kind === 'warning' ? onWarning(item.message) : tally.countPulses(item))),
    framePulses(undefined, reusesMemory),
  );
}

/** The second half of the chain: a dwell is cleaned and measured as the settings say. */
export function processingFor(settings: ResolvedSettings, processor: Processor, keepIq: boolean) {
  const detector = detectorNamed(settings.detector, settings);
  return { detector, process: (dwell: Dwell) => processor.process(dwell, detector, settings, keepIq) };
}

function lookAt(result: ProcessedDwell, processor: Processor, detector: Detector, settings: ResolvedSettings): Look {
  const { dwell, ray, cancelled, cleaned = processor.clean(dwell, detector, settings) } = result;
  const { compression, ...radar } = dwell.radar;
  return [
    cancelled.length > 0 ? processor.clean(dwell, noDetector(), settings) : dwell,
    cleaned,
    compression ? processor.measure({ ...cleaned, radar }, settings) : ray,
  ];
}

interface RunParts {
  readonly keepIq: boolean;
  readonly processor: Processor;
  readonly pool: DwellPool;
  onWarning(message: string): void;
}

/** Both halves, for one run. */
export function toResults(
  source: string,
  settings: ResolvedSettings,
  tally: Tally,
  { keepIq, processor, pool, onWarning }: RunParts,
): OperatorFunction<SourceItem, ProcessedDwell> {
  const { detector, process } = processingFor(settings, processor, keepIq);
  if (settings.censor?.includes('interference') && !detector.weighted)
    onWarning(`Only robust marks interference, so with detector ${detector.name} there is none to censor.`);
  const narrowNotch = narrowNotchWarning(settings, settings.hits / (settings.polarisation === 'alternating' ? 2 : 1));
  if (narrowNotch) onWarning(narrowNotch);
  return pipe(
    toDwells(source, tally, onWarning, !keepIq),
    pool.map(process),
    tap((result) => tally.countDwell(result, () => lookAt(result, processor, detector, settings))),
  );
}
