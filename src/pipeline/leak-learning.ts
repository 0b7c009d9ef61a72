import { InputError } from '../core/errors.js';
import type { StreamEvent } from '../core/events.js';
import { sliceIq, toFloatIq } from '../core/iq.js';
import type { Pulses, Radar } from '../core/signal.js';
import { learnPulse } from './burst/learn.js';
import type { Learning } from './burst/seeker.js';
import type { Emit } from './stage.js';

const LEARNING_PULSES = 16;

/** For samples that are already pulse after pulse: holds the first pulses back until their leak has shown the waveform. */
export class LeakLearning {
  private held: (Pulses | StreamEvent)[] = [];
  private readonly rows: Float32Array[] = [];
  private radar: Radar | undefined;

  constructor(
    private readonly learning: Learning,
    private readonly emit: Emit<Pulses | StreamEvent>,
  ) {}

  take(input: Pulses | StreamEvent): void {
    const { radar, rows } = this;
    if (input.kind !== 'pulses' && this.held.length === 0) this.emit(input);
    else if (input.kind !== 'pulses') this.held.push(input);
    else if (radar) this.emit({ ...input, radar });
    else {
      // The source may reuse its memory.
      this.held.push({ ...input, channels: input.channels.map((iq) => iq.slice()) });
      const gates = input.radar.rangeMetres.length;
      for (let pulse = 0; pulse < input.count && rows.length < LEARNING_PULSES; pulse++)
        rows.push(toFloatIq(sliceIq(input.channels[0], pulse * gates, (pulse + 1) * gates)));
      if (rows.length === LEARNING_PULSES) this.release();
    }
  }

  release(): void {
    if (this.held.length === 0) return;
    const pulse = learnPulse(this.rows, this.learning.samples);
    if (!pulse)
      throw new InputError('No burst stands 12 dB over the other gates, to learn the pulse from. Name the --waveform.');
    this.radar = this.learning.radarWith(pulse);
    for (const input of this.held.splice(0)) this.take(input);
  }
}
