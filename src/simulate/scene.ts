import * as z from 'zod';
import { InputError } from '../core/errors.js';
import { checkDwellSize } from '../core/limits.js';
import { SPEED_OF_LIGHT_MPS } from '../core/physics.js';
import { formatQuantity } from '../core/quantity.js';
import { readJsonFile } from '../profile/json-file.js';
import { settingsSchema } from '../profile/settings.js';
import { intervalsOf } from '../profile/timing.js';
import { documentKeys, validateDocument } from '../profile/validate.js';
import { waveformOf } from '../profile/waveform.js';
import { withPulseBeside } from '../sources/pulse-file.js';
import { lastHitSeconds } from './envelope.js';
import { faultsSchema } from './faults.js';
import { pulseOfScene } from './long-pulse.js';
import { blankingSchema, carrierSchema, interfererSchema, linkSchema } from './scene-disturbances.js';
import { alongRange, angle, index, level, listOf, parts, polarimetry, span, velocity, width } from './scene-values.js';

const SCENE_VERSION = 1;

const { shape: setting } = settingsSchema;

const streamSchema = z
  .strictObject({
    sampleRateHz: setting.sampleRateHz.unwrap().default(2e6),
    burstDb: level.default(-6),
    burstSamples: z.int().min(1).default(4),
    prtErrorPpm: z.number().min(-1e4).max(1e4).default(0),
    magnetron: z.boolean().default(false).describe('Each pulse is sent with a random phase.'),
    frequencyOffsetHz: z.number().default(0),
    ifHz: setting.ifHz.describe(
      'Where the carrier lies in the samples, as the recording then states. Real formats need it.',
    ),
    dcOffsetDb: level.optional(),
    missingBursts: z.array(index).max(4096).default([]),
    vanishings: parts(z.strictObject({ pulse: index, samples: z.int().min(1) })).describe(
      'Samples that go missing with no mark.',
    ),
  })
  .describe('Makes the scene one unbroken stream, as an SDR hears it. A gate is then one sample.');

const crossingSchema = z
  .strictObject({
    halfPowerSeconds: z.number().min(1e-9).describe('How long its power is within 3 dB of the peak.'),
    peakSeconds: z.number().min(0).optional().describe('From the first hit to the peak; by default, half the dwell.'),
  })
  .describe('It crosses the beam in every dwell: its power is Gaussian in time, and peaks at powerDb.');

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
      prtMode: setting.prtMode,
      longHits: setting.longHits.describe('batch: how many of the hits have the longer PRT.'),
      polarisation: setting.polarisation,
      channels: setting.channels,
      dbzOffsetDb: setting.dbzOffsetDb,
      waveform: setting.waveform.describe('The pulse that is sent: none, lfm, barker13, or a file of its samples.'),
      waveformSamples: setting.waveformSamples,
      bandwidthHz: setting.bandwidthHz,
      pulseWidthSeconds: setting.pulseWidthSeconds,
    })
    .prefault({}),
  noiseDb: level.default(-60),
  noiseOversampling: z
    .int()
    .min(1)
    .max(256)
    .optional()
    .describe('The gates over which the noise is correlated: the sample rate over the bandwidth.'),
  rain: parts(
    z.strictObject({
      gates: span,
      powerDb: alongRange(level),
      velocityMps: alongRange(velocity),
      widthMps: alongRange(width).default(2),
      riseDb: z
        .number()
        .min(-200)
        .max(200)
        .optional()
        .describe('From the first hit of every dwell to the last, with powerDb halfway. Negative falls.'),
      ...polarimetry,
    }),
  ),
  targets: parts(
    z.strictObject({ gate: index, powerDb: level, velocityMps: velocity, crossing: crossingSchema.optional() }),
  ),
  clutter: parts(z.strictObject({ gates: span, powerDb: alongRange(level), widthMps: width.default(0.1) })),
  interferers: parts(interfererSchema),
  links: listOf(linkSchema).optional().describe('Wireless links, which send noise-like packets.'),
  carriers: listOf(carrierSchema).optional().describe('Steady tones that are not echoes.'),
  blanking: blankingSchema.optional(),
  receiver: faultsSchema.optional(),
  stream: streamSchema.optional(),
  scan: scanSchema.optional(),
  losses: parts(z.strictObject({ firstPulse: index, pulses: z.int().min(1) })).describe(
    'Pulses that go missing, as a marked gap.',
  ),
});

export type Scene = z.output<typeof sceneSchema>;
export type SceneInput = z.input<typeof sceneSchema>;

function checkPlaces(scene: Scene, name: string): void {
  const { gates, hits } = scene.radar;
  checkDwellSize(hits, gates);
  if (scene.receiver?.prtJitterSeconds && !scene.stream)
    throw new InputError(`${name}: "prtJitterSeconds" needs a "stream".`);
  if (scene.radar.prtMode) intervalsOf(scene.radar);
  if (scene.radar.longHits && scene.radar.prtMode !== 'batch')
    throw new InputError(`${name}: "longHits" is for batch mode.`);
  if (scene.stream) {
    if (
      scene.scan ||
      scene.radar.prtMode === 'batch' ||
      scene.radar.polarisation === 'alternating' ||
      scene.radar.channels === 2
    ) {
      throw new InputError(`${name}: a "stream" has one channel and one polarisation, no batch mode and no scan.`);
    }
    const period = scene.stream.sampleRateHz * intervalsOf(scene.radar).prtSeconds;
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
  const hasSectors = [...(scene.links ?? []), ...(scene.carriers ?? [])].some(({ sectorsDeg }) => sectorsDeg);
  if (hasSectors && !scene.scan)
    throw new InputError(`${name}: a link or a carrier has "sectorsDeg", which need a "scan".`);
}

function checkTimes({ radar, interferers, blanking, targets, links, stream }: Scene, name: string): void {
  const named = { 'an interferer': interferers.flatMap(({ hits }) => hits ?? []), blanking: blanking?.hits ?? [] };
  for (const [part, hits] of Object.entries(named)) {
    const stray = hits.find((hit) => hit >= radar.hits);
    if (stray !== undefined)
      throw new InputError(`${name}: ${part} names hit ${stray}, but hits run from 0 to ${radar.hits - 1}.`);
  }
  const lastSeconds = lastHitSeconds(radar);
  // The margin is for rounding, where the peak is on the last hit.
  if (targets.some(({ crossing }) => (crossing?.peakSeconds ?? 0) > lastSeconds * (1 + 1e-9)))
    throw new InputError(
      `${name}: a crossing's "peakSeconds" is after the last hit, at ${formatQuantity(lastSeconds, 's')}.`,
    );
  const sweepSeconds = (2 * (radar.gates - 1) * radar.gateSpacingMetres) / SPEED_OF_LIGHT_MPS;
  if (
    links?.length &&
    !stream &&
    sweepSeconds >= Math.min(radar.prtSeconds, radar.secondPrtSeconds ?? radar.prtSeconds)
  )
    throw new InputError(
      `${name}: a link runs in real time, but the gates last ${formatQuantity(sweepSeconds, 's', 3)}, which is over a PRT. Use fewer or closer gates.`,
    );
}

export function parseScene(json: unknown, name = 'The scene'): Scene {
  const scene = validateDocument(sceneSchema, SCENE_VERSION, json, name);
  checkPlaces(scene, name);
  checkTimes(scene, name);
  if (scene.stream) scene.radar.gateSpacingMetres = SPEED_OF_LIGHT_MPS / (2 * scene.stream.sampleRateHz);
  if (waveformOf(scene.radar)) pulseOfScene(scene, name);
  return scene;
}

export function readScene(path: string): Scene {
  const scene = parseScene(readJsonFile(path), path);
  return { ...scene, radar: withPulseBeside(path, scene.radar) };
}
