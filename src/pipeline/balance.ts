// Takes a measured imbalance of I and Q out of the first channel.
import { type Iq, toFloatIq } from '../core/iq.js';
import { amplitudeRatio, radians } from '../core/physics.js';
import { isRealFormat } from '../core/sample-format.js';
import type { Engine } from '../kernels/wasm.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { clippedInAnyType } from './clipping.js';
import type { Samples } from './decode.js';

/** From Q′ = g·(Q·cos φ + I·sin φ). With no imbalance, the samples themselves. */
export function balanced(iq: Iq, { gainImbalanceDb = 0, phaseImbalanceDeg = 0, format }: ResolvedSettings): Iq {
  if ((!gainImbalanceDb && !phaseImbalanceDeg) || isRealFormat(format)) return iq;
  const floats = toFloatIq(iq);
  const [fromQ, fromI] = [
    1 / (amplitudeRatio(gainImbalanceDb) * Math.cos(radians(phaseImbalanceDeg))),
    Math.tan(radians(phaseImbalanceDeg)),
  ];
  for (let k = 0; k < floats.length; k += 2) floats[k + 1] = fromQ * floats[k + 1] - fromI * floats[k];
  return floats;
}

export function balancedSamples(samples: Samples, engine: Engine): Samples {
  const { channels, settings } = samples;
  const first = balanced(channels[0], settings);
  if (first === channels[0]) return samples;
  return {
    ...samples,
    channels: [first, ...channels.slice(1).map(toFloatIq)],
    clipped: clippedInAnyType(engine, channels, settings.format),
  };
}
