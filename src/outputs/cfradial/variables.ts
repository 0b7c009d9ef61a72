// What CfRadial 1.4 calls things, and where each value comes from.

import { VERSION } from '../../core/package-files.js';
import { longPrtOf, unambiguousRange } from '../../core/physics.js';
import type { Ray } from '../../core/signal.js';
import type { RunInfo } from '../../pipeline/output.js';
import { hasAngles } from '../fields.js';
import type { Attributes, NetcdfType, Variable } from './netcdf.js';
import { polarisationModeOf, prtModeOf, type Sweep } from './sweep.js';

export const FILL_VALUE = -9999;
export const STRING_LENGTH = 32;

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

const SITE = [
  ['latitude', 'latitudeDeg', 'degrees_north'],
  ['longitude', 'longitudeDeg', 'degrees_east'],
  ['altitude', 'altitudeMetres', 'meters'],
] as const;

export const siteOf = ({ position, radar }: Ray): number[] => SITE.map(([, key]) => (position ?? radar)[key] || 0);

export function fixedVariables(first: Ray, rangeMetres: Float64Array, isMobile: boolean): FixedVariable[] {
  const { radar } = first;
  const { beamWidthDeg } = radar;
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
    whole('volume_number', 'int', {}, () => first.volume || 0),
    whole('platform_type', 'char', {}, () => radar.platform ?? 'fixed'),
    whole('instrument_type', 'char', {}, () => 'radar'),
    whole('time_coverage_start', 'char', {}, ({ epoch }) => isoSeconds(epoch)),
    whole('time_coverage_end', 'char', {}, ({ startTime, lastRay }) => isoSeconds(startTime + lastRay.middleSeconds)),
    ...(isMobile ? [] : SITE).map(([name, , units], k) =>
      whole(name, 'double', { standard_name: name, units }, () => siteOf(first)[k]),
    ),
    ...(beamWidthDeg ? ['h', 'v'] : []).map((plane) =>
      whole(
        `radar_beam_width_${plane}`,
        'float',
        { units: 'degrees', meta_group: 'radar_parameters' },
        () => beamWidthDeg ?? 0,
      ),
    ),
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
    perSweep('fixed_angle', 'float', { units: 'degrees' }, ({ fixedAngleDeg }) => fixedAngleDeg),
    perSweep('sweep_mode', 'char', {}, ({ mode }) => mode),
    perSweep('prt_mode', 'char', INSTRUMENT, (sweep) => prtModeOf(sweep.first)),
    perSweep('polarization_mode', 'char', INSTRUMENT, (sweep) => polarisationModeOf(sweep.first)),
    range,
  ];
}

export function rayVariables(epoch: number, isMobile: boolean): RayVariable[] {
  const time = { standard_name: 'time', units: `seconds since ${isoSeconds(epoch)}`, calendar: 'gregorian' };
  return [
    perRay('time', 'double', time, (ray, { startTime }) => startTime - epoch + ray.middleSeconds),
    perRay('azimuth', 'float', { standard_name: 'ray_azimuth_angle', units: 'degrees' }, (ray) => ray.azimuthDeg || 0),
    perRay(
      'elevation',
      'float',
      { standard_name: 'ray_elevation_angle', units: 'degrees' },
      (ray) => ray.elevationDeg || 0,
    ),
    perRay('nyquist_velocity', 'float', { units: 'meters per second', ...INSTRUMENT }, (ray) => ray.nyquistMps),
    perRay('prt', 'float', { units: 'seconds', ...INSTRUMENT }, (ray) => ray.prtSeconds),
    perRay('unambiguous_range', 'float', { units: 'meters', ...INSTRUMENT }, ({ radar }) =>
      unambiguousRange(radar.blocks?.mode === 'batch' ? radar.blocks.longPrtSeconds : radar.prtSeconds),
    ),
    perRay('prt_ratio', 'float', INSTRUMENT, ({ radar }) => radar.prtSeconds / (longPrtOf(radar) ?? radar.prtSeconds)),
    perRay(
      'pulse_width',
      'float',
      { units: 'seconds', _FillValue: FILL_VALUE, ...INSTRUMENT },
      ({ radar }) => radar.pulseWidthSeconds ?? FILL_VALUE,
    ),
    perRay('n_samples', 'int', INSTRUMENT, (ray) => ray.hits),
    perRay('antenna_transition', 'byte', { comment: '1 while the antenna moves between sweeps' }, (ray) =>
      Number(ray.isTransition),
    ),
    ...(isMobile ? SITE : []).map(([name, , units], k) =>
      perRay(name, 'double', { standard_name: name, units }, (ray) => siteOf(ray)[k]),
    ),
  ];
}

export function globalAttributes({ feed, settings }: RunInfo, first: Ray, isMobile: boolean): Attributes {
  const unknowns = [
    feed.startTime === undefined && 'The date is unknown, so times count from 1970.',
    (first.position ?? first.radar).latitudeDeg === undefined && 'The site is unknown, and given as 0.',
    !hasAngles(first) && 'The pointing is unknown, and given as 0.',
  ];
  return {
    Conventions: 'Cf/Radial',
    Sub_conventions: 'instrument_parameters radar_parameters',
    version: '1.4',
    title: 'Pulse-pair moments',
    institution: '',
    references: '',
    source: feed.name,
    history: `pulsepair ${VERSION}, detector ${settings.detector}, clutter filter ${settings.clutter}`,
    comment: unknowns.filter(Boolean).join(' '),
    instrument_name: first.radar.radarName ?? feed.description,
    platform_is_mobile: String(isMobile),
    pulsepair_settings: JSON.stringify(settings),
  };
}
