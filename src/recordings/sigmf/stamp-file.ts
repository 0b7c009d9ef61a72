// The stamps of a recording: for each pulse, one little-endian double for each name in `pulsepair:stamps`.
import type { StampName, Stamps } from '../../core/stamps.js';
import type { ByteReader } from '../byte-reader.js';

export function encodeStamps(
  stamps: Stamps,
  names: readonly StampName[],
  pulses: number,
  startSeconds: number,
): Buffer {
  const bytes = Buffer.alloc(8 * names.length * pulses);
  names.forEach((name, column) => {
    const origin = name === 'timeSeconds' ? startSeconds : 0;
    for (let pulse = 0; pulse < pulses; pulse++) {
      bytes.writeDoubleLE((stamps[name]?.[pulse] ?? Number.NaN) - origin, 8 * (pulse * names.length + column));
    }
  });
  return bytes;
}

/** Pulses past the end of the file get NaN. */
export async function readStamps(reader: ByteReader, names: readonly StampName[], pulses: number): Promise<Stamps> {
  const bytes = await reader.read(8 * names.length * pulses);
  const column = (index: number): Float64Array =>
    Float64Array.from({ length: pulses }, (_, pulse) => {
      const at = 8 * (pulse * names.length + index);
      return at + 8 <= bytes.length ? bytes.readDoubleLE(at) : Number.NaN;
    });
  return Object.fromEntries(names.map((name, index) => [name, column(index)]));
}
