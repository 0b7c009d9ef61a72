import { existsSync } from 'node:fs';
import { InputError } from '../core/errors.js';
import { parseScene, readScene, type Scene, type SceneInput } from './scene.js';

const base = { version: 1, dwells: 16, radar: { gates: 64 } } satisfies SceneInput;
const rain: SceneInput['rain'] = [{ gates: [8, 47], powerDb: [-42, -30, -40], velocityMps: [-6, 8], widthMps: 2 }];

/** The shipped fixtures are made from these. */
export const FIXTURE_SCENES = {
  rain: { ...base, description: 'Rain whose velocity changes with range', rain },
  paper: {
    ...base,
    description: 'Rain with interference on hits 8-11 and 20-23 of 32, as in Hattori et al.',
    rain: [{ gates: [8, 47], powerDb: -50, velocityMps: 4, widthMps: 4 }],
    interferers: [{ powerDb: -25, hits: [7, 8, 9, 10, 19, 20, 21, 22] }],
  },
  neighbour: {
    version: 1,
    description: 'Rain under the pulses of a neighbouring radar',
    dwells: 48,
    radar: { gates: 128, gateSpacingMetres: 1000 },
    rain: [{ gates: [12, 100], powerDb: [-50, -34, -44, -30, -48], velocityMps: [-10, -6, 3, 9, 5], widthMps: 2 }],
    targets: [{ gate: 114, powerDb: -35, velocityMps: -7 }],
    interferers: [{ powerDb: -22, prtSeconds: 1.0313e-3, pulseWidthSeconds: 100e-6 }],
  },
  clutter: {
    ...base,
    description: 'Rain 40 dB under ground clutter, with lone spikes',
    noiseDb: -75,
    rain: [{ gates: [8, 47], powerDb: -55, velocityMps: [6, 10], widthMps: 1.5 }],
    clutter: [{ gates: [0, 39], powerDb: -15 }],
    interferers: [{ powerDb: -35, share: 0.05 }],
  },
  'near-nyquist': {
    ...base,
    description: 'Rain whose velocity crosses the Nyquist velocity of 14.14 m/s',
    rain: [{ gates: [8, 47], powerDb: -35, velocityMps: [13, 15.5], widthMps: 1.5 }],
  },
  'lost-samples': {
    ...base,
    description: 'Rain, with two marked gaps',
    rain,
    losses: [
      { firstPulse: 100, pulses: 7 },
      { firstPulse: 300, pulses: 40 },
    ],
  },
  noise: { ...base, description: 'Receiver noise alone' },
  sdr: {
    version: 1,
    description: 'An untriggered 8-bit SDR stream of a magnetron radar, with a neighbour and lost samples',
    dwells: 16,
    radar: { frequencyHz: 1.3e9, prtSeconds: 0.5e-3, gates: 200, format: 'ci8' },
    noiseDb: -40,
    rain: [{ gates: [30, 90], powerDb: -24, velocityMps: [-50, 50], widthMps: 6 }],
    targets: [{ gate: 150, powerDb: -18, velocityMps: 35 }],
    interferers: [{ powerDb: -2, prtSeconds: 0.7371e-3, pulseWidthSeconds: 4e-6 }],
    stream: {
      burstDb: -8,
      prtErrorPpm: 310,
      magnetron: true,
      frequencyOffsetHz: 21e3,
      dcOffsetDb: -26,
      missingBursts: [70, 201],
      vanishings: [{ pulse: 260, samples: 377 }],
    },
  },
} satisfies Record<string, SceneInput>;

const storm: SceneInput = {
  version: 1,
  description: "A full scan of a storm in H and V, crossed by an interferer's spokes",
  dwells: 360,
  radar: { gates: 200, gateSpacingMetres: 400, channels: 2, dbzOffsetDb: 45 },
  noiseDb: -70,
  scan: {
    windMps: 12,
    windTowardsDeg: 60,
    cells: [
      { azimuthDeg: 40, rangeMetres: 42e3, radiusMetres: 18e3, powerDb: -32, zdrDb: 3, phidpDeg: 40, rhohv: 0.97 },
      { azimuthDeg: 215, rangeMetres: 45e3, radiusMetres: 22e3, powerDb: -38, zdrDb: 1.5, phidpDeg: 15 },
      { azimuthDeg: 300, rangeMetres: 8e3, radiusMetres: 50e3, powerDb: -47, zdrDb: 0.5 },
    ],
  },
  interferers: [
    {
      powerDb: -18,
      verticalDb: -8,
      prtSeconds: 0.7313e-3,
      pulseWidthSeconds: 80e-6,
      sectorsDeg: [
        [33, 42],
        [212, 218],
        [357, 2],
      ],
    },
    {
      powerDb: -34,
      verticalDb: 10,
      prtSeconds: 7.3e-3,
      pulseWidthSeconds: 1.5e-3,
      sectorsDeg: [
        [120, 126],
        [280, 284],
      ],
    },
  ],
};

const chirp: SceneInput = {
  version: 1,
  description: "An SDR's stream of a chirped radar, with two targets 600 m apart and a neighbour",
  dwells: 8,
  radar: {
    frequencyHz: 1.3e9,
    prtSeconds: 0.5e-3,
    gates: 600,
    hits: 64,
    waveform: 'lfm',
    bandwidthHz: 1e6,
    pulseWidthSeconds: 100e-6,
  },
  noiseDb: -40,
  targets: [
    { gate: 300, powerDb: -36, velocityMps: 20 },
    { gate: 308, powerDb: -40, velocityMps: -30 },
    { gate: 480, powerDb: -56, velocityMps: 70 },
  ],
  interferers: [{ powerDb: -3, prtSeconds: 0.7371e-3, pulseWidthSeconds: 2e-6 }],
  stream: { burstDb: -12, prtErrorPpm: 80, frequencyOffsetHz: 2e3 },
};

/** The scenes that go by name. */
export const PRESETS = { ...FIXTURE_SCENES, storm, chirp };

export const isPreset = (name: string): name is keyof typeof PRESETS => Object.hasOwn(PRESETS, name);

/** A scene by its name, from a JSON file, or from an object. */
export function loadScene(scene: string | SceneInput): Scene {
  if (typeof scene !== 'string') return parseScene(scene);
  if (isPreset(scene)) return parseScene(PRESETS[scene]);
  if (existsSync(scene)) return readScene(scene);
  throw new InputError(`There is no scene "${scene}". Give a JSON file, or one of ${Object.keys(PRESETS).join(', ')}.`);
}
