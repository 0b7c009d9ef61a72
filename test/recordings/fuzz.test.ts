import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { InputError } from '../../src/index.js';
import { parseJson } from '../../src/profile/json-file.js';
import { ByteReader } from '../../src/recordings/byte-reader.js';
import { sigmfFeed } from '../../src/recordings/sigmf/read.js';
import { openWav } from '../../src/recordings/wav.js';
import { Vandal } from '../support/damage.js';

const STREAMS = 10_000;
const readerOf = (bytes) => ByteReader.ofStream('fuzz', Readable.from([bytes]));

const wav = Buffer.concat([
  Buffer.from('524946465c00000057415645666d7420100000000100020080bb000000ee020004001000', 'hex'),
  Buffer.from('LIST\x04\0\0\0INFOdata\x10\0\0\0abcdefghijklmnopdata\x0c\0\0\0abcdefghijkl', 'latin1'),
]);
const metadata = Buffer.from(
  JSON.stringify({
    global: { 'core:datatype': 'ci8', 'pulsepair:settings': { gates: 2 }, 'pulsepair:stamps': ['sweep'] },
    captures: [
      { 'core:sample_start': 0 },
      { 'core:sample_start': 10, 'core:global_index': 20, 'core:header_bytes': 2 },
    ],
  }),
);

test.each([
  ['WAV', wav, (bytes) => openWav(readerOf(bytes))],
  ['SigMF', metadata, (bytes) => sigmfFeed('fuzz', 'fuzz', parseJson(bytes, 'fuzz'), () => readerOf(Buffer.alloc(64)))],
])(`${STREAMS} damaged %s files are read within their size, or refused by name`, async (_, original, open) => {
  const vandal = new Vandal(6);
  let refusals = 0;
  for (let stream = 0; stream < STREAMS; stream++) {
    try {
      let bytes = 0;
      for await (const item of (await open(vandal.damage(original))).items) bytes += item.bytes?.length ?? 0;
      expect(bytes).toBeLessThan(2 * original.length);
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes('fuzz'))) throw error;
      refusals++;
    }
  }
  expect(refusals).toBeGreaterThan(0);
  expect(refusals).toBeLessThan(STREAMS);
});
