import { amplitudeRatio, SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import { addPhasor, type Random } from './random.js';
import type { Interferer, Scene } from './scene.js';

/** Adds interference to the gates of one pulse, and marks them. */
export type Spoil = (
  iq: Float32Array,
  vertical: Float32Array | undefined,
  spoiled: Uint8Array,
  hit: number,
  pulseSeconds: number,
) => void;

export function spoilerOf(interferer: Interferer, radar: Scene['radar'], random: Random): Spoil {
  const { hits, share, prtSeconds, pulseWidthSeconds = 0 } = interferer;
  const [first, last] = interferer.gates ?? [0, radar.gates - 1];
  const amplitude = amplitudeRatio(interferer.powerDb);
  const gateSeconds = (2 * radar.gateSpacingMetres) / SPEED_OF_LIGHT_MPS;
  const headStartSeconds = random.uniform() * (prtSeconds ?? 0);
  let phase = random.phase();
  let lastEmission = Number.NaN;

  /** A number that is the same throughout one of its pulses, or undefined between them. */
  function emissionAt(hit: number, pulseSeconds: number, seconds: number): number | undefined {
    if (hits) return hits.includes(hit) ? pulseSeconds : undefined;
    if (!prtSeconds) return random.uniform() < (share ?? 0) ? seconds : undefined;
    const own = seconds + headStartSeconds;
    return own % prtSeconds < pulseWidthSeconds ? Math.floor(own / prtSeconds) : undefined;
  }

  return (iq, vertical, spoiled, hit, pulseSeconds) => {
    for (let gate = first; gate <= last; gate++) {
      const seconds = pulseSeconds + gate * gateSeconds;
      const emission = emissionAt(hit, pulseSeconds, seconds);
      if (emission === undefined) continue;
      if (interferer.phase === 'random' && emission !== lastEmission) phase = random.phase();
      lastEmission = emission;
      const turned = phase + 2 * Math.PI * interferer.frequencyOffsetHz * seconds;
      addPhasor(iq, 2 * gate, amplitude, turned);
      if (vertical) addPhasor(vertical, 2 * gate, amplitude * amplitudeRatio(interferer.verticalDb), turned);
      spoiled[gate] = 1;
    }
  };
}
