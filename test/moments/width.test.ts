import { expect, test } from 'vitest';
import { groundDwell } from '../support/ground.js';
import { rayOf } from '../support/processor.js';
import { rms } from '../support/signals.js';

const errorOf = ({ widthMps }, truthMps) => rms(widthMps.map((width) => width - truthMps));

test.each([
  ['one channel', {}],
  ['two channels', { channels: 2 }],
  ['a tenth of the hits left out', { spoiled: 0.1 }],
  ['unknown noise', { radar: { noiseDb: undefined } }],
])('the hybrid width of weak, narrow rain is better than the classic one, with %s', (_, scene) => {
  const dwell = groundDwell({ rain: { powerDb: 6, velocityMps: 5, widthMps: 0.7 }, ...scene });
  const [classic, hybrid] = ['classic', 'hybrid'].map((width) => errorOf(rayOf(dwell, { width }), 0.7));
  expect(hybrid).toBeLessThan(0.8 * classic);
});

test('with a tenth of the hits left out, the width of strong rain is as good as with all of them', () => {
  const scene = { hits: 32, gates: 500, rain: { powerDb: 30, velocityMps: 5, widthMps: 1 } };
  const [whole, spoiled] = [0, 0.1].map((share) => errorOf(rayOf(groundDwell({ ...scene, spoiled: share })), 1));
  expect(spoiled).toBeLessThan(1.1 * whole);
});
