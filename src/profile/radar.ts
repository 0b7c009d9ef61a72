import { clutterTerms } from '../core/clutter-options.js';
import { InputError } from '../core/errors.js';
import { checkDwellSize, checkGatesForCarriers, LIMITS } from '../core/limits.js';
import { longPrtOf, SPEED_OF_LIGHT_MPS, unambiguousRange } from '../core/physics.js';
import type { Compression, Radar } from '../core/signal.js';
import type { Feed } from './feed.js';
import { afterFrontEnd, frontEndOf, noiseOf } from './front-end.js';
import { missingSetting } from './resolve.js';
import type { ResolvedSettings, Settings } from './settings.js';
import { intervalsOf } from './timing.js';
import { inSenseOf, sentPulseOf, settingsForPulse } from './waveform.js';

function rangesOf(settings: ResolvedSettings, gates: number, source: string): Float64Array {
  const { gateRangesMetres, gateSpacingMetres, firstGateMetres, sampleRateHz } = settings;
  if (gateRangesMetres) {
    if (gateRangesMetres.length !== gates) {
      throw new InputError(
        `${source} has ${gates} gates, but gateRangesMetres lists ${gateRangesMetres.length}. Correct it, or pass --gate-spacing.`,
      );
    }
    const shift = firstGateMetres === undefined ? 0 : firstGateMetres - gateRangesMetres[0];
    return Float64Array.from(gateRangesMetres, (range) => range + shift);
  }
  // The pulse goes out and back, so one sample is c / 2fs of range.
  const spacing = gateSpacingMetres ?? SPEED_OF_LIGHT_MPS / (2 * (sampleRateHz ?? Number.NaN));
  return Float64Array.from({ length: gates }, (_, gate) => (firstGateMetres ?? 0) + (gate && gate * spacing));
}

/** With one gate every sample is a hit, as from a continuous-wave radar. */
export function prtOf({ prtSeconds, gates, sampleRateHz, sync }: ResolvedSettings): number | undefined {
  return prtSeconds ?? (sync === 'none' && gates === 1 && sampleRateHz ? 1 / sampleRateHz : undefined);
}

/** How far the true PRT may be from the stated one, as a share of it, for `sync: burst`. */
export const MOST_PRT_ERROR = 500e-6;

/**
 * The gates of a stream that is cut at its bursts: by default, all the samples that fit before the next burst.
 * A long pulse's echo runs `overhang` samples past the last gate, and those are cut too where there is room.
 */
function burstGates(
  { sampleRateHz, gates }: ResolvedSettings,
  prtSeconds: number,
  source: string,
  overhang: number,
): number {
  if (sampleRateHz === undefined)
    throw missingSetting(source, 'sampleRateHz', 'the sample rate, which --sync burst needs');
  const period = prtSeconds * sampleRateHz;
  if (period < LIMITS.fewestPeriodSamples || period > LIMITS.periodSamples) {
    throw new InputError(
      `--sync burst takes ${LIMITS.fewestPeriodSamples} to ${LIMITS.periodSamples} samples a pulse, not ${period}. Check --prt and --sample-rate.`,
    );
  }
  if (gates !== undefined && gates > Math.ceil(period)) {
    throw new InputError(`${gates} gates do not fit in a PRT of ${Number(period.toFixed(2))} samples. Lower --gates.`);
  }
  const room = Math.min(LIMITS.gates, Math.floor(period * (1 - MOST_PRT_ERROR)) - 1);
  return gates === undefined ? room : Math.max(gates, Math.min(room, gates + overhang));
}

const FEWEST_ALTERNATING_HITS = 8;

/** Refuses modes that do not go together. */
function checkModes(
  { blocks, longPrtSeconds, shortGates, polarisation, compression, hits }: Radar,
  sync: string,
): void {
  const isAlternating = polarisation === 'alternating';
  if (isAlternating && (blocks || longPrtSeconds)) throw new InputError('Alternating polarisation needs one PRT.');
  if (isAlternating && (hits % 2 === 1 || hits < FEWEST_ALTERNATING_HITS))
    throw new InputError(
      `Alternating polarisation needs an even number of hits from ${FEWEST_ALTERNATING_HITS} up, not ${hits}. Change --hits.`,
    );
  if (sync === 'burst' && (isAlternating || blocks?.mode === 'batch'))
    throw new InputError(`--sync burst cannot follow ${isAlternating ? 'alternating polarisation' : 'batch mode'}.`);
  if (compression && (isAlternating || shortGates || blocks?.mode === 'batch'))
    throw new InputError('--waveform does not go with alternating polarisation, batch mode or --short-gates.');
  if (shortGates && longPrtSeconds && hits < 2 * LIMITS.fewestHits)
    throw new InputError(`A stagger's far gates need ${2 * LIMITS.fewestHits} hits or more. Raise --hits.`);
}

/** In batch mode, what follows the next short pulse cannot be this one's gates, whatever is stored there. */
function shortGatesOf(
  { shortGates, secondPrtSeconds, prtMode }: ResolvedSettings,
  prtSeconds: number,
  rangeMetres: Float64Array,
  source: string,
): number | undefined {
  if (prtMode === 'batch' && rangeMetres.some(Number.isNaN))
    throw missingSetting(source, 'gateSpacingMetres', 'the gate spacing, which batch mode needs');
  const inReach = prtMode === 'batch' ? rangeMetres.findIndex((range) => range >= unambiguousRange(prtSeconds)) : -1;
  const gates = Math.min(shortGates ?? rangeMetres.length, inReach > 0 ? inReach : rangeMetres.length);
  return secondPrtSeconds && gates < rangeMetres.length ? gates : undefined;
}

function compressionOf(settings: ResolvedSettings, pulse: Float32Array, rangeMetres: Float64Array): Compression {
  const samples = pulse.length / 2;
  if (samples > LIMITS.pulseSamples)
    throw new InputError(
      `The pulse is ${samples} gates long, and the limit is ${LIMITS.pulseSamples}. Raise --decimate.`,
    );
  if (samples > rangeMetres.length)
    throw new InputError(
      `The pulse is ${samples} samples long, and only ${rangeMetres.length} follow each burst. Check --waveform, --pulse-width and --gates.`,
    );
  const isCutAtBurst = settings.sync === 'burst';
  const gatesBeforeFirst = isCutAtBurst ? 0 : Math.round(rangeMetres[0] / (rangeMetres[1] - rangeMetres[0])) || 0;
  return {
    pulse: inSenseOf(settings, pulse),
    isTapered: settings.taper ?? true,
    gates: settings.gates ?? rangeMetres.length - samples + 1,
    blindGates: Math.max(0, samples - gatesBeforeFirst),
  };
}

/** The settings that a radar carries as they are. */
const CARRIED = [
  'dbzOffsetDb',
  'dbz0Db',
  'zdrCorrectionDb',
  'ldrCorrectionDb',
  'noiseCrossDb',
  'systemPhidpDeg',
  'polarisation',
  'invertHv',
  'azimuthStepDeg',
  'pulseWidthSeconds',
  'azimuthDeg',
  'elevationDeg',
  'scanMode',
  'latitudeDeg',
  'longitudeDeg',
  'altitudeMetres',
  'radarName',
  'platform',
  'beamWidthDeg',
] as const;

const carried = (from: Settings | Radar): Pick<Radar, (typeof CARRIED)[number]> =>
  Object.fromEntries(CARRIED.map((name) => [name, from[name]]));

const ownRadars = new WeakSet<Radar>();

/** Whether a radar was made from checked settings, and not by hand. */
export const isOwnRadar = (radar: Radar): boolean => ownRadars.has(radar);

/** Checks that the settings describe a radar whose samples can be processed. */
export function radarOf(stored: ResolvedSettings, source: string, hints: Feed['hints'] = {}): Radar {
  const settings = afterFrontEnd(stored, source);
  const { frequencyHz, hits, pulsesPerFrame, swapIq, noiseDb, dbzOffsetDb, dbz0Db } = settings;
  const series = settings.polarisation === 'alternating' ? 2 : settings.channels;
  const prtSeconds = prtOf(settings);
  if (frequencyHz === undefined)
    throw missingSetting(source, 'frequencyHz', 'the carrier frequency', hints.frequencyHz);
  if (prtSeconds === undefined) throw missingSetting(source, 'prtSeconds', 'the time between pulses', hints.prtSeconds);
  const pulse = sentPulseOf(settings, source);
  const intervals = intervalsOf({ ...settings, prtSeconds });
  const overhang = pulse ? pulse.length / 2 - 1 : 0;
  const gates =
    settings.sync === 'burst' ? burstGates(settings, intervals.prtSeconds, source, overhang) : settings.gates;
  if (gates === undefined) throw missingSetting(source, 'gates', 'the number of gates in a pulse', hints.gates);
  checkDwellSize(hits, gates);
  if (settings.cancelTones) checkGatesForCarriers(gates);
  clutterTerms(settings, hits); // Refuses an order that the dwell is too short for.
  if (pulsesPerFrame !== undefined && hits > pulsesPerFrame) {
    throw new InputError(
      `${source} comes in separate frames of ${pulsesPerFrame} pulses, too few for a dwell of ${hits}. Lower --hits.`,
    );
  }
  const rangeMetres = rangesOf(settings, gates, source);
  const frontEnd = frontEndOf(stored, source);
  const radar = {
    ...carried(settings),
    ...intervals,
    shortGates: shortGatesOf(settings, intervals.prtSeconds, rangeMetres, source),
    dbzOffsetDb: dbzOffsetDb ?? (dbz0Db === undefined || noiseDb === undefined ? undefined : dbz0Db - noiseDb),
    frequencyHz,
    hits,
    rangeMetres,
    ...(pulse && { compression: compressionOf(settings, pulse, rangeMetres) }),
    ...(frontEnd && noiseOf(frontEnd)),
    swapIq,
    pulsesPerFrame,
    noiseDb: noiseDb === undefined ? undefined : [noiseDb, settings.noiseVDb ?? noiseDb].slice(0, series),
  };
  checkModes(radar, settings.sync);
  ownRadars.add(radar);
  return radar;
}

/** The settings that give this radar back. */
export function settingsOf(radar: Radar, channels: number): Settings {
  const { frequencyHz, prtSeconds, blocks, shortGates, rangeMetres, noiseDb } = radar;
  const spacing = rangeMetres[1] - rangeMetres[0];
  const isEven =
    spacing > 0 &&
    rangeMetres.every((range, gate) => Math.abs(range - rangeMetres[0] - gate * spacing) < 1e-9 * spacing);
  const isListed = !isEven && !rangeMetres.some(Number.isNaN);
  return {
    frequencyHz,
    prtSeconds,
    ...carried(radar),
    secondPrtSeconds: longPrtOf(radar),
    prtMode: blocks?.mode,
    longHits: blocks?.longHits,
    shortHits: blocks?.shortHits,
    shortGates,
    noiseDb: noiseDb?.[0],
    noiseVDb: noiseDb?.[1],
    channels,
    firstGateMetres: isEven ? rangeMetres[0] : undefined,
    gateSpacingMetres: isEven ? spacing : undefined,
    gateRangesMetres: isListed ? [...rangeMetres] : undefined,
    ...(radar.compression && settingsForPulse(inSenseOf(radar, radar.compression.pulse))),
  };
}
