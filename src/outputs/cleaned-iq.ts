import { bytesOf } from '../core/iq.js';
import { interleaveChannels } from '../core/sample-format.js';
import type { Dwell } from '../core/signal.js';
import { withoutUndefined } from '../profile/resolve.js';
import type { ResolvedSettings } from '../profile/settings.js';
import type { Output, RunInfo } from './output.js';
import { SigmfFile } from './sigmf-file.js';

/** The settings under which the cleaned pulses replay as they are. */
function replaySettings(settings: ResolvedSettings, { radar, gates, hits }: Dwell): ResolvedSettings {
  const { frequencyHz, prtSeconds, pulsesPerFrame } = radar;
  return withoutUndefined({
    ...settings,
    frequencyHz,
    prtSeconds,
    gates,
    hits,
    format: 'cf32_le',
    sync: 'none',
    detector: 'none',
    pulsesPerFrame: pulsesPerFrame && pulsesPerFrame - (pulsesPerFrame % hits),
  });
}

/** The cleaned samples of every dwell, before any clutter filter, as SigMF. */
export async function openCleanedIq(path: string, { feed, settings }: RunInfo): Promise<Output> {
  const file = await SigmfFile.create(path, {
    description: `Cleaned by detector ${settings.detector}`,
    get startTime() {
      return feed.startTime;
    },
  });
  let last: Dwell | undefined;
  return {
    needsIq: true,
    write({ cleaned }) {
      if (!cleaned) return;
      const { radar, gapsBefore, stamps } = cleaned;
      if (radar !== last?.radar) file.write({ kind: 'settings', settings: replaySettings(settings, cleaned) });
      if (last && gapsBefore.length > 0)
        file.write({ kind: 'gap', cause: gapsBefore[0].cause, resumeSeconds: stamps.timeSeconds[0] });
      file.write({ kind: 'bytes', bytes: bytesOf(interleaveChannels(cleaned.channels)), stamps });
      last = cleaned;
    },
    drained: () => file.drained(),
    finish: (isComplete) => file.commit(isComplete),
    abandon: () => file.discard(),
  };
}
