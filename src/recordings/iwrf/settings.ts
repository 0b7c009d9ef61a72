// From IWRF's metadata to our settings.
import { InputError } from '../../core/errors.js';
import { SPEED_OF_LIGHT_MPS } from '../../core/physics.js';
import { type SettingName, type Settings, settingsSchema } from '../../profile/settings.js';
import type { Metadata, PulseHeader } from './packets.js';

const SCAN_MODES: Record<number, Settings['scanMode']> = {
  1: 'sector',
  3: 'rhi',
  4: 'vertical_pointing',
  7: 'idle',
  8: 'azimuth_surveillance',
  11: 'sunscan',
  12: 'pointing',
  15: 'manual_ppi',
  16: 'manual_rhi',
};

const [SWITCHED_RECEIVERS, H_OUT_BOTH_IN, V_OUT_BOTH_IN, V_ONLY] = [6, 7, 8, 10];
const FIXED_PLATFORM = 1;

export const ALTERNATING = 'alternating polarisation';

export const unsupported = (name: string, mode: string): InputError =>
  new InputError(`${name} uses ${mode}, which pulsepair does not process.`);

export function checkModes(
  name: string,
  { channelMode, polarisation, phaseMode, prfMode }: NonNullable<Metadata['processing']>,
): void {
  if ([2, 3, 4, 9].includes(channelMode) || [3, 5].includes(polarisation)) throw unsupported(name, ALTERNATING);
  if (channelMode === SWITCHED_RECEIVERS) throw unsupported(name, 'simultaneous H and V with switched receivers');
  if (phaseMode === 3) throw unsupported(name, 'SZ phase coding');
  if (prfMode === 5) throw unsupported(name, 'more than two PRTs');
}

/** The channels that are H and V, or the one that is co-polar. */
export function usableChannels({ processing }: Metadata, pulse: PulseHeader): number {
  return [1, H_OUT_BOTH_IN, V_OUT_BOTH_IN, V_ONLY].includes(processing?.channelMode ?? 0)
    ? 1
    : Math.min(2, pulse.channels);
}

export const wavelengthCmOf = ({ info, calibration }: Metadata): number | undefined =>
  [info?.wavelengthCm, calibration?.wavelengthCm].find((cm) => cm && cm > 0);

function calibrationOf({ calibration, processing }: Metadata): Settings {
  if (!calibration) return {};
  const side = [V_OUT_BOTH_IN, V_ONLY].includes(processing?.channelMode ?? 0) ? 'V' : 'H';
  // Zero is what a writer leaves where it has no figure, and no receiver's noise is 0 dBm.
  const noiseDb = calibration[`noise${side}`] || Number.NaN;
  const fromBase = (calibration[`baseDbz${side}`] || Number.NaN) - noiseDb;
  const fromConstant = (calibration[`radarConstant${side}`] || Number.NaN) - calibration[`gain${side}`];
  return {
    noiseDb,
    noiseVDb: calibration.noiseV || undefined,
    dbzOffsetDb: (Number.isNaN(fromBase) ? fromConstant : fromBase) + (calibration.dbzCorrectionDb || 0),
    zdrCorrectionDb: calibration.zdrCorrectionDb,
  };
}

/** Leaves out what is unknown or impossible, so that a flag can supply it. */
function possible(settings: Settings): Settings {
  const isPossible = ([name, value]: [string, unknown]): boolean =>
    value !== undefined && !Number.isNaN(value) && settingsSchema.shape[name as SettingName].safeParse(value).success;
  return Object.fromEntries(Object.entries(settings).filter(isPossible));
}

/** `prts` is the PRT, or the two of a stagger. */
export function statedSettings(metadata: Metadata, pulse: PulseHeader, prts: readonly number[]): Settings {
  const { info, processing } = metadata;
  const hits = processing?.hits ?? Number.NaN;
  // A moving platform has no one site.
  const site = info && !(info.platform > FIXED_PLATFORM) ? info : undefined;
  return possible({
    frequencyHz: (100 * SPEED_OF_LIGHT_MPS) / (wavelengthCmOf(metadata) ?? Number.NaN),
    prtSeconds: prts[0],
    secondPrtSeconds: prts[1],
    hits: prts.length === 2 ? hits - (hits % 2) : hits,
    firstGateMetres: pulse.startRangeMetres || processing?.startRangeMetres,
    gateSpacingMetres: pulse.gateSpacingMetres || processing?.gateSpacingMetres,
    pulseWidthSeconds: 1e-6 * pulse.widthUs,
    scanMode: SCAN_MODES[pulse.scanMode],
    latitudeDeg: site?.latitudeDeg,
    longitudeDeg: site?.longitudeDeg,
    altitudeMetres: site?.altitudeMetres,
    ...calibrationOf(metadata),
  });
}
