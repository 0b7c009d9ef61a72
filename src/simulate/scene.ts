import * as z from 'zod';
import { InputError } from '../core/errors.js';
import { checkDwellSize } from '../core/limits.js';
import { SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import { readJsonFile } from '../profile/json-file.js';
import { settingsSchema } from '../profile/settings.js';
import { documentKeys, validateDocument } from '../profile/validate.js';

const SCENE_VERSION = 1;
const MOST_PARTS = 64;

const { shape: setting } = settingsSchema;
const index = z.int().min(0);
const level = z.number().min(-200).max(200).describe('Power, with full scale 0 dB.');
const velocity = z.number().min(-1e5).max(1e5).describe('Positive away from the radar.');
const width = z.number().min(0).max(1e4);
const span = z.tuple([index, index]).optional().describe('The first and the last gate; by default all.');
const angle = z.number().min(0).max(360);
/** How an echo looks in the second channel, if there is one. */
const polarimetry = {
  zdrDb: z.number().default(0),
  phidpDeg: z.number().default(0),
  rhohv: z.number().min(0).max(1).default(0.99),
};
const parts = <Part extends z.ZodType>(part: Part) => z.array(part).max(MOST_PARTS).default([]);

/** One value, or several spread evenly from the first gate to the last and joined by straight lines. */
const alongRange = (value: z.ZodNumber) => z.union([value, z.array(value).min(1).max(1024)]);

const interfererSchema = z
  .strictObject({
    powerDb: level,
    phase: z
      .enum(['random', 'steady'])
      .default('random')
      .describe('random: new for each pulse. steady: one oscillator.'),
    frequencyOffsetHz: z.number().default(0),
    gates: span,
    sectorsDeg: z
      .array(z.tuple([angle, angle]))
      .max(64)
      .optional()
      .describe('In a scan: it is heard only from each first azimuth clockwise to the second.'),
    verticalDb: z.number().min(-200).max(200).default(0).describe('With two channels: its power in V, over that in H.'),
    hits: z.array(index).max(4096).optional().describe('The hits of every dwell that it spoils, counted from 0.'),
    share: z.number().min(0).max(1).optional().describe('The chance that any one sample is spoiled.'),
    prtSeconds: z.number().min(1e-6).optional().describe('Its own time between pulses.'),
    pulseWidthSeconds: z.number().positive().optional(),
  })
  .refine(
    ({ hits, share, prtSeconds, pulseWidthSeconds }) =>
      [hits, share, prtSeconds].filter((way) => way !== undefined).length === 1 && !prtSeconds === !pulseWidthSeconds,
    'needs exactly one of "hits", "share", or "prtSeconds" with "pulseWidthSeconds"',
  );

const streamSchema = z
  .strictObject({
    sampleRateHz: setting.sampleRateHz.unwrap().default(2e6),
    burstDb: level.default(-6),
    burstSamples: z.int().min(1).default(4),
    prtErrorPpm: z.number().min(-1e4).max(1e4).default(0),
    magnetron: z.boolean().default(false).describe('Each pulse is sent with a random phase.'),
    frequencyOffsetHz: z.number().default(0),
    dcOffsetDb: level.optional(),
    missingBursts: z.array(index).max(4096).default([]),
    vanishings: parts(z.strictObject({ pulse: index, samples: z.int().min(1) })).describe(
      'Samples that go missing with no mark.',
    ),
  })
  .describe('Makes the scene one unbroken stream, as an SDR hears it. A gate is then one sample.');

const cellSchema = z.strictObject({
  azimuthDeg: angle,
  rangeMetres: z.number().min(0),
  radiusMetres: z.number().positive().describe('The power is 20 dB down at this distance from the centre.'),
  powerDb: level,
  widthMps: width.default(2),
  ...polarimetry,
});

const scanSchema = z
  .strictObject({
    degreesPerDwell: z.number().min(-90).max(90).default(1),
    startAzimuthDeg: angle.default(0),
    elevationDeg: z.number().min(-90).max(90).default(0.5),
    windMps: velocity.default(0),
    windTowardsDeg: angle.default(0),
    cells: parts(cellSchema).describe('Round storm cells, which move with the wind.'),
  })
  .describe('Turns the antenna.');

export const sceneSchema = z.strictObject({
  ...documentKeys(SCENE_VERSION),
  seed: z.int32().default(1),
  dwells: z.int().min(1).default(32),
  radar: z
    .strictObject({
      frequencyHz: setting.frequencyHz.unwrap().default(5.3e9),
      prtSeconds: setting.prtSeconds.unwrap().default(1e-3),
      gates: setting.gates.unwrap().default(128),
      gateSpacingMetres: setting.gateSpacingMetres.unwrap().default(150),
      hits: setting.hits.unwrap().default(32),
      format: setting.format.unwrap().default('ci16_le'),
      secondPrtSeconds: setting.secondPrtSeconds,
      channels: setting.channels,
      dbzOffsetDb: setting.dbzOffsetDb,
    })
    .prefault({}),
  noiseDb: level.default(-60),
  rain: parts(
    z.strictObject({
      gates: span,
      powerDb: alongRange(level),
      velocityMps: alongRange(velocity),
      widthMps: alongRange(width).default(2),
      ...polarimetry,
    }),
  ),
  targets: parts(z.strictObject({ gate: index, powerDb: level, velocityMps: velocity })),
  clutter: parts(z.strictObject({ gates: span, powerDb: alongRange(level), widthMps: width.default(0.1) })),
  interferers: parts(interfererSchema),
  stream: streamSchema.optional(),
  scan: scanSchema.optional(),
  losses: parts(z.strictObject({ firstPulse: index, pulses: z.int().min(1) })).describe(
    'Pulses that go missing, as a marked gap.',
  ),
});

export type Scene = z.output<typeof sceneSchema>;
export type SceneInput = z.input<typeof sceneSchema>;
export type Interferer = Scene['interferers'][number];

function checkPlaces(scene: Scene, name: string): void {
  const { gates, hits } = scene.radar;
  checkDwellSize(hits, gates);
  if (scene.stream) {
    if (scene.scan || scene.radar.secondPrtSeconds || scene.radar.channels === 2) {
      throw new InputError(`${name}: a "stream" has one channel, one PRT and no scan.`);
    }
    const period = scene.stream.sampleRateHz * scene.radar.prtSeconds;
    if (gates >= 0.99 * period)
      throw new InputError(`${name}: ${gates} gates do not fit in a PRT of ${period} samples.`);
    checkDwellSize(hits, Math.ceil(1.01 * period));
  }
  const spans = [
    ...[...scene.rain, ...scene.clutter, ...scene.interferers].map((part) => part.gates ?? [0, 0]),
    ...scene.targets.map(({ gate }) => [gate, gate]),
  ];
  for (const [first, last] of spans) {
    if (first > last || last >= gates)
      throw new InputError(`${name}: gates ${first} to ${last} are not a span within 0 to ${gates - 1}.`);
  }
  const stray = scene.interferers.flatMap((interferer) => interferer.hits ?? []).find((hit) => hit >= hits);
  if (stray !== undefined)
    throw new InputError(`${name}: an interferer names hit ${stray}, but hits run from 0 to ${hits - 1}.`);
}

export function parseScene(json: unknown, name = 'The scene'): Scene {
  const scene = validateDocument(sceneSchema, SCENE_VERSION, json, name);
  checkPlaces(scene, name);
  if (scene.stream) scene.radar.gateSpacingMetres = SPEED_OF_LIGHT_MPS / (2 * scene.stream.sampleRateHz);
  return scene;
}

export const readScene = (path: string): Scene => parseScene(readJsonFile(path), path);
