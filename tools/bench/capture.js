// Captures an emulated HackRF at 20 MS/s. The emulator overruns, as the real unit would, whenever it has no read to fill.

import { createHash } from 'node:crypto';
import { createReadStream, readFileSync } from 'node:fs';
import { Capture } from '../../dist/capture/capture.js';
import { FakeUsbHandle } from '../../dist/emulators/fake-usb.js';
import { EmulatedHackrf } from '../../dist/emulators/hackrf.js';
import { Playback } from '../../dist/emulators/playback.js';
import { DEFAULT_SETTINGS } from '../../dist/profile/settings.js';
import { openBytes } from '../../dist/sources/open.js';
import { FULL_CHAIN, writeStream } from './modes.js';
import { judge, machine, scratch } from './support.js';

const durationSeconds = Number(process.argv[2] ?? 300);
const settings = FULL_CHAIN;

// A real unit costs the host nothing, so the emulator plays from memory.
const loop = readFileSync(`${await writeStream(true)}.sigmf-data`);
const inMemory = {
  settings: { ...DEFAULT_SETTINGS, ...settings, format: 'ci8', sync: 'burst' },
  async *items() {
    yield { kind: 'bytes', bytes: loop };
  },
  async close() {},
};
const playback = await Playback.open(async () => inMemory, { loop: true, realtime: true });
const hackrf = new EmulatedHackrf(playback, () => {}, { isPunctual: true });
const device = { address: 'hackrf:', transports: { openUsb: async () => new FakeUsbHandle(hackrf) } };

const capture = new Capture(await openBytes(device, { settings, durationSeconds }), {
  out: scratch('capture'),
  rotateBytes: 2e9,
  process: [scratch('live.png')],
});
const memoryMb = [];
const sampler = setInterval(
  () => memoryMb.push(capture.meter.seconds < durationSeconds - 1 ? process.memoryUsage.rss() / 1e6 : 0),
  1000,
);
const startMs = performance.now();
await capture.run();
const wallSeconds = (performance.now() - startMs) / 1000;
clearInterval(sampler);
await playback.close();

const [recorded, sent] = [createHash('sha1'), createHash('sha1')];
for (const stem of capture.stems)
  for await (const piece of createReadStream(`${stem}.sigmf-data`, { highWaterMark: 2 ** 22 })) recorded.update(piece);
for (let left = 2 * settings.sampleRateHz * durationSeconds; left > 0; left -= loop.length)
  sent.update(loop.subarray(0, left));

const peakIn = (fifth) =>
  Math.max(...memoryMb.slice((fifth * durationSeconds) / 5, ((fifth + 1) * durationSeconds) / 5));
console.log(machine);
judge(
  `${durationSeconds} s at 20 MS/s`,
  `${capture.meter.bytes / 1e9} GB, ${capture.meter.gapCount} gaps`,
  'every byte as sent',
  recorded.digest().equals(sent.digest()),
);
judge(
  'Peak memory in the second and the last fifth',
  `${peakIn(1).toFixed(0)} MB and ${peakIn(4).toFixed(0)} MB`,
  'within 20%',
  peakIn(4) < 1.2 * peakIn(1),
);
judge('By the wall clock', `${wallSeconds.toFixed(1)} s`, 'within 10 s of that', wallSeconds < durationSeconds + 10);
const { Dwells: dwells, Gaps: gaps = 'none' } = Object.fromEntries(capture.processingSummary);
judge('Processed alongside', `${dwells}; gaps: ${gaps}`, 'no gap', gaps === 'none');
