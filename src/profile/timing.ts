// The order of a radar's intervals, from its settings.
import { InputError } from '../core/errors.js';
import { checkStaggeredHits, LIMITS } from '../core/limits.js';
import { staggerOf } from '../core/physics.js';
import type { Blocks, Radar } from '../core/signal.js';
import type { Settings } from './settings.js';

export type Timing = Pick<Settings, 'secondPrtSeconds' | 'prtMode' | 'longHits' | 'shortHits'> & {
  readonly prtSeconds: number;
  readonly hits: number;
};

function blocksOf({ prtSeconds, secondPrtSeconds, prtMode: mode, hits, ...given }: Timing): Blocks | undefined {
  if (!secondPrtSeconds || !mode || mode === 'staggered') return undefined;
  const { longHits = mode === 'dual' ? hits : 0 } = given;
  const { shortHits = mode === 'dual' ? hits : Math.max(0, hits - longHits) } = given;
  return { mode, longPrtSeconds: Math.max(prtSeconds, secondPrtSeconds), longHits, shortHits };
}

/** The interval after each pulse, over one round of the schedule. It starts with `prtSeconds`. */
export function cycleOf(timing: Timing): number[] {
  const { prtSeconds, secondPrtSeconds } = timing;
  const blocks = blocksOf(timing);
  const turns = secondPrtSeconds ? [prtSeconds, secondPrtSeconds] : [prtSeconds];
  if (!blocks) return turns;
  return turns.flatMap((seconds) =>
    Array(seconds === blocks.longPrtSeconds ? blocks.longHits : blocks.shortHits).fill(seconds),
  );
}

/** Gives the time of any pulse, with pulse 0 at the start of a round. */
export function pulseClock(cycle: readonly number[]): (pulse: number) => number {
  const starts = [0];
  for (const seconds of cycle) starts.push(starts[starts.length - 1] + seconds);
  return (pulse) => Math.floor(pulse / cycle.length) * starts[cycle.length] + starts[pulse % cycle.length];
}

export function intervalsOf(timing: Timing): Pick<Radar, 'prtSeconds' | 'longPrtSeconds' | 'blocks'> {
  const { secondPrtSeconds, prtMode = 'staggered', hits } = timing;
  if (secondPrtSeconds === undefined && prtMode !== 'staggered')
    throw new InputError(`--prt-mode ${prtMode} needs --second-prt.`);
  if (secondPrtSeconds === undefined) return { prtSeconds: timing.prtSeconds };
  const [prtSeconds, longPrtSeconds] = [timing.prtSeconds, secondPrtSeconds].sort((a, b) => a - b);
  if (prtMode === 'batch' ? longPrtSeconds < 1.1 * prtSeconds : !staggerOf(prtSeconds, longPrtSeconds)) {
    const wanted = prtMode === 'batch' ? 'a tenth or more apart' : 'in the ratio 2/3, 3/4 or 4/5';
    throw new InputError(
      `The ${prtMode} PRTs ${prtSeconds} and ${longPrtSeconds} s are not ${wanted}. Check --prt and --second-prt.`,
    );
  }
  const blocks = blocksOf(timing);
  if (!blocks) checkStaggeredHits(hits);
  else if (Math.min(blocks.longHits, blocks.shortHits) < LIMITS.fewestHits)
    throw new InputError(`Batch mode needs --long-hits, and at least ${LIMITS.fewestHits} more --hits than that.`);
  return blocks ? { prtSeconds, blocks } : { prtSeconds, longPrtSeconds };
}
