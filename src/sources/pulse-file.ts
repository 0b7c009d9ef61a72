import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../core/errors.js';
import { toFloatIq } from '../core/iq.js';
import { LIMITS } from '../core/limits.js';
import { formatQuantity } from '../core/quantity.js';
import { bytesPerSample, decodeIq, isRealFormat } from '../core/sample-format.js';
import type { Settings } from '../profile/settings.js';
import { settingsForPulse, waveformOf } from '../profile/waveform.js';
import { openRecording } from '../recordings/open.js';
import { META, stemOf } from '../recordings/sigmf/metadata.js';

async function readPulse(path: string): Promise<{ iq: Float32Array; sampleRateHz?: number }> {
  if (!existsSync(path) && !existsSync(stemOf(path) + META))
    throw new InputError(`The waveform "${path}" is no file, and none of none, lfm, barker13 and burst.`);
  const feed = await openRecording(path);
  try {
    const { format = 'cf32_le', channels = 1, sampleRateHz } = { ...feed.stated, ...feed.fixed };
    if (channels > 1 || isRealFormat(format))
      throw new InputError(`${path} must hold one channel of complex samples, to be a waveform.`);
    const size = bytesPerSample(format);
    const pieces: Uint8Array[] = [];
    let length = 0;
    for await (const item of feed.items) {
      if (item.kind === 'bytes') length += pieces[pieces.push(item.bytes) - 1].length;
      if (length > size * LIMITS.storedPulseSamples)
        throw new InputError(`${path} holds over ${LIMITS.storedPulseSamples} samples. A waveform is one pulse.`);
    }
    if (length % size > 0) throw new InputError(`${path} is not a whole number of ${format} samples.`);
    return { iq: toFloatIq(decodeIq(Buffer.concat(pieces), format)), sampleRateHz };
  } finally {
    await feed.close();
  }
}

/** Puts the samples in place of a waveform's path. `rateHz` is that of the samples in which the pulse will be sought. */
export async function withPulseRead<Given extends Settings>(
  settings: Given,
  rateHz: number | undefined,
): Promise<Given> {
  const { waveform } = settings;
  if (waveform === undefined || waveformOf(settings)) return settings;
  const { iq, sampleRateHz } = await readPulse(waveform);
  if (sampleRateHz && rateHz && Math.abs(sampleRateHz / rateHz - 1) > 1e-4)
    throw new InputError(
      `${waveform} is sampled at ${formatQuantity(sampleRateHz, 'S/s')}, and the receiver at ${formatQuantity(rateHz, 'S/s')}. Save the pulse at the receiver's rate.`,
    );
  return { ...settings, ...settingsForPulse(iq) };
}

/** A waveform that a JSON file names lies relative to that file. */
export const withPulseBeside = <Given extends Settings>(jsonPath: string, settings: Given): Given =>
  waveformOf(settings) ? settings : { ...settings, waveform: resolve(dirname(jsonPath), settings.waveform ?? '') };
