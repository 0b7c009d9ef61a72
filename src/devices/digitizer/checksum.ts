import { crc32 } from 'node:zlib';
import { crc8, crc16ccitt, crc16modbus, crc16xmodem } from 'crc';
import { createModel } from 'js-crc';
import { CHECKSUM_BYTES, type Checksum, type ChecksumType } from './framing.js';

const sum = (bytes: Buffer): number => bytes.reduce((total, byte) => total + byte, 0);

type CrcParameters = Omit<Extract<Checksum, { type: 'crc' }>, 'type' | 'from'>;

function crcOf({ width, polynomial, initial, reflectIn, reflectOut = reflectIn, xorOut, wordBytes }: CrcParameters) {
  const model = createModel({
    width,
    poly: polynomial,
    init: initial,
    refin: reflectIn,
    refout: reflectOut,
    xorout: xorOut,
  });
  return (bytes: Buffer): number => {
    // A last word that is not full is filled with zeros.
    const words = Buffer.concat([bytes], wordBytes * Math.ceil(bytes.length / wordBytes));
    return Number.parseInt(model(wordBytes === 1 ? words : wordBytes === 2 ? words.swap16() : words.swap32()), 16);
  };
}

export const CHECKSUMS: Record<ChecksumType, (bytes: Buffer) => number> = {
  crc32: (bytes) => crc32(bytes),
  'crc32-stm32': crcOf({
    width: 32,
    polynomial: 0x04c11db7,
    initial: 0xffffffff,
    reflectIn: false,
    xorOut: 0,
    wordBytes: 4,
  }),
  'crc16-ccitt': (bytes) => crc16ccitt(bytes),
  'crc16-xmodem': (bytes) => crc16xmodem(bytes),
  'crc16-modbus': (bytes) => crc16modbus(bytes),
  crc8: (bytes) => crc8(bytes),
  sum8: (bytes) => sum(bytes) % 2 ** 8,
  sum16: (bytes) => sum(bytes) % 2 ** 16,
  xor8: (bytes) => bytes.reduce((total, byte) => total ^ byte, 0),
};

export const checksumFor = (checksum: Checksum): ((bytes: Buffer) => number) =>
  checksum.type === 'crc' ? crcOf(checksum) : CHECKSUMS[checksum.type];

export const checksumBytesOf = (checksum: Checksum | undefined): number =>
  checksum ? (checksum.type === 'crc' ? checksum.width / 8 : CHECKSUM_BYTES[checksum.type]) : 0;
