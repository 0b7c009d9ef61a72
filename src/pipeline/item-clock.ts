import type { SampleBytes } from '../core/feed.js';
import { sliceStamps } from '../core/stamps.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { bytesPerInstant } from './decode.js';
import { SampleClock } from './sample-clock.js';

/** Follows a source's items, to tell the time and where they may be cut. */
export class ItemClock {
  private readonly clock = new SampleClock();
  /** The last place known to be the start of a pulse and of a frame. */
  private alignedPosition = 0;

  constructor(public settings: ResolvedSettings) {
    this.clock.retune(settings);
  }

  /** The time at the end of the items so far; NaN where the settings give no rate. */
  get seconds(): number {
    return this.clock.seconds;
  }

  samplesIn({ bytes }: SampleBytes): number {
    return bytes.length / bytesPerInstant(this.settings);
  }

  /** Rounds a count of coming samples, so that it ends where a pulse does, and a frame. */
  toBoundary(samples: number, round: (value: number) => number): number {
    const { sync, gates = 1, pulsesPerFrame = 1 } = this.settings;
    const unit = sync === 'none' ? gates * pulsesPerFrame : 1;
    const past = this.clock.position - this.alignedPosition;
    return Math.max(0, unit * round((past + samples) / unit) - past);
  }

  /** The first `samples` of an item, and the rest. An item with stamps must be cut between pulses. */
  split(item: SampleBytes, samples: number): [SampleBytes, SampleBytes] {
    const at = Math.round(samples * bytesPerInstant(this.settings));
    const pulses = samples / (this.settings.gates ?? 1);
    const { bytes, stamps } = item;
    return [
      { kind: 'bytes', bytes: bytes.subarray(0, at), stamps: stamps && sliceStamps(stamps, 0, pulses) },
      {
        kind: 'bytes',
        bytes: bytes.subarray(at),
        stamps: stamps && sliceStamps(stamps, pulses, Number.POSITIVE_INFINITY),
      },
    ];
  }

  follow(item: SourceItem): void {
    const { clock } = this;
    if (item.kind === 'gap') {
      clock.skip(item);
      if (item.lostSamples === undefined) this.alignedPosition = clock.position;
    } else if (item.kind === 'settings') {
      this.settings = item.settings;
      this.alignedPosition = clock.position;
      clock.retune(item.settings);
    } else if (item.kind === 'bytes') {
      item.stamps?.timeSeconds?.forEach((seconds, pulse) => {
        if (!Number.isNaN(seconds)) clock.anchor(seconds, clock.position + pulse * (this.settings.gates ?? 1));
      });
      clock.position += this.samplesIn(item);
    }
  }
}
