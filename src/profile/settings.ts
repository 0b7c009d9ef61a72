// The one definition of each setting: its type, limits, default, flag and help. Profiles, SigMF metadata, cases,
// the command line and the JSON Schema all take it from here.
import * as z from 'zod';
import { CLUTTER_FILTERS, MOST_CLUTTER_ORDER } from '../core/clutter-options.js';
import { LIMITS } from '../core/limits.js';
import { QUALITY_NAMES } from '../core/quality.js';
import type { Unit } from '../core/quantity.js';
import { SAMPLE_FORMATS } from '../core/sample-format.js';
import { PLATFORMS, POLARISATIONS, SCAN_MODES } from '../core/signal.js';
import { WIDTH_ESTIMATORS } from '../core/width-options.js';
import { DETECTOR_NAMES } from '../interference/catalogue.js';
import { DEFAULT_THRESHOLD_DB } from '../interference/detector.js';

export interface SettingFlag {
  /** As commander takes it, such as `--prt <seconds>`. */
  readonly syntax: string;
  /** Absent for a word or a switch. */
  readonly unit?: Unit;
}

const flags = new Map<z.ZodType, SettingFlag>();

function setting<Schema extends z.ZodType>(schema: Schema, description: string, syntax?: string, unit?: Unit) {
  const optional = schema.optional().describe(description);
  if (syntax) flags.set(optional, { syntax, unit });
  return optional;
}

const threshold = (name: string, meaning: string) =>
  setting(z.number().min(0).max(100), `${meaning} (default ${DEFAULT_THRESHOLD_DB} dB)`, `--${name} <dB>`, 'decibels');

const level = z.number().min(-400).max(400);
const blockHits = z.int().min(LIMITS.fewestHits).max(LIMITS.hits);

const radarSettings = {
  format: setting(
    z.enum(SAMPLE_FORMATS),
    'SigMF datatype of samples with no header, with r for c where they are real',
    '--format <datatype>',
  ),
  bits: setting(
    z.int().min(2).max(32),
    'bits of the converter, where they are fewer than those of the format',
    '--bits <n>',
    'plain',
  ),
  justify: setting(
    z.enum(['right', 'left']),
    'where those bits lie in the word, at its low end unless set',
    '--justify <side>',
  ),
  channels: setting(
    z.int().min(1).max(LIMITS.channels),
    'channels that alternate sample by sample: H, then V',
    '--channels <n>',
    'plain',
  ),
  frequencyHz: setting(z.number().min(1).max(1e12), 'carrier frequency', '--frequency <Hz>', 'hertz'),
  prtSeconds: setting(z.number().min(1e-9).max(3600), 'time from one pulse to the next', '--prt <seconds>', 'seconds'),
  secondPrtSeconds: setting(
    z.number().min(1e-9).max(3600),
    'the other interval, with --prt first; in the ratio 2/3, 3/4 or 4/5 but for batch mode',
    '--second-prt <seconds>',
    'seconds',
  ),
  prtMode: setting(
    z.enum(['staggered', 'dual', 'batch']),
    'how two PRTs take turns, staggered unless set',
    '--prt-mode <mode>',
  ),
  longHits: setting(
    blockHits,
    'dual and batch: pulses in a block of the longer PRT (dual: --hits unless set)',
    '--long-hits <n>',
    'plain',
  ),
  shortHits: setting(
    blockHits,
    'dual and batch: pulses in a block of the shorter PRT (default: --hits, in batch less the long ones)',
  ),
  shortGates: setting(
    z.int().min(1).max(LIMITS.gates),
    'gates before the shorter interval ends, where the rest of such a pulse is padding',
    '--short-gates <n>',
    'plain',
  ),
  polarisation: setting(
    z.enum(POLARISATIONS),
    'what the channels hold: H and V unless set, or co-polar and cross-polar',
    '--polarisation <mode>',
  ),
  invertHv: setting(
    z.boolean(),
    'alternating, or one polarisation sent: the pulses that are taken for H are V',
    '--invert-hv',
  ),
  sampleRateHz: setting(z.number().min(1).max(1e12), 'sample rate along range', '--sample-rate <Hz>', 'hertz'),
  gates: setting(z.int().min(1).max(LIMITS.gates), 'range gates in a pulse', '--gates <n>', 'plain'),
  gateSpacingMetres: setting(
    z.number().positive().max(1e9),
    'range from one gate to the next (default: from the sample rate)',
    '--gate-spacing <metres>',
    'metres',
  ),
  firstGateMetres: setting(
    z.number().min(-1e9).max(1e9),
    'range of gate 0 (default 0)',
    '--first-gate <metres>',
    'metres',
  ),
  gateRangesMetres: setting(
    z.array(z.number()).min(1).max(LIMITS.gates),
    'range of every gate, where they are not evenly spaced',
  ),
  pulsesPerFrame: setting(
    z
      .int()
      .min(1)
      .max(2 ** 24),
    'pulses in each separate frame; no dwell spans two frames',
    '--pulses-per-frame <n>',
    'plain',
  ),
  sync: setting(
    z.enum(['none', 'burst']),
    "whether the samples are pulse after pulse, or a stream to be cut at the transmitter's burst",
    '--sync <mode>',
  ),
  swapIq: setting(z.boolean(), 'a receding target advances the phase of I + jQ', '--swap-iq'),
  gainImbalanceDb: setting(
    z.number().min(-20).max(20),
    "correction: the first channel's Q over its I, as inspect measures it",
    '--gain-imbalance <dB>',
    'decibels',
  ),
  phaseImbalanceDeg: setting(
    z.number().min(-45).max(45),
    'correction: how far that Q leads its place',
    '--phase-imbalance <degrees>',
    'plain',
  ),
  noiseDb: setting(level, 'noise power on the scale of power_db (default: estimated)', '--noise <dB>', 'decibels'),
  noiseVDb: setting(
    level,
    'noise power of the second channel (default: that of the first)',
    '--noise-v <dB>',
    'decibels',
  ),
  dbzOffsetDb: setting(
    level,
    'calibration: dBZ at 1 km of an echo whose power_db is 0',
    '--dbz-offset <dB>',
    'decibels',
  ),
  dbz0Db: setting(level, 'calibration: dBZ at 1 km of an echo as strong as the noise', '--dbz0 <dB>', 'decibels'),
  zdrCorrectionDb: setting(level, 'calibration: added to ZDR', '--zdr-correction <dB>', 'decibels'),
  ldrCorrectionDb: setting(level, 'calibration: added to LDR'),
  noiseCrossDb: setting(level, 'alternating: noise power of the cross-polar channel (default: that of V)'),
  systemPhidpDeg: setting(
    z.number().min(-360).max(360),
    'alternating: PHIDP at the nearest rain, from which it is followed along range',
    '--system-phidp <degrees>',
    'plain',
  ),
  ifHz: setting(
    z.number().min(-1e12).max(1e12),
    'where the carrier lies in the samples: an IF, or the offset from the tuning',
    '--if <Hz>',
    'hertz',
  ),
  decimation: setting(
    z.int().min(1).max(LIMITS.decimation),
    'filter, and keep one sample in so many as a gate',
    '--decimate <n>',
    'plain',
  ),
  waveform: setting(
    z.string().min(1).max(4096),
    'the pulse to compress: none, lfm, barker13, burst to learn it from the leak, or a file of its samples',
    '--waveform <name|file>',
  ),
  waveformSamples: setting(
    z
      .array(z.number())
      .min(2)
      .max(2 * LIMITS.storedPulseSamples),
    'with the waveform "samples": I, Q, I, Q, … of the pulse, as a capture stores a file of them',
  ),
  bandwidthHz: setting(
    z.number().min(-1e12).max(1e12),
    'lfm: the width of the sweep, negative for a falling one',
    '--bandwidth <Hz>',
    'hertz',
  ),
  pulseWidthSeconds: setting(
    z.number().positive(),
    'length of the transmitted pulse',
    '--pulse-width <seconds>',
    'seconds',
  ),
  azimuthDeg: setting(
    z.number().min(0).max(360),
    'where a fixed antenna points, clockwise from north',
    '--azimuth <degrees>',
    'plain',
  ),
  elevationDeg: setting(
    z.number().min(-90).max(180),
    'where a fixed antenna points, above the horizon',
    '--elevation <degrees>',
    'plain',
  ),
  scanMode: setting(z.enum(SCAN_MODES), 'how the antenna moves, for CfRadial'),
  latitudeDeg: setting(z.number().min(-90).max(90), 'the site, north'),
  longitudeDeg: setting(z.number().min(-180).max(360), 'the site, east'),
  altitudeMetres: setting(z.number(), 'the site, above sea level'),
  radarName: setting(z.string().min(1).max(256), 'the name of the radar, for CfRadial'),
  platform: setting(z.enum(PLATFORMS), 'what carries the radar, for CfRadial'),
  beamWidthDeg: setting(z.number().positive().max(360), 'the width of the beam, for CfRadial'),
};

const processingSettings = {
  hits: setting(z.int().min(LIMITS.fewestHits).max(LIMITS.hits), 'pulses in a dwell', '--hits <n>', 'plain'),
  azimuthStepDeg: setting(
    z.number().min(0.05).max(45),
    'centre dwells on multiples of this azimuth, with as many hits as fall there',
    '--azimuth-step <degrees>',
    'plain',
  ),
  detector: setting(z.enum(DETECTOR_NAMES), 'interference detector', '--detector <name>'),
  thr1Db: threshold('thr1', 'conventional and hattori: threshold 1'),
  thr2Db: threshold('thr2', 'conventional and hattori: threshold 2'),
  thr3Db: threshold('thr3', 'hattori: threshold 3'),
  thr4Db: threshold('thr4', 'hattori: threshold 4'),
  alpha: setting(
    z.number().min(0).max(1),
    'hattori: forgetting factor of the amplitude (default: running mean)',
    '--alpha <factor>',
    'plain',
  ),
  beta: setting(
    z.number().min(0).max(1),
    'hattori: forgetting factor of the phase step (default 0)',
    '--beta <factor>',
    'plain',
  ),
  c1Db: threshold('c1', 'vaisala: largest step between the two previous hits'),
  c2Db: threshold('c2', 'vaisala: smallest step that counts as a spike'),
  cancelTones: setting(z.boolean(), 'find steady carriers and spurs, and subtract them', '--cancel-tones'),
  taper: setting(z.boolean(), "taper a chirp's filter, for low range sidelobes; on unless set", '--taper'),
  clutter: setting(z.enum(CLUTTER_FILTERS), 'clutter filter', '--clutter <filter>'),
  clutterOrder: setting(
    z.int().min(0).max(MOST_CLUTTER_ORDER),
    'regression: order of the polynomial (default: by the hits, 5 for 32)',
    '--clutter-order <n>',
    'plain',
  ),
  width: setting(
    z.enum(WIDTH_ESTIMATORS),
    'estimator of the spectrum width, classic unless set',
    '--width <estimator>',
  ),
  minSnrDb: setting(level, 'censor velocity, width and polarimetry under this SNR', '--min-snr <dB>', 'decibels'),
  minSqi: setting(
    z.number().min(0).max(1),
    'censor velocity, width and polarimetry under this SQI',
    '--min-sqi <ratio>',
    'plain',
  ),
  censor: setting(
    z.array(z.enum(QUALITY_NAMES)).max(QUALITY_NAMES.length),
    `censor every moment where quality has any of these: ${QUALITY_NAMES.join(', ')}`,
    '--censor <name,…>',
  ),
};

export const settingsSchema = z.strictObject({ ...radarSettings, ...processingSettings });

/** Everything that describes a radar and its processing. Each key is optional. */
export type Settings = z.output<typeof settingsSchema>;
export type SettingName = keyof Settings;

export const SETTING_GROUPS = {
  Radar: Object.keys(radarSettings) as SettingName[],
  Processing: Object.keys(processingSettings) as SettingName[],
};

export const DEFAULT_SETTINGS = {
  channels: 1,
  sync: 'none',
  swapIq: false,
  hits: 32,
  detector: 'robust',
  clutter: 'none',
} as const satisfies Settings;

/** Settings with the defaults filled in. The samples can be decoded, but the radar may still be unknown. */
export type ResolvedSettings = Settings & Required<Pick<Settings, keyof typeof DEFAULT_SETTINGS | 'format'>>;

export const flagOf = (name: SettingName): SettingFlag | undefined => flags.get(settingsSchema.shape[name]);
export const flagName = (name: SettingName): string => flagOf(name)?.syntax.split(' ')[0] ?? name;

/** The words that a setting takes, for help. The real formats follow from the complex ones. */
export function choicesOf(name: SettingName): string[] {
  const inner = settingsSchema.shape[name].unwrap();
  const words: string[] = inner instanceof z.ZodEnum ? inner.options : [];
  return words.filter((word) => name !== 'format' || word.startsWith('c'));
}
