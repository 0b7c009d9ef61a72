import { Capture } from '../../src/capture/capture.js';
import { runToOutputs } from '../../src/pipeline/run.js';
import { openBytes } from '../../src/sources/open.js';

const stream = { magnetron: true, prtErrorPpm: -200, frequencyOffsetHz: 5e3 };
const sdr = { radar: { frequencyHz: 1.3e9, prtSeconds: 250e-6, gates: 16, hits: 128, format: 'ci8' }, stream };

/** For each driver: its profile, its link, a radar that suits it, and the time of one dwell. */
export const DRIVERS = {
  'digitizer on serial': ['reference-digitizer', 'serial', { radar: { gates: 64 } }],
  'digitizer on USB': ['reference-digitizer', 'usb', { radar: { gates: 64 } }],
  'packed digitizer': ['packed-digitizer', 'serial', { radar: { frequencyHz: 9.41e9, prtSeconds: 5e-4, gates: 8 } }],
  A121: ['acconeer-a121', 'serial', { radar: { frequencyHz: 60.5e9, prtSeconds: 1 / 3000, gates: 4, hits: 128 } }],
  'K-LD7': [
    'rfbeam-k-ld7',
    'serial',
    { radar: { frequencyHz: 24.125e9, prtSeconds: 0.02876 / 256, gates: 1, hits: 256 } },
  ],
  HackRF: ['hackrf', 'usb', sdr],
  'RTL-SDR': ['rtl-sdr', 'usb', sdr],
  rtl_tcp: ['rtl-sdr', 'tcp', sdr],
};

export const TARGET_MPS = 2.5;

/** A long scene with one receding target, in the last gate. */
export const sceneFor = (radarPart) => ({
  version: 1,
  dwells: 100_000,
  noiseDb: -50,
  ...radarPart,
  targets: [{ gate: radarPart.radar.gates - 1, powerDb: -16, velocityMps: TARGET_MPS }],
});

export async function runOf(input, options?) {
  const rays = [];
  const warnings = [];
  const source = await openBytes(input, options);
  const tally = await runToOutputs(source, [{ write: ({ ray }) => rays.push(ray) }], {
    onWarning: (message) => warnings.push(message),
  });
  return { rays, tally, warnings, feed: source.feed, incidents: source.feed.health?.incidents };
}

export async function captureOf(input, sourceOptions, captureOptions) {
  const capture = new Capture(await openBytes(input, sourceOptions), captureOptions);
  await capture.run();
  return capture;
}
