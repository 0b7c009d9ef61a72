// From a frame's samples as they are sent, to I, Q, I, Q, … in whole words, with the channels by turns.
import { bitsOf, isRealFormat } from '../../core/sample-format.js';
import type { FrameLayout } from './layout.js';

/** Each value goes to the top of its word. Three bytes hold two of 12 bits, the first in the low or the high ones. */
function unpacked(packed: Buffer, values: number, bits: 12 | 24, isBigEndian: boolean): Buffer {
  const size = bits / 6;
  const words = Buffer.alloc(size * values);
  for (let k = 0; k < values; k++) {
    if (bits === 24) {
      const [from, to] = [3 * k, 4 * k + (isBigEndian ? 0 : 1)];
      for (let byte = 0; byte < 3; byte++) words[to + byte] = packed[from + byte];
    } else if (isBigEndian) words.writeUInt16BE((packed.readUInt16BE((3 * k) >> 1) << (4 * (k % 2))) & 0xfff0, 2 * k);
    else words.writeUInt16LE((packed.readUInt16LE((3 * k) >> 1) << (4 - 4 * (k % 2))) & 0xfff0, 2 * k);
  }
  return words;
}

/** For each value in the usual order, its place among those that are sent. */
function placesOf({ framing, shape, samples, values }: FrameLayout): Uint32Array {
  const { channels } = shape;
  const gates = framing.samples ? samples : shape.gates;
  const parts = isRealFormat(shape.format) ? 1 : 2;
  const [isByChannel, isByPart] = [framing.channelLayout === 'blocks', framing.iqLayout === 'blocks'];
  return new Uint32Array(values).map((_, value) => {
    const inPulse = value % (gates * channels * parts);
    const [gate, channel] = [Math.floor(inPulse / parts / channels), Math.floor(inPulse / parts) % channels];
    const part = framing.iqOrder === 'qi' ? parts - 1 - (value % parts) : value % parts;
    const [first, count, index] = isByChannel
      ? [channel * gates * parts, gates, gate]
      : [0, gates * channels, gate * channels + channel];
    return value - inPulse + first + (isByPart ? part * count + index : index * parts + part);
  });
}

/** No value is changed, only moved. */
export function payloadReader(layout: FrameLayout): (payload: Buffer) => Buffer {
  const {
    framing: { packedBits },
    shape: { format },
    values,
  } = layout;
  const size = bitsOf(format) / 8;
  const places = placesOf(layout);
  const isInOrder = places.every((place, value) => place === value);
  return (payload) => {
    const words = packedBits ? unpacked(payload, values, packedBits, format.endsWith('_be')) : payload;
    if (isInOrder) return words;
    const ordered = Buffer.allocUnsafe(words.length);
    for (let value = 0; value < values; value++)
      for (let byte = 0; byte < size; byte++) ordered[value * size + byte] = words[places[value] * size + byte];
    return ordered;
  };
}
