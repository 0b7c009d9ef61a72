// What CfRadial 1.4 calls things, and where each value comes from.
import { VERSION } from '../../core/package-files.js';
import type { Ray } from '../../core/signal.js';
import type { Field } from '../fields.js';
import type { RunInfo } from '../output.js';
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
    whole('latitude', 'double', { standard_name: 'latitude', units: 'degrees_north' }, () => 0),
    whole('longitude', 'double', { standard_name: 'longitude', units: 'degrees_east' }, () => 0),
    whole('altitude', 'double', { standard_name: 'altitude', units: 'meters' }, () => 0),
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
    perSweep('fixed_angle', 'float', { units: 'degrees' }, () => 0),
    perSweep('sweep_mode', 'char', {}, () => 'pointing'),
    perSweep('prt_mode', 'char', INSTRUMENT, () => 'fixed'),
    range,
  ];
}

export function rayVariables(epoch: number): RayVariable[] {
  const time = { standard_name: 'time', units: `seconds since ${isoSeconds(epoch)}`, calendar: 'gregorian' };
  return [
    perRay('time', 'double', time, (ray, { startTime }) => startTime - epoch + ray.timeSeconds),
    perRay('azimuth', 'float', { standard_name: 'ray_azimuth_angle', units: 'degrees' }, () => 0),
    perRay('elevation', 'float', { standard_name: 'ray_elevation_angle', units: 'degrees' }, () => 0),
    perRay('nyquist_velocity', 'float', { units: 'meters per second', ...INSTRUMENT }, (ray) => ray.nyquistMps),
    perRay('prt', 'float', { units: 'seconds', ...INSTRUMENT }, (ray) => ray.radar.prtSeconds),
    perRay('n_samples', 'int', INSTRUMENT, (ray) => ray.hits),
  ];
}

export function fieldVariable({ cfRadial: [name, standardName, units], meaning }: Field): Variable {
  const attributes = {
    long_name: meaning,
    standard_name: standardName,
    units,
    _FillValue: FILL_VALUE,
    coordinates: 'elevation azimuth range',
  };
  return { name, type: 'float', dimensions: ['time', 'range'], attributes };
}

export function globalAttributes({ feed, settings }: RunInfo): Attributes {
  return {
    Conventions: 'CF/Radial instrument_parameters',
    version: '1.4',
    title: 'Pulse-pair moments',
    institution: '',
    references: '',
    source: feed.name,
    history: `pulsepair ${VERSION}, detector ${settings.detector}, clutter filter ${settings.clutter}`,
    comment: feed.startTime === undefined ? 'The source gave no date, so times count from 1970.' : '',
    instrument_name: feed.description,
    pulsepair_settings: JSON.stringify(settings),
  };
}
