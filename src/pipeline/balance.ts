// Takes a measured imbalance of I and Q out of the first channel.
import type { Iq } from '../core/iq.js';
import { IqSupply } from '../core/iq-supply.js';
import { amplitudeRatio, radians } from '../core/physics.js';
import { isRealFormat } from '../core/sample-format.js';
import { copyAsFloats, mixIntoQ } from '../kernels/stream.js';
import { Engine } from '../kernels/wasm.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { clippedInAnyType } from './clipping.js';
import type { Samples } from './decode.js';

/** With no imbalance, the channels themselves. Otherwise floats, the first of them put right by Q′ = g·(Q·cos φ + I·sin φ). */
export function balanced(
  channels: readonly Iq[],
  settings: ResolvedSettings,
  engine = new Engine(),
  supply = new IqSupply(),
): readonly Iq[] {
  const { gainImbalanceDb = 0, phaseImbalanceDeg = 0, format } = settings;
  if ((!gainImbalanceDb && !phaseImbalanceDeg) || isRealFormat(format)) return channels;
  const floats = channels.map((iq, channel) => {
    const copy = supply.take(channel, new Float32Array(), iq.length / 2);
    copyAsFloats(engine, iq, copy);
    return copy;
  });
  const phase = radians(phaseImbalanceDeg);
  mixIntoQ(engine, floats[0], 1 / (amplitudeRatio(gainImbalanceDb) * Math.cos(phase)), Math.tan(phase));
  return floats;
}

export function balancedSamples(samples: Samples, engine: Engine, supply: IqSupply): Samples {
  const { channels: given, settings } = samples;
  const channels = balanced(given, settings, engine, supply);
  return channels === given
    ? samples
    : { ...samples, channels, clipped: clippedInAnyType(engine, given, settings.format) };
}
