import type { Dwell } from '../../core/signal.js';
import type { Emit, Stage } from '../stage.js';

const follows = (late: Dwell, early: Dwell): boolean =>
  late.radar === early.radar &&
  late.gapsBefore.length === 0 &&
  late.firstPulse === early.firstPulse + early.hits &&
  Object.is(late.stamps.sweep?.[0], early.stamps.sweep?.[0]);

/** Gives each block of dual PRF the one before it. The first after a break waits, and gets the one after it. */
export function withPartners(emit: Emit<Dwell>): Required<Stage<Dwell>> {
  let [last, waiting]: (Dwell | undefined)[] = [];
  return {
    push(given) {
      const isDual = given.radar.blocks?.mode === 'dual';
      // A block is kept for the next, by when its memory may have been used again.
      const dwell = isDual ? { ...given, channels: given.channels.map((iq) => iq.slice()) } : given;
      const partner = last && follows(dwell, last) ? last : undefined;
      if (waiting) emit(partner ? { ...waiting, partner: dwell } : waiting);
      last = isDual ? dwell : undefined;
      waiting = partner ? undefined : last;
      if (!waiting) emit(partner ? { ...dwell, partner } : dwell);
    },
    end: () => waiting && emit(waiting),
  };
}
