import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fakeDevice } from '../../src/index.js';
import { BoundedQueue } from '../../src/pipeline/bounded-queue.js';
import { pulsepair } from '../support/command.js';
import { captureOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { contentsOf } from '../support/signals.js';

const file = scratchFolder();
const metadataOf = (stem) => JSON.parse(readFileSync(`${stem}.sigmf-meta`, 'utf8'));
const dataOf = (stem) => readFileSync(`${stem}.sigmf-data`);

test("the device's samples are stored unchanged, with time, position and each gap", async () => {
  const device = await fakeDevice('reference-digitizer', {
    play: 'fixtures/rain',
    faults: [{ kind: 'skip', atSeconds: 0.1005 }],
  });
  const before = Date.now();
  await captureOf(
    device,
    { durationSeconds: 0.2 },
    { out: file('plain'), position: { latitudeDeg: 52, longitudeDeg: -1 } },
  );
  const sent = dataOf('fixtures/rain');
  expect(
    dataOf(file('plain')).equals(Buffer.concat([sent.subarray(0, 100 * 256), sent.subarray(101 * 256, 200 * 256)])),
  ).toBe(true);
  const { global, captures } = metadataOf(file('plain'));
  expect(global['core:geolocation'].coordinates).toEqual([-1, 52]);
  expect(Date.parse(captures[0]['core:datetime'])).toBeGreaterThan(before - 100);
  expect(captures[1]).toMatchObject({
    'core:sample_start': 6400,
    'core:global_index': 6464,
    'pulsepair:gap': { cause: 'counter' },
  });
  expect((await contentsOf(file('plain'))).pulses[0].stamps.azimuthDeg[50]).toBeCloseTo(0.9);
});

test.each([{ rotateBytes: 10_000 }, { rotateSeconds: 0.04 }])(
  'rotation %j gives whole recordings that add up to the stream',
  async (rotation) => {
    const out = file(Object.keys(rotation)[0]);
    file(`${Object.keys(rotation)[0]}-0002.sigmf-data`, 'precious');
    const { stems } = await captureOf(
      await fakeDevice('reference-digitizer', { play: 'fixtures/rain' }),
      { maxBytes: 120 * 256 + 7 },
      { out, ...rotation },
    );
    expect(stems).toEqual([out, `${out}-0003`, `${out}-0004`]);
    expect(Buffer.concat(stems.map(dataOf)).equals(dataOf('fixtures/rain').subarray(0, 120 * 256))).toBe(true);
    expect(dataOf(`${out}-0002`).toString()).toBe('precious');
    expect((await contentsOf(stems[2])).seconds[1]).toBeCloseTo(0.001, 9);
    const [first, last] = [stems[0], stems[2]].map((stem) => Date.parse(metadataOf(stem).captures[0]['core:datetime']));
    expect(Math.abs(last - first - 80)).toBeLessThanOrEqual(1);
  },
);

test('a full queue turns what it cannot hold into one counted gap', async () => {
  const queue = new BoundedQueue(10_000);
  for (let k = 0; k < 50; k++) queue.push({ kind: 'bytes', bytes: new Uint8Array(1000) }, 500);
  queue.end();
  const items = [];
  for await (const item of queue.read()) items.push(item);
  expect(items).toHaveLength(8);
  expect(items.at(-1)).toMatchObject({ cause: 'overflow', lostSamples: 43 * 500 });
});

test('slow processing costs the recording no sample', async () => {
  const play = file('stream.cu8', dataOf('fixtures/sdr'));
  const device = await fakeDevice('rtl-sdr', {
    play,
    loop: true,
    link: 'tcp',
    settings: { sampleRateHz: 2e6, frequencyHz: 1e9 },
  });
  // A dwell of three samples, for every three samples, is far slower than any stream.
  const options = {
    maxBytes: 1e6,
    device: { settleSeconds: 0 },
    settings: { sync: 'none', gates: 50, prtSeconds: 25e-6, hits: 3 },
  };
  const capture = await captureOf(device, options, { out: file('busy'), process: [file('busy.jsonl')] });
  expect(capture.meter.gapCount).toBe(0);
  expect(dataOf(file('busy')).equals(dataOf('fixtures/sdr').subarray(0, 1e6))).toBe(true);
});

test('a USB stream that outlasts every reused buffer is recorded and processed as its file is', async () => {
  const scene = { version: 1, dwells: 48, radar: { gates: 2000, format: 'ci8' }, noiseDb: -25 };
  await pulsepair('simulate', file('long.json', scene), '--out', file('long'));
  const tuning = { frequencyHz: 5.3e9, sampleRateHz: 2e6 };
  const settings = { ...tuning, prtSeconds: 1e-3, gates: 2000, sync: 'none' };
  const sent = dataOf(file('long'));
  const device = await fakeDevice('hackrf', { play: file('long.ci8', sent), settings: tuning });
  await captureOf(device, { maxBytes: sent.length, settings }, { out: file('usb'), process: [file('beside.csv')] });
  expect(dataOf(file('usb')).equals(sent)).toBe(true);
  await pulsepair('process', file('usb'), '--out', file('after.csv'));
  expect(readFileSync(file('beside.csv')).equals(readFileSync(file('after.csv')))).toBe(true);
});
