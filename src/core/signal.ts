import type { Gap } from './events.js';
import type { Iq } from './iq.js';
import type { TimedStamps } from './stamps.js';

/** As CfRadial names them. */
export const SCAN_MODES = [
  'azimuth_surveillance',
  'sector',
  'rhi',
  'vertical_pointing',
  'pointing',
  'sunscan',
  'idle',
  'manual_ppi',
  'manual_rhi',
] as const;

export const PLATFORMS = ['fixed', 'vehicle', 'ship', 'aircraft'] as const;

/**
 * What the channels hold. `simultaneous`: H, and V if there are two. `cross`: the polarisation that is sent, and the other.
 * `alternating`: the same, with H and V sent by turns.
 */
export const POLARISATIONS = ['simultaneous', 'cross', 'alternating'] as const;

/** Runs of pulses at two PRTs by turns. In `dual` PRF each run is a dwell. In `batch` a long run and the next short one are. */
export interface Blocks {
  readonly mode: 'dual' | 'batch';
  readonly longPrtSeconds: number;
  /** The usual length of each kind of run. */
  readonly shortHits: number;
  readonly longHits: number;
}

/** A long pulse, which the moments see compressed. */
export interface Compression {
  /** I, Q, I, Q, … as the receiver hears it, a sample to a gate, with a mean power of 1. */
  readonly pulse: Float32Array;
  readonly isTapered: boolean;
  /** Of a ray. The last of them needs a whole pulse of samples after it, so a dwell may have more. */
  readonly gates: number;
  /** The first gates, whose echoes begin before the pulse has ended. */
  readonly blindGates: number;
}

/** What turns samples into physical quantities. A change of settings makes a new object. */
export interface Radar {
  readonly frequencyHz: number;
  /** The shorter interval, where there are two. */
  readonly prtSeconds: number;
  /** The longer interval of a staggered PRT. Every dwell then starts with the shorter. */
  readonly longPrtSeconds?: number;
  readonly blocks?: Blocks;
  /** The gates of a pulse that the shorter interval follows, where they are fewer. The rest of it is zeros. */
  readonly shortGates?: number;
  /** With `alternating`, every dwell starts with H, and `noiseDb` is for H and V. */
  readonly polarisation?: (typeof POLARISATIONS)[number];
  /** True where the pulses that are stamped as H are V, or where only V is sent. */
  readonly invertHv?: boolean;
  /** The width of the bins of azimuth that dwells are cut to. */
  readonly azimuthStepDeg?: number;
  /** The length of dwell that the settings ask for. */
  readonly hits: number;
  /** The range of each gate; NaN where the spacing is unknown. */
  readonly rangeMetres: Float64Array;
  /** True where a receding target advances the phase of I + jQ. */
  readonly swapIq: boolean;
  /** Set where pulses come in separate frames, which no dwell may span. */
  readonly pulsesPerFrame?: number;
  /** The noise power of each channel on the scale of `powerDb`, where it is known. */
  readonly noiseDb?: readonly number[];
  /** The reflectivity at 1 km of an echo whose power is 0 dB, where the radar is calibrated. */
  readonly dbzOffsetDb?: number;
  /** The same for an echo as strong as the noise. It serves where there is no `dbzOffsetDb`. */
  readonly dbz0Db?: number;
  readonly zdrCorrectionDb?: number;
  readonly ldrCorrectionDb?: number;
  readonly noiseCrossDb?: number;
  readonly systemPhidpDeg?: number;
  readonly pulseWidthSeconds?: number;
  /** Pulses and dwells have it, and their rays do not. */
  readonly compression?: Compression;
  /** What filters have done to white noise since the converter. `noiseDb` allows for it. */
  readonly noiseGainDb?: number;
  /** The correlation that they have given it, at 1, 2, … gates apart. */
  readonly noiseCorrelation?: readonly number[];
  /** Where a fixed antenna points. */
  readonly azimuthDeg?: number;
  readonly elevationDeg?: number;
  readonly scanMode?: (typeof SCAN_MODES)[number];
  readonly latitudeDeg?: number;
  readonly longitudeDeg?: number;
  readonly altitudeMetres?: number;
  readonly radarName?: string;
  readonly platform?: (typeof PLATFORMS)[number];
  readonly beamWidthDeg?: number;
}

/** Consecutive pulses. Each channel holds them one after another, with gates adjacent. */
export interface Pulses {
  readonly kind: 'pulses';
  readonly radar: Radar;
  readonly count: number;
  readonly channels: readonly Iq[];
  readonly stamps: TimedStamps;
  /**
   * 1 where the sample at pulse·gates + gate was at an end of the converter's range in any channel. It is for floats
   * that were integers, and absent where none was. Integers show their own clipping.
   */
  readonly clipped?: Uint8Array;
  /** For floats that were integers: the converter's step, as a share of full scale. */
  readonly step?: number;
}

/** N consecutive hits of every gate. Sample (hit, gate) of a channel has its I at 2·(hit·gates + gate). */
export interface Dwell {
  /** Counted from 0. */
  readonly index: number;
  /** The number of pulses that the source delivered before this dwell's first. */
  readonly firstPulse: number;
  readonly radar: Radar;
  readonly hits: number;
  readonly gates: number;
  readonly channels: readonly Iq[];
  readonly stamps: TimedStamps;
  /** The breaks since the previous dwell; the first 100, if there were more. */
  readonly gapsBefore: readonly Gap[];
  /** The bits of `QUALITY` that are known of each gate so far. */
  readonly quality?: Uint8Array;
  /** As for its pulses. */
  readonly step?: number;
  /** In dual PRF, the block beside this one, by which its velocities are unfolded. */
  readonly partner?: Dwell;
}

/** A dwell whose spoiled samples have been replaced. Full scale is 1. */
export interface CleanedDwell extends Dwell {
  readonly channels: readonly Float32Array[];
  /** 1 where the sample at hit·gates + gate was judged spoiled in any channel. */
  readonly flags: Uint8Array;
  /** How much each sample counts in the moments, from 0 to 1. Absent where all count in full. */
  readonly weights?: Float32Array;
  /** True where a `weighted` detector has judged every sample. The width and the noise level then follow its verdicts. */
  readonly isAssessed?: boolean;
}

/** A steady carrier or spur. */
export interface Carrier {
  readonly powerDb: number;
  /** Its offset from the tuned frequency, as a share of the sample rate. */
  readonly cyclesPerGate: number;
}

/** The moments of one dwell. Each array has a value per gate, NaN where it is missing. */
export interface Ray {
  readonly dwell: number;
  /** The time of the first hit, in seconds from the start. */
  readonly timeSeconds: number;
  /** The mean time of its hits. */
  readonly middleSeconds: number;
  readonly radar: Radar;
  readonly hits: number;
  /** In dual PRF, the PRT of this ray. Otherwise the radar's. */
  readonly prtSeconds: number;
  /** The extended one, with a stagger or dual PRF. */
  readonly nyquistMps: number;
  /** The mean pointing over the dwell; NaN where it is unknown, as are the next two. */
  readonly azimuthDeg: number;
  readonly elevationDeg: number;
  readonly sweep: number;
  readonly fixedAngleDeg: number;
  /** A number that changes with each volume scan; NaN where there is no scan. */
  readonly volume: number;
  /** True while the antenna moves from one sweep to the next. */
  readonly isTransition: boolean;
  /** Where a platform that reports its position was. */
  readonly position?: Pick<Radar, 'latitudeDeg' | 'longitudeDeg' | 'altitudeMetres'>;
  /** The noise level, given or estimated; NaN where it is neither. */
  readonly noiseDb: number;
  /** The same for the second channel, if there is one. */
  readonly noiseVDb?: number;
  /** NaN and infinite samples in the dwell. Their gates are missing. */
  readonly invalidSamples: number;
  /** The strongest carrier that is left in the samples. Only a `weighted` detector, such as `robust`, has it looked for. */
  readonly carrier?: Carrier;
  readonly gapsBefore: readonly Gap[];
  readonly rangeMetres: Float64Array;
  /** 10·log10 of the mean I² + Q² after cleaning, with full scale 1. */
  readonly powerDb: Float32Array;
  readonly snrDb: Float32Array;
  /** Positive away from the radar. */
  readonly velocityMps: Float32Array;
  readonly widthMps: Float32Array;
  readonly sqi: Float32Array;
  readonly flaggedHits: Float32Array;
  /** The sum of the bits of `QUALITY` that apply to each gate. */
  readonly quality: Uint8Array;
  /** Present where the radar is calibrated. With two channels this, like `powerDb`, is the first's. */
  readonly dbz?: Float32Array;
  /** These three are present with two channels, H and V. */
  readonly zdrDb?: Float32Array;
  readonly phidpDeg?: Float32Array;
  readonly rhohv?: Float32Array;
  /** Present with a cross-polar channel. */
  readonly ldrDb?: Float32Array;
}
