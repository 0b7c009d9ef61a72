// A scene whose radar sends a long pulse.
import { InputError } from '../core/errors.js';
import type { Settings } from '../profile/settings.js';
import { rangeRateOf, sentPulseOf, waveformOf } from '../profile/waveform.js';
import { withPulseRead } from '../sources/pulse-file.js';

interface Sending {
  readonly radar: Settings & { readonly prtSeconds: number; readonly gates: number };
  readonly stream?: { readonly sampleRateHz: number };
}

/** Reads the file of the scene's pulse, if it names one. */
export const withScenePulse = async <Scene extends Sending>(scene: Scene): Promise<Scene> => ({
  ...scene,
  radar: await withPulseRead(scene.radar, rangeRateOf(scene.radar)),
});

export function pulseOfScene({ radar, stream }: Sending, name = 'The scene'): Float32Array | undefined {
  if (waveformOf(radar) === 'burst')
    throw new InputError(`${name} cannot send the waveform "burst", which only a receiver can learn.`);
  const pulse = sentPulseOf({ ...radar, sampleRateHz: stream?.sampleRateHz }, name);
  const room = stream ? 0.99 * stream.sampleRateHz * radar.prtSeconds : Number.POSITIVE_INFINITY;
  if (pulse && radar.gates + pulse.length / 2 > room)
    throw new InputError(
      `${name}: ${radar.gates} gates and a pulse of ${pulse.length / 2} samples do not fit in the PRT.`,
    );
  return pulse;
}

/** Adds the echo of `pulse` from each gate of `scatterers` to a row. */
export function addLongEchoes(row: Float32Array, scatterers: Float32Array, pulse: Float32Array): void {
  for (let at = 0; at < scatterers.length; at += 2) {
    const [i, q] = [scatterers[at], scatterers[at + 1]];
    const length = i || q ? Math.min(pulse.length, row.length - at) : 0;
    for (let k = 0; k < length; k += 2) {
      row[at + k] += i * pulse[k] - q * pulse[k + 1];
      row[at + k + 1] += i * pulse[k + 1] + q * pulse[k];
    }
  }
}
