import { crc32 } from 'node:zlib';
import { crc8, crc16ccitt, crc16modbus, crc16xmodem } from 'crc';
import type { ChecksumType } from './framing.js';

const sum = (bytes: Buffer): number => bytes.reduce((total, byte) => total + byte, 0);

export const CHECKSUMS: Record<ChecksumType, (bytes: Buffer) => number> = {
  crc32: (bytes) => crc32(bytes),
  'crc16-ccitt': (bytes) => crc16ccitt(bytes),
  'crc16-xmodem': (bytes) => crc16xmodem(bytes),
  'crc16-modbus': (bytes) => crc16modbus(bytes),
  crc8: (bytes) => crc8(bytes),
  sum8: (bytes) => sum(bytes) % 2 ** 8,
  sum16: (bytes) => sum(bytes) % 2 ** 16,
  xor8: (bytes) => bytes.reduce((total, byte) => total ^ byte, 0),
};
