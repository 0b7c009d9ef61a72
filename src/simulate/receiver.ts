// What the receiver itself does to a scene.
import { amplitudeRatio, powerRatio } from '../core/physics.js';
import type { Random } from './random.js';
import type { Scene } from './scene.js';

/**
 * Adds one channel's noise to a pulse. Oversampled n times, each sample is the sum of the last n independent values,
 * as after a filter matched to a pulse n gates long. Gates k apart then have a correlation of 1 − k/n.
 */
export function noiseOf({ noiseDb, noiseOversampling = 1, stream }: Scene, random: Random): (iq: Float32Array) => void {
  const power = powerRatio(noiseDb) / noiseOversampling;
  const recent = new Float64Array(2 * noiseOversampling);
  let drawn = 0;
  const draw = (): void => {
    const slot = 2 * (drawn++ % noiseOversampling);
    recent[slot] = recent[slot + 1] = 0;
    random.addNoise(recent, slot, power);
  };
  return (iq) => {
    // Only in a stream does one pulse's first gate follow on from the last of the pulse before.
    if (!stream || drawn === 0) for (let k = 1; k < noiseOversampling; k++) draw();
    for (let at = 0; at < iq.length; at += 2) {
      draw();
      for (let k = 0; k < recent.length; k++) iq[at + (k % 2)] += recent[k];
    }
  };
}

/** The gain in amplitude that blanking gives the echoes alone, or all that is received, on one hit. */
export const blankingGain = ({ blanking }: Scene, of: 'echo' | 'all', hit: number): number =>
  blanking?.of === of && blanking.hits.includes(hit) ? amplitudeRatio(-blanking.depthDb) : 1;
