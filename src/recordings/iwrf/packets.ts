// The IWRF packets that matter here. Offsets are bytes from the start of the packet.
import { Parser } from 'binary-parser';

export const PACKET = {
  sync: 0x01,
  radarInfo: 0x02,
  scanSegment: 0x03,
  processing: 0x05,
  calibration: 0x08,
  event: 0x09,
  pulse: 0x0c,
  burst: 0x11,
  rvp8Info: 0x70,
  georeference: 0x111,
} as const;

/** The size of each packet that is read, not counting any samples. */
export const PACKET_BYTES: Record<number, number> = {
  [PACKET.sync]: 64,
  [PACKET.radarInfo]: 256,
  [PACKET.scanSegment]: 4096,
  [PACKET.processing]: 256,
  [PACKET.calibration]: 512,
  [PACKET.event]: 128,
  [PACKET.pulse]: 256,
  [PACKET.burst]: 128,
  [PACKET.rvp8Info]: 2048,
  [PACKET.georeference]: 256,
};

const MISSING = -9999;
const SIZES = { int32: 4, int64: 8, float: 4, double: 8 } as const;

type Layout = Record<string, readonly [offset: number, type: keyof typeof SIZES]>;
/** A value that the writer marked as unknown, or that is not finite, is NaN. */
type Fields<Of extends Layout> = Record<keyof Of, number>;

function readerOf<Of extends Layout>(layout: Of): (bytes: Buffer, isBigEndian: boolean) => Fields<Of> {
  const [little, big] = (['le', 'be'] as const).map((order) => {
    const parser = new Parser();
    let position = 0;
    for (const [name, [offset, type]] of Object.entries(layout)) {
      parser.seek(offset - position)[`${type}${order}`](name);
      position = offset + SIZES[type];
    }
    return parser;
  });
  return (bytes, isBigEndian) => {
    const fields = (isBigEndian ? big : little).parse(bytes);
    for (const name in fields) {
      const value = Number(fields[name]);
      fields[name] = value === MISSING || !Number.isFinite(value) ? Number.NaN : value;
    }
    return fields;
  };
}

export const readRadarId = readerOf({ radarId: [20, 'int32'] });

export const readRadarInfo = readerOf({
  latitudeDeg: [56, 'float'],
  longitudeDeg: [60, 'float'],
  altitudeMetres: [64, 'float'],
  platform: [68, 'int32'],
  beamWidthDeg: [72, 'float'],
  wavelengthCm: [80, 'float'],
});

export const readRadarName = (bytes: Buffer): string => bytes.toString('latin1', 192, 224).split('\0')[0].trim();

export const readScanSegment = readerOf({ scanMode: [56, 'int32'], fixedAngleDeg: [116, 'float'] });

export const readEvent = readerOf({
  startsSweep: [56, 'int32'],
  endsSweep: [60, 'int32'],
  startsVolume: [64, 'int32'],
  endsVolume: [68, 'int32'],
  scanMode: [72, 'int32'],
  sweep: [84, 'int32'],
  fixedAngleDeg: [92, 'float'],
});

export const readGeoreference = readerOf({
  unit: [56, 'int32'],
  altitudeKm: [64, 'float'],
  longitudeDeg: [144, 'double'],
  latitudeDeg: [152, 'double'],
});

export const readProcessing = readerOf({
  channelMode: [56, 'int32'],
  phaseMode: [60, 'int32'],
  prfMode: [64, 'int32'],
  prtUs: [72, 'float'],
  secondPrtUs: [76, 'float'],
  startRangeMetres: [92, 'float'],
  gateSpacingMetres: [96, 'float'],
  hits: [100, 'int32'],
  polarisation: [128, 'int32'],
});

export const readCalibration = readerOf({
  wavelengthCm: [56, 'float'],
  radarConstantH: [108, 'float'],
  radarConstantV: [112, 'float'],
  noiseH: [116, 'float'],
  noiseCrossH: [120, 'float'],
  noiseV: [124, 'float'],
  noiseCrossV: [128, 'float'],
  gainH: [132, 'float'],
  gainV: [140, 'float'],
  baseDbzH: [148, 'float'],
  baseDbzV: [156, 'float'],
  zdrCorrectionDb: [212, 'float'],
  ldrCorrectionH: [216, 'float'],
  ldrCorrectionV: [220, 'float'],
  systemPhidpDeg: [224, 'float'],
  dbzCorrectionDb: [280, 'float'],
});

export const readRvp8Info = readerOf({ saturationDbm: [200, 'float'] });

export const readBurst = readerOf({ sequence: [56, 'int64'], channel: [68, 'int32'], phaseDeg: [88, 'float'] });

export const readPulse = readerOf({
  seconds: [24, 'int64'],
  nanoseconds: [32, 'int32'],
  sequence: [56, 'int64'],
  scanMode: [64, 'int32'],
  volume: [72, 'int32'],
  sweep: [76, 'int32'],
  fixedElevation: [80, 'float'],
  fixedAzimuth: [84, 'float'],
  elevation: [88, 'float'],
  azimuth: [92, 'float'],
  sincePrevious: [96, 'float'],
  untilNext: [100, 'float'],
  widthUs: [104, 'float'],
  gates: [108, 'int32'],
  channels: [112, 'int32'],
  encoding: [116, 'int32'],
  hvFlag: [120, 'int32'],
  isTransition: [124, 'int32'],
  isCohered: [128, 'int32'],
  burstDegH: [172, 'float'],
  burstDegV: [176, 'float'],
  scale: [204, 'float'],
  offset: [208, 'float'],
  burstGates: [212, 'int32'],
  startRangeMetres: [216, 'float'],
  gateSpacingMetres: [220, 'float'],
  events: [224, 'int32'],
  sentPhaseDeg: [232, 'float'],
});

export type PulseHeader = ReturnType<typeof readPulse>;

/** The latest of each kind of metadata, which stays in force until it is replaced. */
export interface Metadata {
  info?: ReturnType<typeof readRadarInfo> & { readonly name: string };
  processing?: ReturnType<typeof readProcessing>;
  calibration?: ReturnType<typeof readCalibration>;
  rvp8?: ReturnType<typeof readRvp8Info>;
}

/** What notices and other packets between the pulses say of the next pulse. */
export interface Notices {
  readonly scanMode?: number;
  readonly fixedAngleDeg?: number;
  readonly sweep?: number;
  readonly begins?: 'sweep' | 'volume';
  readonly position?: ReturnType<typeof readGeoreference>;
}
