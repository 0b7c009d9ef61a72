import type { OperatorFunction } from 'rxjs';
import { type Gap, type StreamEvent, warning } from '../core/events.js';
import { IqSupply } from '../core/iq-supply.js';
import type { Pulses, Radar } from '../core/signal.js';
import { Engine } from '../kernels/wasm.js';
import { cautions, slippedUnits } from '../profile/doubts.js';
import { radarOf } from '../profile/radar.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { balancedSamples } from './balance.js';
import type { Samples } from './decode.js';
import { finderOf } from './finder.js';
import type { PulseFinder } from './pulse-cutter.js';
import { SampleClock } from './sample-clock.js';
import { operatorOf } from './stage.js';

const LOSSY = 'Around each "lossy" gap, samples were lost at unknown places. A dwell there may span a loss.';

/** Samples to pulses, by the method that the `sync` setting names. `source` names the input in errors. */
export function findPulses(
  source: string,
  reusesMemory = false,
): OperatorFunction<Samples | StreamEvent, Pulses | StreamEvent> {
  return operatorOf((emit) => {
    const [clock, engine, supply] = [new SampleClock(), new Engine(), new IqSupply(reusesMemory)];
    let current: { settings: ResolvedSettings; radar: Radar; finder: PulseFinder } | undefined;

    const told = new Set<string>();
    const tell = (message: string): void => {
      if (!told.has(message)) emit(warning(message));
      told.add(message);
    };

    function finderFor(settings: ResolvedSettings): PulseFinder {
      if (current?.settings !== settings) {
        current?.finder.end();
        const radar = radarOf(settings, source);
        [...slippedUnits(settings), ...cautions(settings)].forEach(tell);
        current = { settings, radar, finder: finderOf(settings, radar, { source, clock, emit, tell, reusesMemory }) };
      }
      return current.finder;
    }

    function passGap(gap: Gap): void {
      if (gap.cause === 'lossy') tell(LOSSY);
      if (!current) {
        clock.anchor(gap.resumeSeconds ?? 0);
        emit(gap);
        return;
      }
      // A new segment of a recording that starts just when the last one ended is no break.
      const lateness = Math.abs((gap.resumeSeconds ?? Number.NaN) - clock.seconds);
      if (!(gap.cause === 'segment' && lateness < current.radar.prtSeconds / 2)) current.finder.gap(gap);
    }

    return {
      push(input) {
        if (input.kind === 'samples') finderFor(input.settings).push(balancedSamples(input, engine, supply));
        else if (input.kind === 'gap') passGap(input);
        else emit(input);
      },
      end: () => current?.finder.end(),
    };
  });
}
