import { InputError } from '../core/errors.js';
import type { GapCause } from '../core/events.js';
import { counted } from '../core/quantity.js';
import type { ResolvedSettings } from '../profile/settings.js';
import type { Tally } from './tally.js';

const BAD_LINE = 'Check the cable and the baud rate, and the framing in the profile';
const TOO_FAST = 'Lower the sample rate';
const REMEDIES: Partial<Record<GapCause, string>> = {
  garbage: BAD_LINE,
  checksum: BAD_LINE,
  counter: 'Frames are being lost, or the profile misreads their counter',
  overrun: TOO_FAST,
  overflow: TOO_FAST,
  lossy: TOO_FAST,
  lock: 'The burst keeps fading or moving. Check the gain and --prt',
};

/** The commonest break in a run, with what to do about it. */
function commonestBreak({ gaps, radarChanges, sweepChanges }: Tally): string | undefined {
  const breaks = [
    ...Object.entries(gaps).map(([cause, count]) => ({
      count,
      text: `${counted(count, 'gap')} (${cause}). ${REMEDIES[cause as GapCause] ?? 'Lower --hits'}`,
    })),
    { count: radarChanges, text: `${counted(radarChanges, 'change')} of the radar's settings. Lower --hits` },
    {
      count: sweepChanges,
      text: `${counted(sweepChanges, 'change')} of sweep. Check the sweep numbers, or lower --hits`,
    },
  ];
  return breaks.filter(({ count }) => count > 0).sort((a, b) => b.count - a.count)[0]?.text;
}

function whyNoDwell(name: string, { sync, hits, waveform = 'none' }: ResolvedSettings, tally: Tally): string {
  if (tally.samples === 0) return `${name} is empty: it holds no samples.`;
  if (sync === 'burst' && tally.pulses === 0) {
    return `${name} has no pulse train ${waveform === 'none' ? '' : 'of this waveform '}within 500 ppm of --prt. \`pulsepair inspect\` estimates the period, if there is one.`;
  }
  const gave = `${name} gave ${counted(tally.pulses, 'whole pulse')}`;
  const cause = commonestBreak(tally);
  if (cause && (tally.pulses >= hits || tally.gapCount > 2))
    return `${gave}, and no unbroken run of ${hits} for a dwell. What kept breaking it was ${cause}.`;
  if (tally.pulses >= hits)
    return `${gave}, and no run of ${hits} that alternates as a staggered PRT must. Check --prt and --second-prt.`;
  return `${gave}, too few for a dwell of ${hits}. Check --gates and --hits.`;
}

export class NoDwellError extends InputError {
  constructor(name: string, settings: ResolvedSettings, tally: Tally) {
    super(whyNoDwell(name, settings, tally));
  }
}
