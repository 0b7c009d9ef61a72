import { crc32 } from 'node:zlib';
import { InputError } from '../core/errors.js';
import type { RecordingFormat } from './format.js';
import { openRaw } from './raw.js';

const HEADER_BYTES = 32;
const CHECKED_BYTES = 28;

/** SDRangel's recordings. The header has no signature, but ends with a checksum of itself. */
export const SDRIQ_FORMAT: RecordingFormat = {
  name: 'an SDRangel recording',
  extension: '.sdriq',
  recognises: (head) =>
    head.length >= HEADER_BYTES &&
    crc32(head.subarray(0, CHECKED_BYTES)) === head.readUInt32LE(CHECKED_BYTES) &&
    head.readUInt32LE(20) <= 32,
  async open(reader) {
    const header = await reader.read(HEADER_BYTES);
    const bits = header.readUInt32LE(20);
    if (bits !== 16 && bits !== 24) throw new InputError(`${reader.name} has samples of ${bits} bits, not 16 or 24.`);
    const stamp = Number(header.readBigUInt64LE(12));
    return {
      ...openRaw(reader),
      description: `SDRangel, ${bits}-bit`,
      fixed: { format: bits === 16 ? 'ci16_le' : 'ci32_le', channels: 1 },
      stated: {
        bits: bits === 24 ? bits : undefined,
        sampleRateHz: header.readUInt32LE(0) || undefined,
        frequencyHz: Number(header.readBigUInt64LE(4)) || undefined,
      },
      // Older versions count seconds, and newer ones milliseconds.
      startTime: (stamp > 1e11 ? stamp / 1000 : stamp) % 1e11 || undefined,
      sampleBytes: reader.size && reader.size - HEADER_BYTES,
    };
  },
};
