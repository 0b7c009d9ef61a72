import { readFileSync } from 'node:fs';
import { Subject } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { robust } from '../../src/interference/robust.js';
import { countClipped } from '../../src/kernels/clipping.js';
import { Engine } from '../../src/kernels/wasm.js';
import { toDwells } from '../../src/pipeline/chain.js';
import { Processor } from '../../src/pipeline/processor.js';
import { Tally } from '../../src/pipeline/tally.js';
import { DEFAULT_SETTINGS } from '../../src/profile/settings.js';
import { loadScene } from '../../src/simulate/presets.js';
import { writeScene } from '../../src/simulate/write-scene.js';
import { scratchFolder } from '../support/files.js';
import { dwellOfIq, sceneDwells, times } from '../support/signals.js';

const file = scratchFolder();
const RADAR = { ...DEFAULT_SETTINGS, frequencyHz: 5.3e9, prtSeconds: 1e-3, hits: 8 };

/** Sends the bytes in pieces, all through one piece of memory, and returns what `see` makes of each dwell at once. */
function seenIn(settings, bytes, pieceBytes, reusesMemory, see) {
  const [items, memory, seen] = [new Subject(), new Uint8Array(pieceBytes), []];
  items.pipe(toDwells('test', new Tally(), () => {}, reusesMemory)).subscribe((dwell) => seen.push(see(dwell)));
  items.next({ kind: 'settings', settings });
  for (let at = 0; at + pieceBytes <= bytes.length; at += pieceBytes) {
    memory.set(bytes.subarray(at, at + pieceBytes));
    items.next({ kind: 'bytes', bytes: memory });
  }
  items.complete();
  return seen;
}

test('a block of dual PRF keeps its samples for as long as it is a partner', () => {
  const settings = {
    ...RADAR,
    format: 'ci8',
    gates: 4,
    gateSpacingMetres: 60,
    secondPrtSeconds: 1.5e-3,
    prtMode: 'dual',
  };
  const blockNumbers = Uint8Array.from(times(4 * 64, (k) => k >> 6));
  const seen = seenIn(settings, blockNumbers, 64, false, ({ channels, partner }) => [
    channels[0][0],
    partner.channels[0][0],
  ]);
  expect(seen).toEqual([
    [0, 1],
    [1, 0],
    [2, 1],
    [3, 2],
  ]);
});

test.each([
  ['two channels', { channels: 2, gates: 100, gateSpacingMetres: 60 }],
  ['burst sync', { sync: 'burst', sampleRateHz: 1e6, gates: 100 }],
  [
    'a decimated chirp',
    {
      sync: 'burst',
      sampleRateHz: 1e6,
      gates: 100,
      decimation: 2,
      waveform: 'lfm',
      bandwidthHz: 2e5,
      pulseWidthSeconds: 1e-4,
    },
  ],
])('%s gives the same dwells in memory that is used again', async (name, given) => {
  const { waveform, bandwidthHz, pulseWidthSeconds } = given;
  const radar = { gates: 300, hits: 8, format: 'ci16_le', waveform, bandwidthHz, pulseWidthSeconds };
  await writeScene(loadScene({ version: 1, dwells: 6, radar, stream: { sampleRateHz: 1e6 } }), file(name));
  const bytes = readFileSync(`${file(name)}.sigmf-data`);
  const [fresh, reused] = [false, true].map((reusesMemory) =>
    seenIn({ ...RADAR, format: 'ci16_le', ...given }, bytes, 1000, reusesMemory, ({ channels }) => ({
      text: channels.join(),
      memory: channels[0].buffer,
    })),
  );
  expect(reused.map(({ text }) => text)).toEqual(fresh.map(({ text }) => text));
  expect(new Set(fresh.map(({ memory }) => memory)).size).toBeGreaterThan(4);
  expect(new Set(reused.map(({ memory }) => memory)).size).toBe(1);
});

test.each([
  ['dual PRF', { secondPrtSeconds: 1.5e-3, prtMode: 'dual' }],
  ['batch mode', { secondPrtSeconds: 3e-3, prtMode: 'batch', longHits: 6 }],
  ['alternating H and V', { polarisation: 'alternating' }],
])(
  '%s gives the rays of a processor that has seen no other dwell, and leaves kept samples alone',
  async (name, given) => {
    const radar = { gates: 40, hits: 24, format: 'ci16_le', gateSpacingMetres: 60, ...given };
    const interferers = [{ powerDb: -10, share: 0.05 }];
    const rain = [{ gates: [0, 29], powerDb: -35, velocityMps: 5, widthMps: 2 }];
    await writeScene(loadScene({ version: 1, dwells: 8, radar, rain, interferers }), file(name));
    const dwells = seenIn(
      { ...RADAR, ...radar },
      readFileSync(`${file(name)}.sigmf-data`),
      160,
      false,
      (dwell) => dwell,
    );
    const [processor, detector, options] = [new Processor(), robust(), {}];
    const results = dwells.map((dwell, k) => processor.process(dwell, detector, options, k % 3 === 2));
    expect(results.length).toBeGreaterThan(6);
    for (const [k, { ray, cleaned }] of results.entries()) {
      const alone = new Processor().process(dwells[k], detector, options, true);
      expect(ray).toEqual(alone.ray);
      expect(cleaned).toEqual(k % 3 === 2 ? alone.cleaned : undefined);
    }
  },
);

describe("samples in a processor's inlet", () => {
  const samplesOf = (Type, length, top) =>
    Type.from({ length }, (_, k) =>
      k % 997 === 5 || k === length - 1 ? top : (((k * 7919) % 251) - 125) * (top / 127),
    );

  function lent(processor, iq, offset = 0) {
    const { buffer, byteOffset } = processor.lendInlet();
    const held = new iq.constructor(buffer, byteOffset + offset, iq.length);
    held.set(iq);
    return held;
  }

  test.each([
    [Int8Array, 127],
    [Int16Array, 32_767],
    [Float32Array, 1],
  ])('give the rays and the clipping of %o anywhere else', (Type, top) => {
    const [processor, iq] = [new Processor(), samplesOf(Type, 2 * 9 * 203, top)];
    const expected = processor.measure(dwellOfIq(iq, 9));
    processor.lendInlet().fill(127); // What lies after the dwell is clipped, and must not count.
    const held = lent(processor, iq, 12);
    expect(processor.measure(dwellOfIq(held, 9))).toEqual(expected);
    expect(countClipped(new Engine(), held)).toBe(5);
  });

  test('outlast any number of dwells of other shapes', () => {
    const [processor, iq] = [new Processor(), samplesOf(Int16Array, 2 * 8 * 50, 1000)];
    const expected = processor.measure(dwellOfIq(iq, 8));
    const held = lent(processor, iq);
    for (let hits = 10; hits < 20; hits++) processor.measure(dwellOfIq(new Int16Array(2 * hits * 2000), hits));
    expect(processor.measure(dwellOfIq(held, 8))).toEqual(expected);
  });
});

describe('the lags that the screen has summed', () => {
  const [dwell] = sceneDwells({
    version: 1,
    dwells: 1,
    radar: { gates: 400, hits: 32 },
    rain: [{ gates: [0, 299], powerDb: -35, velocityMps: 8, widthMps: 4 }],
    interferers: [{ powerDb: -10, share: 0.002 }],
  });
  function differingGates(given, detector, options) {
    const processor = new Processor();
    const { ray } = processor.process(given, detector, options);
    const inTwoSteps = processor.measure(processor.clean(given, detector), options);
    const fields = ['powerDb', 'velocityMps', 'widthMps', 'sqi'];
    return ray.sqi.filter((_, gate) => fields.some((name) => !Object.is(ray[name][gate], inTwoSteps[name][gate])))
      .length;
  }

  test.each([
    ['as they are', dwell, {}],
    [
      'with spikes in V alone',
      { ...dwell, channels: [dwell.channels[0], dwell.channels[0].map((value, k) => (k % 1013 ? value : 0.9))] },
      {},
    ],
    ['with a filter', dwell, { clutter: 'mean' }],
    [
      'with an unusable hit',
      { ...dwell, stamps: { ...dwell.stamps, unusable: Float64Array.from(times(32, (hit) => Number(hit === 9))) } },
      {},
    ],
  ])('give the ray of the cleaned samples %s', (_, given, options) => {
    expect(differingGates(given, robust(), options)).toBe(0);
  });

  test('are not used after a detector that goes on from robust', () => {
    const inner = robust();
    const detector = {
      ...inner,
      clean(block) {
        inner.clean(block);
        block.weights.fill(0, 0, block.gates);
      },
    };
    expect(differingGates(dwell, detector, {})).toBe(0);
  });
});
