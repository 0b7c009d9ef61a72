import { isDeepStrictEqual } from 'node:util';
import { type Gap, warning } from '../../core/events.js';
import type { SampleFormat } from '../../core/sample-format.js';
import type { FeedItem, OwnSettings } from '../../profile/feed.js';
import { overlay } from '../../profile/resolve.js';
import { type Capture, type Metadata, parseDatetime } from './metadata.js';

/** One capture of a recording. */
export interface Segment {
  readonly own: OwnSettings;
  /** What comes between the last segment's samples and this one's. */
  readonly before: readonly FeedItem[];
  readonly headerBytes: number;
  /** Infinite for the last segment, which runs to the end of the file. */
  readonly samples: number;
}

function ownSettings({ global }: Metadata, capture: Capture, format: SampleFormat, frequencyHz?: number): OwnSettings {
  const prf = global['radar:prf'];
  const [longitudeDeg, latitudeDeg, altitudeMetres] =
    (capture['core:geolocation'] ?? global['core:geolocation'])?.coordinates ?? [];
  const stated = overlay(
    {
      sampleRateHz: global['core:sample_rate'],
      prtSeconds: prf && 1 / prf,
      bits: /32/.test(format) ? global['sdrangel:rx_bits'] : undefined,
    },
    capture['pulsepair:settings'] ?? global['pulsepair:settings'] ?? {},
    // Zero or less is how some recorders say "baseband, carrier unknown".
    {
      longitudeDeg,
      latitudeDeg,
      altitudeMetres,
      frequencyHz: frequencyHz && frequencyHz > 0 ? frequencyHz : undefined,
    },
  );
  const gates = global['pulsepair:stamps'] && stated.gates;
  // Samples that we have moved to the top of their words must not be moved again, whatever a profile says.
  const { justify } = stated;
  return { fixed: { format, channels: global['core:num_channels'] ?? 1, gates, justify }, stated };
}

/** `lostSamples` is how much further the global index has moved than the file. */
function gapBefore(capture: Capture, lostSamples: number | undefined, startTime: number | undefined): Gap | undefined {
  const noted = capture['pulsepair:gap'];
  const isCounted = lostSamples !== undefined && lostSamples >= 0;
  if (noted)
    return {
      kind: 'gap',
      cause: noted.cause,
      resumeSeconds: noted.resumeSeconds,
      lostSamples: isCounted ? lostSamples : undefined,
    };
  if (isCounted) return lostSamples > 0 ? { kind: 'gap', cause: 'lost', lostSamples } : undefined;
  const time = parseDatetime(capture['core:datetime']);
  if (time === undefined && lostSamples === undefined) return undefined;
  return {
    kind: 'gap',
    cause: 'segment',
    resumeSeconds: time === undefined || startTime === undefined ? undefined : time - startTime,
  };
}

export function segmentsOf(metadata: Metadata, format: SampleFormat, name: string): Segment[] {
  const captures = metadata.captures.length > 0 ? metadata.captures : [{ 'core:sample_start': 0 }];
  // The standard is unclear on whether starts include core:offset. If none is below it, they do.
  const offset = metadata.global['core:offset'] ?? 0;
  const origin = captures[0]['core:sample_start'] >= offset ? offset : 0;
  const startTime = parseDatetime(captures[0]['core:datetime']);
  const segments: Segment[] = [];
  let frequencyHz: number | undefined;
  let indexLead = 0;

  captures.forEach((capture, k) => {
    const start = k === 0 ? origin : capture['core:sample_start'];
    const before: FeedItem[] = [];
    if (frequencyHz && capture['core:frequency'] === undefined) {
      before.push(warning(`${name}: a capture has no core:frequency, so the one before it is taken to hold.`));
    }
    frequencyHz = capture['core:frequency'] ?? frequencyHz;
    const own = ownSettings(metadata, capture, format, frequencyHz);

    const globalIndex = capture['core:global_index'];
    const lead = globalIndex === undefined ? undefined : globalIndex - capture['core:sample_start'];
    if (k > 0) {
      const gap = gapBefore(capture, lead === undefined ? undefined : lead - indexLead, startTime);
      if (gap) before.push(gap);
      if (!isDeepStrictEqual(own, segments[k - 1].own)) before.push({ kind: 'retune', ...own });
    }
    indexLead = lead ?? indexLead;
    const end = captures[k + 1]?.['core:sample_start'] ?? Number.POSITIVE_INFINITY;
    segments.push({ own, before, headerBytes: capture['core:header_bytes'] ?? 0, samples: end - start });
  });
  return segments;
}
