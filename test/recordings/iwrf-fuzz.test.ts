import { expect, test } from 'vitest';
import { InputError } from '../../src/index.js';
import { IwrfDecoder } from '../../src/recordings/iwrf/decoder.js';
import { Packets } from '../../src/recordings/weather/packets.js';
import { Vandal } from '../support/damage.js';
import { iwrfWriter } from '../support/iwrf.js';
import { times } from '../support/signals.js';

const STREAMS = 10_000;
const PULSES = 6;

const originals = times(10, (k) => {
  const { metadata, pulse } = iwrfWriter(k % 2 ? 'BE' : 'LE');
  const channels = times(1 + (k % 2), () => times(4, (gate) => [gate, 1]));
  const pulses = times(PULSES, (n) => pulse(n, channels, { encoding: 1 + (k >> 1), burstGates: 1 }));
  return Buffer.concat([...metadata(), ...pulses]);
});

function decode(pieces) {
  const packets = new Packets();
  const passed = [];
  packets.listen(({ bytes }) => passed.push(bytes));
  const decoder = new IwrfDecoder('fuzz', packets);
  const items = [...[...pieces].flatMap((piece) => [...decoder.push(piece)]), ...decoder.push()];
  return {
    samples: Buffer.concat(items.flatMap(({ bytes }) => bytes ?? [])),
    pulses: items.flatMap(({ stamps }) => [...(stamps?.packet ?? [])]).length,
    passed: Buffer.concat(passed),
  };
}

test(`${STREAMS} damaged IWRF streams lose no byte, and only the pulses at the damage`, () => {
  const vandal = new Vandal(7);
  let [whole, recovered] = [0, 0];
  for (let stream = 0; stream < STREAMS; stream++) {
    const original = originals[stream % originals.length];
    const damaged = vandal.damage(original);
    try {
      const { samples, pulses, passed } = decode(vandal.pieces(damaged));
      expect(passed.equals(damaged)).toBe(true);
      expect(samples.length).toBeLessThan(2 * original.length);
      if (damaged.length < original.length - 24) continue;
      whole++;
      recovered += Number(pulses >= PULSES - 2);
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes('fuzz'))) throw error;
    }
  }
  // The format has no checksum, so damage to a radar id can disown the pulses that follow.
  expect(recovered / whole).toBeGreaterThan(0.98);
});

test('where a stream is cut into reads makes no difference', () => {
  const vandal = new Vandal(8);
  for (const original of originals) {
    const expected = decode([original]);
    expect(expected.pulses).toBe(PULSES);
    for (let trial = 0; trial < 20; trial++) expect(decode(vandal.pieces(original)).samples).toEqual(expected.samples);
  }
});
