// The steps of the chain one by one, for programs that put their own between them.
import { defer, map, type Observable, type OperatorFunction, tap } from 'rxjs';
import { InputError, typeNameOf } from '../core/errors.js';
import type { StreamEvent } from '../core/events.js';
import { checkDwellSize } from '../core/limits.js';
import type { CleanedDwell, Dwell, Pulses, Ray } from '../core/signal.js';
import type { Detector } from '../interference/detector.js';
import type { MomentOptions } from '../moments/ray.js';
import { checkProcessingOptions } from '../profile/processing-options.js';
import { framePulses } from './frame.js';
import { checkDwell, pulseChecker, sameRadars } from './handed-in.js';
import { type CleaningOptions, Processor } from './processor.js';

/**
 * Groups pulses into dwells of `hits`, by default as many as the source's settings ask for.
 * No dwell spans a gap, a change of settings, two sweeps or two frames; the pulses before such a break are left over.
 */
export function frameDwells(options: { readonly hits?: number } = {}): OperatorFunction<Pulses | StreamEvent, Dwell> {
  if (options?.hits !== undefined) checkDwellSize(options.hits, 1);
  checkProcessingOptions('frameDwells', options);
  return (pulses$) => defer(() => pulses$.pipe(map(sameRadars()), tap(pulseChecker()), framePulses(options.hits)));
}

/** Each subscription gets a processor of its own. */
function eachDwell<Result>(dwells$: Observable<Dwell>, work: (processor: Processor, dwell: Dwell) => Result) {
  return defer(() => {
    const processor = new Processor();
    return dwells$.pipe(
      tap(checkDwell),
      map((dwell) => work(processor, dwell)),
    );
  });
}

/** What each stream of cleaned dwells was made from, so that `estimateMoments` can do both steps in one. */
const cleanings = new WeakMap<Observable<Dwell>, [Observable<Dwell>, Detector, CleaningOptions]>();

/** Replaces the samples that the detector judges spoiled, and flags them. */
export function rejectInterference(
  detector: Detector,
  options: CleaningOptions = {},
): OperatorFunction<Dwell, CleanedDwell> {
  if (typeof detector?.clean !== 'function')
    throw new InputError(`rejectInterference takes a detector, such as robust(), not ${typeNameOf(detector)}.`);
  checkProcessingOptions('rejectInterference', options);
  return (dwells$) => {
    const cleaned$ = eachDwell(dwells$, (processor, dwell) => processor.clean(dwell, detector, options));
    cleanings.set(cleaned$, [dwells$, detector, options]);
    return cleaned$;
  };
}

/** Filters clutter if asked, and gives the pulse-pair moments of each dwell, cleaned or not. */
export function estimateMoments(options: MomentOptions = {}): OperatorFunction<Dwell, Ray> {
  checkProcessingOptions('estimateMoments', options);
  return (dwells$) => {
    const cleaning = cleanings.get(dwells$);
    if (!cleaning) return eachDwell(dwells$, (processor, dwell) => processor.measure(dwell, options));
    const [raw$, detector, { cancelTones }] = cleaning;
    const both = { ...options, cancelTones };
    return eachDwell(raw$, (processor, dwell) => processor.process(dwell, detector, both).ray);
  };
}
