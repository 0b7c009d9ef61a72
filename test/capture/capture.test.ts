import { existsSync, readFileSync, statSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fakeDevice } from '../../src/index.js';
import { BoundedQueue } from '../../src/pipeline/bounded-queue.js';
import { launch, MAIN, processed, pulsepair, start } from '../support/command.js';
import { captureOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { contentsOf } from '../support/signals.js';

const file = scratchFolder();
const metadataOf = (stem) => JSON.parse(readFileSync(`${stem}.sigmf-meta`, 'utf8'));
const dataOf = (stem) => readFileSync(`${stem}.sigmf-data`);
const sizeOf = (stem) => statSync(`${stem}.sigmf-data`, { throwIfNoEntry: false })?.size ?? 0;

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

describe('from the command line, against an emulated rtl_tcp', () => {
  const emulator = start('emulate', 'rtl-tcp://127.0.0.1:0', 'fixtures/sdr', '--loop');
  const tuning = ['--frequency', '1.3GHz', '--sample-rate', '2MS/s'];
  let address = '';
  beforeAll(async () => {
    while (!emulator.seen.stderr.includes('\n')) await new Promise((resolve) => setTimeout(resolve, 50));
    [address] = /rtl-tcp:\S+/.exec(emulator.seen.stderr);
  });
  afterAll(() => emulator.child.kill() && emulator.done);

  async function expectUsable(stem) {
    const { gate, velocity_mps } = await processed(stem, '--prt', '0.5ms', '--gates', 200);
    expect(velocity_mps[gate.indexOf(150)]).toBeCloseTo(35, -0.5);
  }

  test('frequency and sample rate are enough, and it never overwrites', async () => {
    const args = ['capture', address, ...tuning, '--duration', '100ms', '--out', file('once')];
    expect((await pulsepair(...args)).status).toBe(0);
    expect(sizeOf(file('once'))).toBe(400_000);
    expect(await pulsepair(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(/never overwrites/) });
    await expectUsable(file('once'));
  });

  test.each([
    ['SIGINT', 0],
    ['SIGKILL', null],
  ])('after %s the recording opens', async (signal, status) => {
    const { child, done } = start('capture', address, ...tuning, '--out', file(signal));
    await expect.poll(() => sizeOf(file(signal)), { timeout: 30_000 }).toBeGreaterThan(500_000);
    child.kill(signal);
    expect((await done).status).toBe(status);
    await expectUsable(file(signal));
  });

  test.skipIf(process.platform !== 'linux')(
    'when the disk takes no more, it says so and the recording opens',
    async () => {
      const args = [process.execPath, MAIN, 'capture', address, ...tuning, '--out', file('full')];
      const { status, stderr } = await launch('bash', ['-c', 'ulimit -f 600; exec "$@"', '-', ...args]).done;
      expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot write .*full.sigmf-data/)]);
      await expectUsable(file('full'));
    },
  );

  test('a device that cannot be opened leaves no files', async () => {
    const { status, stderr } = await pulsepair(
      'capture',
      `serial:${file('absent')}`,
      '--profile',
      'acconeer-a121',
      '--out',
      file('never'),
    );
    expect([status, stderr, existsSync(file('never.sigmf-meta'))]).toEqual([
      2,
      expect.stringMatching(/no such port/),
      false,
    ]);
  });
});
