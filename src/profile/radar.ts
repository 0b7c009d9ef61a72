import { clutterTerms } from '../core/clutter-options.js';
import { InputError } from '../core/errors.js';
import { checkDwellSize, checkGatesForCarriers, checkStaggeredHits, LIMITS } from '../core/limits.js';
import { SPEED_OF_LIGHT_MPS, staggerOf } from '../core/physics.js';
import type { Compression, Radar } from '../core/signal.js';
import type { Feed } from './feed.js';
import { afterFrontEnd, frontEndOf, noiseOf } from './front-end.js';
import { missingSetting } from './resolve.js';
import type { ResolvedSettings, Settings } from './settings.js';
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

function intervalsOf(settings: ResolvedSettings, firstSeconds: number): Pick<Radar, 'prtSeconds' | 'longPrtSeconds'> {
  const { secondPrtSeconds, sync, hits } = settings;
  if (secondPrtSeconds === undefined) return { prtSeconds: firstSeconds };
  const [prtSeconds, longPrtSeconds] = [firstSeconds, secondPrtSeconds].sort((a, b) => a - b);
  if (!staggerOf(prtSeconds, longPrtSeconds)) {
    throw new InputError(
      `The staggered PRTs ${prtSeconds} and ${longPrtSeconds} s are not in the ratio 2/3, 3/4 or 4/5. Check --prt and --second-prt.`,
    );
  }
  if (sync === 'burst') throw new InputError('--sync burst cannot follow a staggered PRT.');
  checkStaggeredHits(hits);
  return { prtSeconds, longPrtSeconds };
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
  'zdrCorrectionDb',
  'pulseWidthSeconds',
  'azimuthDeg',
  'elevationDeg',
  'scanMode',
  'latitudeDeg',
  'longitudeDeg',
  'altitudeMetres',
] as const;

const carried = (from: Settings | Radar): Pick<Radar, (typeof CARRIED)[number]> =>
  Object.fromEntries(CARRIED.map((name) => [name, from[name]]));

const ownRadars = new WeakSet<Radar>();

/** Whether a radar was made from checked settings, and not by hand. */
export const isOwnRadar = (radar: Radar): boolean => ownRadars.has(radar);

/** Checks that the settings describe a radar whose samples can be processed. */
export function radarOf(stored: ResolvedSettings, source: string, hints: Feed['hints'] = {}): Radar {
  const settings = afterFrontEnd(stored, source);
  const { frequencyHz, hits, pulsesPerFrame, swapIq, noiseDb, channels } = settings;
  const prtSeconds = prtOf(settings);
  if (frequencyHz === undefined)
    throw missingSetting(source, 'frequencyHz', 'the carrier frequency', hints.frequencyHz);
  if (prtSeconds === undefined) throw missingSetting(source, 'prtSeconds', 'the time between pulses', hints.prtSeconds);
  const pulse = sentPulseOf(settings, source);
  const overhang = pulse ? pulse.length / 2 - 1 : 0;
  const gates = settings.sync === 'burst' ? burstGates(settings, prtSeconds, source, overhang) : settings.gates;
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
    ...intervalsOf(settings, prtSeconds),
    frequencyHz,
    hits,
    rangeMetres,
    ...(pulse && { compression: compressionOf(settings, pulse, rangeMetres) }),
    ...(frontEnd && noiseOf(frontEnd)),
    swapIq,
    pulsesPerFrame,
    noiseDb: noiseDb === undefined ? undefined : [noiseDb, settings.noiseVDb ?? noiseDb].slice(0, channels),
  };
  ownRadars.add(radar);
  return radar;
}

/** The settings that give this radar back. */
export function settingsOf(radar: Radar, channels: number): Settings {
  const { frequencyHz, prtSeconds, longPrtSeconds, rangeMetres, noiseDb } = radar;
  const spacing = rangeMetres[1] - rangeMetres[0];
  const isEven =
    spacing > 0 &&
    rangeMetres.every((range, gate) => Math.abs(range - rangeMetres[0] - gate * spacing) < 1e-9 * spacing);
  const isListed = !isEven && !rangeMetres.some(Number.isNaN);
  return {
    frequencyHz,
    prtSeconds,
    ...carried(radar),
    secondPrtSeconds: longPrtSeconds,
    noiseDb: noiseDb?.[0],
    noiseVDb: noiseDb?.[1],
    channels,
    firstGateMetres: isEven ? rangeMetres[0] : undefined,
    gateSpacingMetres: isEven ? spacing : undefined,
    gateRangesMetres: isListed ? [...rangeMetres] : undefined,
    ...(radar.compression && settingsForPulse(inSenseOf(radar, radar.compression.pulse))),
  };
}
