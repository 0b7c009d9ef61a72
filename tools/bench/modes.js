// The modes that the speed benchmark times. Each `input` gives bytes that can be played in a loop.
import { readFileSync } from 'node:fs';
import { loadScene } from '../../dist/simulate/presets.js';
import { writeScene } from '../../dist/simulate/write-scene.js';
import { benchDwells, radarFlags, scratch } from './support.js';

const inPulses = (share) => [{ powerDb: -22, prtSeconds: 0.1373e-3, pulseWidthSeconds: 0.1373e-3 * share }];
export const asSpikes = (share) => [{ powerDb: -22, share }];
const clutter = [{ gates: [0, 204], powerDb: -20 }];

const STREAM_GATES = 16_384;
const CHIRP = { waveform: 'lfm', bandwidthHz: 2e6, pulseWidthSeconds: 50e-6 };
const STREAM = { frequencyHz: 5.3e9, sampleRateHz: 20e6, prtSeconds: 1e-3, hits: 32 };
export const FULL_CHAIN = { ...STREAM, ...CHIRP, decimation: 4, gates: STREAM_GATES / 4, clutter: 'adaptive' };

/** Writes an 8-bit receiver's stream at 20 MS/s, whose gates cover 82% of the PRT, and returns its name. */
export async function writeStream(isChirped) {
  const span = (share) => [1200, 1200 + Math.round(share * (STREAM_GATES - 2400))];
  // Compression adds the echoes of a thousand gates together.
  const lessDb = isChirped ? 30 : 0;
  const scene = {
    version: 1,
    dwells: 2,
    noiseDb: -35,
    radar: { gates: STREAM_GATES, format: 'ci8', ...(isChirped && CHIRP) },
    stream: { sampleRateHz: STREAM.sampleRateHz },
    rain: [{ gates: span(0.75), powerDb: -28 - lessDb, velocityMps: [-10, 10], widthMps: 2 }],
    clutter: isChirped ? [{ gates: span(0.1), powerDb: -18 - lessDb }] : [],
  };
  await writeScene(loadScene(scene), scratch(`stream-${isChirped}`));
  return scratch(`stream-${isChirped}`);
}

const inDwells = (label, least, scene, flags = '') => ({
  label,
  least,
  bytesPerSample: 4,
  input: () => benchDwells(scene),
  flags: [...radarFlags(), ...flags.split(' ').filter(Boolean)],
});

const inStream = (label, least, isChirped, flags) => ({
  label,
  least,
  bytesPerSample: 2,
  input: async () => [readFileSync(`${await writeStream(isChirped)}.sigmf-data`)],
  flags: `--format ci8 --frequency 5.3GHz --sample-rate 20e6 --prt 1ms --hits 32 --sync burst ${flags}`.split(' '),
});

/** `least` is the target, where there is one, as a share of VOLK's rate. */
export const MODES = [
  inDwells('hattori', 1 / 7, { interferers: inPulses(0.01) }, '--detector hattori'),
  inDwells('robust, clean', 1 / 10, {}),
  inDwells('robust, 1% spoiled in pulses', 1 / 14, { interferers: inPulses(0.01) }),
  inDwells('robust, 1% spoiled as lone spikes', 1 / 14, { interferers: asSpikes(0.01) }),
  inDwells('robust, 1% spoiled, two channels', 1 / 14, { interferers: inPulses(0.01), channels: 2 }, '--channels 2'),
  inDwells('robust, 12% spoiled', 1 / 30, { interferers: inPulses(0.12) }),
  inDwells('1% spoiled, adaptive', 1 / 35, { interferers: inPulses(0.01), clutter }, '--clutter adaptive'),
  inDwells('1% spoiled, regression', 1 / 45, { interferers: inPulses(0.01), clutter }, '--clutter regression'),
  ...Object.entries({
    stagger: '--second-prt 1.5ms',
    'dual PRF': '--second-prt 1.5ms --prt-mode dual',
    'batch mode': '--second-prt 3ms --prt-mode batch --long-hits 6',
    'alternating H and V': '--polarisation alternating --system-phidp 0',
  }).map(([mode, flags]) => inDwells(`1% spoiled, ${mode}`, undefined, { interferers: inPulses(0.01) }, flags)),
  inStream('burst sync, 8-bit', 1 / 35, false, `--gates ${STREAM_GATES}`),
  inStream(
    'burst, decimation, chirp, robust and adaptive',
    1 / 40,
    true,
    `--gates ${STREAM_GATES / 4} --decimate 4 --waveform lfm --bandwidth 2MHz --pulse-width 50us --clutter adaptive`,
  ),
];
