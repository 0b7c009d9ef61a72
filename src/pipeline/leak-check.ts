import type { StreamEvent } from '../core/events.js';
import { conjugated, powersOf, sliceIq, toFloatIq } from '../core/iq.js';
import type { Pulses } from '../core/signal.js';
import { Correlation } from '../kernels/correlation.js';
import type { Emit } from './stage.js';

/** The highest peak must be this many times higher. Noise and rain give about the same either way. */
const CLEARLY_BETTER = 5;

/** For samples that are already pulse after pulse: tells if the first compresses far better with the sweep reversed. */
export function checkingSense(
  emit: Emit<Pulses | StreamEvent>,
  tell: (message: string) => void,
): Emit<Pulses | StreamEvent> {
  let isChecked = false;
  return (input) => {
    const pulse = input.kind === 'pulses' && !isChecked && input.radar.compression?.pulse;
    if (input.kind === 'pulses' && pulse) {
      isChecked = true;
      const row = toFloatIq(sliceIq(input.channels[0], 0, input.radar.rangeMetres.length));
      const [given, reversed] = [pulse, conjugated(pulse)].map((taps) =>
        powersOf(new Correlation(taps).of(row)).reduce((most, power) => Math.max(most, power), 0),
      );
      if (reversed > CLEARLY_BETTER * given)
        tell('The echoes compress far better with the sweep reversed. Check the sign of --bandwidth, and --swap-iq.');
    }
    emit(input);
  };
}
