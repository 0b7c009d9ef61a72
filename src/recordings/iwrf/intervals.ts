// The time to the next pulse, from whichever of a pulse's fields its writer filled in.
import { isSamePrt } from '../../pipeline/schedule/scheduler.js';
import { positive } from '../weather/pulse.js';
import { secondsBetween } from '../weather/times.js';
import type { Metadata, PulseHeader } from './packets.js';

const STAGGERED = [2, 3, 4];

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
  if (!isComplete || steps.length < 4) return undefined;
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
