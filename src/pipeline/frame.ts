import type { OperatorFunction } from 'rxjs';
import type { Gap, StreamEvent } from '../core/events.js';
import { joinIq, sliceIq } from '../core/iq.js';
import { checkDwellSize } from '../core/limits.js';
import type { Dwell, Pulses, Radar } from '../core/signal.js';
import { joinStamps, sliceStamps } from '../core/stamps.js';
import { type Emit, operatorOf, type Stage } from './stage.js';

const MOST_GAPS_LISTED = 100;

function slicePulses(pulses: Pulses, first: number, end: number): Pulses {
  const gates = pulses.radar.rangeMetres.length;
  return {
    ...pulses,
    count: end - first,
    channels: pulses.channels.map((iq) => sliceIq(iq, first * gates, end * gates)),
    stamps: sliceStamps(pulses.stamps, first, end),
  };
}

class DwellFramer implements Stage<Pulses | StreamEvent> {
  private radar: Radar | undefined;
  private parts: Pulses[] = [];
  private gathered = 0;
  private pulsesSeen = 0;
  private placeInFrame = 0;
  private index = 0;
  private gapsBefore: Gap[] = [];

  constructor(
    private readonly emit: Emit<Dwell>,
    private readonly hits: number | undefined,
  ) {}

  push(input: Pulses | StreamEvent): void {
    if (input.kind === 'pulses') this.gather(input);
    else if (input.kind === 'gap') {
      this.startAfresh();
      this.placeInFrame = input.lostPulses === undefined ? 0 : this.placeInFrame + input.lostPulses;
      if (this.gapsBefore.length < MOST_GAPS_LISTED) this.gapsBefore.push(input);
    }
  }

  private gather(pulses: Pulses): void {
    const { radar } = pulses;
    const hits = this.hits ?? radar.hits;
    if (radar !== this.radar) {
      checkDwellSize(hits, radar.rangeMetres.length);
      this.radar = radar;
      this.placeInFrame = 0;
      this.startAfresh();
    }
    const frame = radar.pulsesPerFrame ?? Number.POSITIVE_INFINITY;
    for (let first = 0; first < pulses.count; ) {
      this.placeInFrame %= frame;
      if (this.placeInFrame === 0) this.startAfresh();
      const taken = Math.min(pulses.count - first, hits - this.gathered, frame - this.placeInFrame);
      this.parts.push(slicePulses(pulses, first, first + taken));
      first += taken;
      this.gathered += taken;
      this.pulsesSeen += taken;
      this.placeInFrame += taken;
      if (this.gathered === hits) this.emitDwell(radar);
    }
  }

  private startAfresh(): void {
    this.parts = [];
    this.gathered = 0;
  }

  private emitDwell(radar: Radar): void {
    const { parts, gathered: hits, gapsBefore } = this;
    this.startAfresh();
    this.gapsBefore = [];
    this.emit({
      index: this.index++,
      firstPulse: this.pulsesSeen - hits,
      radar,
      hits,
      gates: radar.rangeMetres.length,
      channels: parts[0].channels.map((_, channel) => joinIq(parts.map((part) => part.channels[channel]))),
      stamps: joinStamps(parts.map((part) => part.stamps)),
      gapsBefore,
    });
  }
}

/**
 * Groups pulses into dwells of `hits`, by default as many as the source's settings ask for.
 * No dwell spans a gap, a change of settings or two frames; the pulses before such a break are left over.
 */
export function frameDwells({ hits }: { readonly hits?: number } = {}): OperatorFunction<Pulses | StreamEvent, Dwell> {
  if (hits !== undefined) checkDwellSize(hits, 1);
  return operatorOf((emit) => new DwellFramer(emit, hits));
}
