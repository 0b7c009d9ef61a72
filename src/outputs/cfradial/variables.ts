// What CfRadial 1.4 calls things, and where each value comes from.
import { VERSION } from '../../core/package-files.js';
import type { Ray } from '../../core/signal.js';
import type { RunInfo } from '../../pipeline/output.js';
import { hasAngles } from '../fields.js';
import type { Attributes, NetcdfType, Variable } from './netcdf.js';

export const FILL_VALUE = -9999;
export const STRING_LENGTH = 32;

export interface Sweep {
  readonly first: Ray;
  readonly firstIndex: number;
  lastIndex: number;
}

/** One file, so far. */
export interface Volume {
  readonly sweeps: readonly Sweep[];
  readonly lastRay: Ray;
  /** The whole Unix second from which `time` counts, and the time of the source's start. */
  readonly epoch: number;
  readonly startTime: number;
}

export interface FixedVariable extends Variable {
  values(volume: Volume): ArrayLike<number> | readonly string[];
}

export interface RayVariable extends Variable {
  value(ray: Ray, volume: Volume): number;
}

const isoSeconds = (unixSeconds: number): string =>
  `${new Date(1000 * Math.floor(unixSeconds)).toISOString().slice(0, -5)}Z`;
const INSTRUMENT = { meta_group: 'instrument_parameters' };

const whole = (
  name: string,
  type: NetcdfType,
  attributes: Attributes,
  value: (volume: Volume) => number | string,
): FixedVariable => ({
  name,
  type,
  attributes,
  dimensions: type === 'char' ? ['string_length'] : [],
  values: (volume) => [value(volume)] as number[] | string[],
});

const perSweep = (
  name: string,
  type: NetcdfType,
  attributes: Attributes,
  value: (sweep: Sweep, index: number) => number | string,
): FixedVariable => ({
  name,
  type,
  attributes,
  dimensions: type === 'char' ? ['sweep', 'string_length'] : ['sweep'],
  values: ({ sweeps }) => sweeps.map(value) as number[] | string[],
});

const perRay = (name: string, type: NetcdfType, attributes: Attributes, value: RayVariable['value']): RayVariable => ({
  name,
  type,
  attributes,
  dimensions: ['time'],
  value,
});

/** Angles that come with the pulses, and no word on how they move, are taken for a plan scan. */
function scanModeOf({ radar, azimuthDeg, elevationDeg }: Ray): string {
  if (radar.scanMode) return radar.scanMode;
  if (!Number.isNaN(azimuthDeg) && azimuthDeg !== radar.azimuthDeg) return 'azimuth_surveillance';
  return elevationDeg === 90 ? 'vertical_pointing' : 'pointing';
}

function fixedAngleOf(ray: Ray): number {
  if (!Number.isNaN(ray.fixedAngleDeg)) return ray.fixedAngleDeg;
  return (scanModeOf(ray).endsWith('rhi') ? ray.azimuthDeg : ray.elevationDeg) || 0;
}

export function fixedVariables({ rangeMetres, radar }: Ray): FixedVariable[] {
  const isRangeKnown = !rangeMetres.some(Number.isNaN);
  const spacing = rangeMetres[1] - rangeMetres[0];
  const isEven =
    isRangeKnown &&
    rangeMetres.every(
      (range, gate) => gate === 0 || Math.abs(range - rangeMetres[gate - 1] - spacing) < 1e-6 * spacing,
    );
  const range: FixedVariable = {
    name: 'range',
    type: 'float',
    dimensions: ['range'],
    attributes: {
      standard_name: 'projection_range_coordinate',
      units: isRangeKnown ? 'meters' : '1',
      comment: isRangeKnown ? undefined : 'The gate spacing was not known, so these are gate numbers.',
      axis: 'radial_range_coordinate',
      spacing_is_constant: String(isEven),
      meters_to_center_of_first_gate: rangeMetres[0],
      meters_between_gates: isEven && spacing ? spacing : undefined,
    },
    values: () => (isRangeKnown ? rangeMetres : rangeMetres.map((_, gate) => gate)),
  };
  return [
    whole('volume_number', 'int', {}, () => 0),
    whole('time_coverage_start', 'char', {}, ({ epoch }) => isoSeconds(epoch)),
    whole('time_coverage_end', 'char', {}, ({ startTime, lastRay }) => isoSeconds(startTime + lastRay.timeSeconds)),
    whole('latitude', 'double', { standard_name: 'latitude', units: 'degrees_north' }, () => radar.latitudeDeg ?? 0),
    whole('longitude', 'double', { standard_name: 'longitude', units: 'degrees_east' }, () => radar.longitudeDeg ?? 0),
    whole('altitude', 'double', { standard_name: 'altitude', units: 'meters' }, () => radar.altitudeMetres ?? 0),
    {
      name: 'frequency',
      type: 'float',
      dimensions: ['frequency'],
      attributes: { units: 's-1', ...INSTRUMENT },
      values: () => [radar.frequencyHz],
    },
    perSweep('sweep_number', 'int', {}, (_, index) => index),
    perSweep('sweep_start_ray_index', 'int', {}, ({ firstIndex }) => firstIndex),
    perSweep('sweep_end_ray_index', 'int', {}, ({ lastIndex }) => lastIndex),
    perSweep('fixed_angle', 'float', { units: 'degrees' }, ({ first }) => fixedAngleOf(first)),
    perSweep('sweep_mode', 'char', {}, ({ first }) => scanModeOf(first)),
    perSweep('prt_mode', 'char', INSTRUMENT, ({ first }) => (first.radar.longPrtSeconds ? 'staggered' : 'fixed')),
    range,
  ];
}

export function rayVariables(epoch: number): RayVariable[] {
  const time = { standard_name: 'time', units: `seconds since ${isoSeconds(epoch)}`, calendar: 'gregorian' };
  return [
    perRay('time', 'double', time, (ray, { startTime }) => startTime - epoch + ray.timeSeconds),
    perRay('azimuth', 'float', { standard_name: 'ray_azimuth_angle', units: 'degrees' }, (ray) => ray.azimuthDeg || 0),
    perRay(
      'elevation',
      'float',
      { standard_name: 'ray_elevation_angle', units: 'degrees' },
      (ray) => ray.elevationDeg || 0,
    ),
    perRay('nyquist_velocity', 'float', { units: 'meters per second', ...INSTRUMENT }, (ray) => ray.nyquistMps),
    perRay('prt', 'float', { units: 'seconds', ...INSTRUMENT }, (ray) => ray.radar.prtSeconds),
    perRay(
      'prt_ratio',
      'float',
      INSTRUMENT,
      ({ radar }) => radar.prtSeconds / (radar.longPrtSeconds ?? radar.prtSeconds),
    ),
    perRay(
      'pulse_width',
      'float',
      { units: 'seconds', _FillValue: FILL_VALUE, ...INSTRUMENT },
      ({ radar }) => radar.pulseWidthSeconds ?? FILL_VALUE,
    ),
    perRay('n_samples', 'int', INSTRUMENT, (ray) => ray.hits),
  ];
}

export function globalAttributes({ feed, settings }: RunInfo, first: Ray): Attributes {
  const unknowns = [
    feed.startTime === undefined && 'The date is unknown, so times count from 1970.',
    first.radar.latitudeDeg === undefined && 'The site is unknown, and given as 0.',
    !hasAngles(first) && 'The pointing is unknown, and given as 0.',
  ];
  return {
    Conventions: 'Cf/Radial',
    Sub_conventions: 'instrument_parameters',
    version: '1.4',
    title: 'Pulse-pair moments',
    institution: '',
    references: '',
    source: feed.name,
    history: `pulsepair ${VERSION}, detector ${settings.detector}, clutter filter ${settings.clutter}`,
    comment: unknowns.filter(Boolean).join(' '),
    instrument_name: feed.description,
    pulsepair_settings: JSON.stringify(settings),
  };
}
