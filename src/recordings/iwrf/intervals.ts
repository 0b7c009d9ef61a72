// The time to the next pulse, from whichever of a pulse's fields its writer filled in.
import { pairs } from 'd3-array';
import { isSamePrt } from '../../pipeline/schedule/scheduler.js';
import { positive } from '../weather/pulse.js';
import { secondsBetween } from '../weather/times.js';
import type { Metadata, PulseHeader } from './packets.js';

const STAGGERED = [2, 3, 4];
export const IN_BLOCKS = 6;

/**
 * Whether a writer has exchanged `prt` and `prt_next`; undefined where these pulses do not show it. A coarse clock
 * fits neither reading throughout, and so leaves the headers as they are.
 */
export function areExchanged(headers: readonly PulseHeader[]): boolean | undefined {
  const steps = headers.slice(1).map((late, k) => [headers[k], late]);
  const chains = steps.map(
    ([early, late]) =>
      Number(isSamePrt(early.sincePrevious, late.untilNext)) - Number(isSamePrt(early.untilNext, late.sincePrevious)),
  );
  const isComplete = headers.every(({ sincePrevious, untilNext }) => sincePrevious > 0 && untilNext > 0);
  const chain = chains.reduce((sum, sign) => sum + sign, 0);
  if (steps.length < 4) return undefined;
  if (!isComplete) {
    const [holdsNext, holdsPrevious] = [0, 1].map((end) =>
      steps.every((step) =>
        isSamePrt(secondsBetween(step[0], step[1]), positive(step[end].sincePrevious, step[end].untilNext)),
      ),
    );
    return holdsNext === holdsPrevious ? undefined : holdsNext === headers[0].sincePrevious > 0;
  }
  if (chain !== 0) return chain > 0;
  if (headers.some(({ sincePrevious, untilNext }) => isSamePrt(sincePrevious, untilNext))) return undefined;
  const fits = (field: 'sincePrevious' | 'untilNext'): boolean =>
    steps.every(([early, late]) => isSamePrt(secondsBetween(early, late), early[field]));
  return fits('sincePrevious') || (fits('untilNext') ? false : undefined);
}

/** `next` and `previous` are the pulses beside it, where there is no gap between. */
export function intervalAfter(
  header: PulseHeader,
  [previous, next]: (PulseHeader | undefined)[],
  { processing }: Metadata,
  isExchanged: boolean,
): number {
  const [since, until] = isExchanged
    ? (['untilNext', 'sincePrevious'] as const)
    : (['sincePrevious', 'untilNext'] as const);
  const declared = [processing?.prtUs, processing?.secondPrtUs].map((us) => 1e-6 * positive(us));
  const stated = positive(header[until], next?.[since], previous?.[since], header[since]);
  const isStaggered = STAGGERED.includes(processing?.prfMode ?? 0) && declared[1] > 0;
  if (stated > 0 && !(isStaggered && isSamePrt(header[since], header[until]))) return stated;
  if (!(declared[1] > 0)) return declared[0];
  const elapsed = next
    ? secondsBetween(header, next)
    : previous
      ? declared[0] + declared[1] - secondsBetween(previous, header)
      : Number.NaN;
  return declared.find((seconds) => isSamePrt(elapsed, seconds)) ?? positive(stated, declared[0]);
}

/** Whether two PRTs are declared, and neither these pulses' fields nor their clock say which follows each. */
export function areUntold(headers: readonly PulseHeader[], { processing }: Metadata): boolean {
  const { prfMode = 0, prtUs = 0, secondPrtUs = 0 } = processing ?? {};
  const isStaggered = STAGGERED.includes(prfMode);
  if (!(secondPrtUs > 0 && (isStaggered || prfMode === IN_BLOCKS))) return false;
  const hasNone = headers.every(({ sincePrevious, untilNext }) => !(positive(sincePrevious, untilNext) > 0));
  const hasOneForBoth =
    headers.every(({ sincePrevious, untilNext }) => isSamePrt(sincePrevious, untilNext)) &&
    headers.some(({ untilNext }) => !isSamePrt(untilNext, headers[0].untilNext));
  const isClocked = pairs(headers, secondsBetween).every((seconds) =>
    [prtUs, secondPrtUs].some((us) => isSamePrt(seconds, 1e-6 * us)),
  );
  return (hasNone || (isStaggered && hasOneForBoth)) && !isClocked;
}
