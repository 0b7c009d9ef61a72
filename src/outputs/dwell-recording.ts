import { bytesOf, type Iq, toFloatIq } from '../core/iq.js';
import { interleaveChannels, type SampleFormat } from '../core/sample-format.js';
import type { Dwell } from '../core/signal.js';
import type { Output, RunInfo } from '../pipeline/output.js';
import { afterFrontEnd } from '../profile/front-end.js';
import { settingsOf } from '../profile/radar.js';
import { withoutUndefined } from '../profile/resolve.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { DATA, META } from '../recordings/sigmf/metadata.js';
import type { OutputFormat } from './format.js';
import { SigmfFile, sigmfPaths } from './sigmf-file.js';

const formatOf = (iq: Iq): SampleFormat =>
  iq instanceof Int8Array ? 'ci8' : iq instanceof Int16Array ? 'ci16_le' : 'cf32_le';

/** Writes dwells so that they replay as they are: pulse after pulse, with their times and the gaps between them. */
export function dwellWriter(file: SigmfFile, settings: ResolvedSettings): (dwell: Dwell) => void {
  let last: Dwell | undefined;
  return (dwell) => {
    const { radar, gates, hits, gapsBefore, stamps, channels } = dwell;
    const samples = channels.length === 1 ? channels[0] : interleaveChannels(channels.map(toFloatIq));
    if (radar !== last?.radar) {
      const { pulsesPerFrame } = radar;
      const replay = {
        ...afterFrontEnd(settings, 'The input'),
        ...settingsOf(radar, channels.length),
        format: formatOf(samples),
        ...(samples instanceof Float32Array && { bits: undefined, justify: undefined }),
        gainImbalanceDb: undefined,
        phaseImbalanceDeg: undefined,
        sync: 'none' as const,
        gates,
        hits: radar.azimuthStepDeg || radar.blocks ? radar.hits : hits,
      };
      file.write({
        kind: 'settings',
        settings: withoutUndefined({
          ...replay,
          pulsesPerFrame: pulsesPerFrame && pulsesPerFrame - (pulsesPerFrame % hits),
        }),
      });
    }
    if (last && gapsBefore.length > 0) {
      const lostPulses = gapsBefore.reduce((sum, gap) => sum + (gap.lostPulses ?? Number.NaN), 0);
      const isCounted = !Number.isNaN(lostPulses) && !radar.pulsesPerFrame;
      file.write({
        kind: 'gap',
        cause: gapsBefore[0].cause,
        resumeSeconds: stamps.timeSeconds[0],
        lostSamples: isCounted ? lostPulses * gates : undefined,
      });
    }
    file.write({ kind: 'bytes', bytes: Buffer.from(bytesOf(samples)), stamps });
    last = dwell;
  };
}

/** The cleaned samples of every dwell, before any clutter filter, as SigMF. */
export async function openCleanedIq(path: string, { feed, settings }: RunInfo): Promise<Output> {
  const file = await SigmfFile.create(path, {
    description: `Cleaned by detector ${settings.detector}`,
    get startTime() {
      return feed.startTime;
    },
  });
  const write = dwellWriter(file, { ...settings, detector: 'none', cancelTones: undefined });
  return {
    needsIq: true,
    write: ({ cleaned }) => cleaned && write(cleaned),
    drained: () => file.drained(),
    finish: (isComplete) => file.commit(isComplete),
    abandon: () => file.discard(),
  };
}

export const CLEANED_SIGMF: OutputFormat = { extensions: [META, DATA], filesOf: sigmfPaths, open: openCleanedIq };
