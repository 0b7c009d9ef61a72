// From IWRF's metadata to our settings.
import { SPEED_OF_LIGHT_MPS } from '../../core/physics.js';
import { PLATFORMS } from '../../core/signal.js';
import type { Settings } from '../../profile/settings.js';
import type { Wiring } from '../weather/wiring.js';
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
  // An RHI that scans the sun. Readers draw it as one only under this name.
  17: 'rhi',
};

export const isRhi = (scanMode: number): boolean => SCAN_MODES[scanMode]?.endsWith('rhi') ?? false;

/** By `xmit_rcv_mode`. */
const WIRINGS: Record<number, Wiring> = {
  1: { sent: 'h', receivers: 'one' },
  2: { sent: 'alternating', receivers: 'one' },
  3: { sent: 'alternating', receivers: 'switched' },
  4: { sent: 'alternating', receivers: 'fixed' },
  5: { sent: 'both', receivers: 'fixed' },
  6: { sent: 'both', receivers: 'switched' },
  7: { sent: 'h', receivers: 'fixed' },
  8: { sent: 'v', receivers: 'fixed' },
  10: { sent: 'v', receivers: 'one' },
};
/** By `pol_mode`. */
const SENT: Record<number, Wiring['sent']> = { 1: 'h', 2: 'v', 3: 'alternating' };
const [HHVV_CHANNELS, HHVV_SENT] = [9, 5];

/** Pulses whose flags go H, V, H outrank the metadata. */
export function wiringOf({ processing }: Metadata, isToggling: boolean): Wiring {
  const declared = WIRINGS[processing?.channelMode ?? 0] ?? {
    sent: SENT[processing?.polarisation ?? 0] ?? 'both',
    receivers: 'unknown',
  };
  if (!isToggling || declared.sent === 'alternating' || declared.receivers === 'switched') return declared;
  return { sent: 'alternating', receivers: 'unknown' };
}

export function refusalOf({ processing }: Metadata, { sent }: Wiring, isToggling: boolean): string | undefined {
  if (processing?.channelMode === HHVV_CHANNELS || processing?.polarisation === HHVV_SENT)
    return 'alternating polarisation as HHVV';
  return sent === 'alternating' && !isToggling ? 'alternating polarisation with no H and V flags' : undefined;
}

export const wavelengthCmOf = ({ info, calibration }: Metadata): number | undefined =>
  [info?.wavelengthCm, calibration?.wavelengthCm].find((cm) => cm && cm > 0);

function calibrationOf({ calibration }: Metadata, { sent }: Wiring): Settings {
  if (!calibration) return {};
  const [side, other] = sent === 'v' ? (['V', 'H'] as const) : (['H', 'V'] as const);
  // Zero is what a writer leaves where it has no figure, and no receiver's noise is 0 dBm.
  const noiseDb = calibration[`noise${side}`] || Number.NaN;
  const noiseCrossDb = calibration[`noiseCross${other}`] || calibration[`noise${other}`] || undefined;
  const correctionDb = calibration.dbzCorrectionDb || 0;
  const dbz0Db = (calibration[`baseDbz${side}`] || Number.NaN) + correctionDb;
  const fromConstant = (calibration[`radarConstant${side}`] || Number.NaN) - calibration[`gain${side}`] + correctionDb;
  const dbzOffsetDb = Number.isNaN(dbz0Db - noiseDb) ? fromConstant : dbz0Db - noiseDb;
  return {
    noiseDb,
    noiseVDb: sent === 'h' || sent === 'v' ? noiseCrossDb : calibration.noiseV || undefined,
    ...(Number.isNaN(dbzOffsetDb) ? { dbz0Db } : { dbzOffsetDb }),
    zdrCorrectionDb: calibration.zdrCorrectionDb,
    ldrCorrectionDb: calibration[`ldrCorrection${side}`] || undefined,
    ...(sent === 'alternating' && { noiseCrossDb, systemPhidpDeg: calibration.systemPhidpDeg }),
  };
}

export function statedSettings(metadata: Metadata, pulse: PulseHeader, wiring: Wiring, scanMode: number): Settings {
  const { info, processing } = metadata;
  return {
    frequencyHz: (100 * SPEED_OF_LIGHT_MPS) / (wavelengthCmOf(metadata) ?? Number.NaN),
    hits: processing?.hits,
    firstGateMetres: pulse.startRangeMetres || processing?.startRangeMetres,
    gateSpacingMetres: pulse.gateSpacingMetres || processing?.gateSpacingMetres,
    pulseWidthSeconds: 1e-6 * pulse.widthUs,
    scanMode: SCAN_MODES[scanMode],
    latitudeDeg: info?.latitudeDeg,
    longitudeDeg: info?.longitudeDeg,
    altitudeMetres: info?.altitudeMetres,
    radarName: info?.name,
    platform: info && PLATFORMS[info.platform - 1],
    beamWidthDeg: info?.beamWidthDeg,
    ...calibrationOf(metadata, wiring),
  };
}
