import { InputError } from '../../core/errors.js';
import type { Feed } from '../../profile/feed.js';
import type { ByteReader } from '../byte-reader.js';
import { openTimeSeries } from '../weather/file.js';
import { Packets } from '../weather/packets.js';
import { IwrfDecoder, radarIdOf } from './decoder.js';

export function openIwrf(reader: ByteReader, entry?: string): Promise<Feed> {
  const packets = new Packets('IWRF');
  const noPulses = new InputError(
    `${reader.name} has no IWRF pulses${entry ? ` of radar ${entry}` : ''}. It may be damaged, or hold only moments.`,
  );
  return openTimeSeries(reader, new IwrfDecoder(reader.name, packets, radarIdOf(entry)), packets, noPulses);
}
