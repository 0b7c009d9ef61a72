// The variables that have a value for each ray and gate.
import { QUALITY, QUALITY_NAMES, type QualityName } from '../../core/quality.js';
import type { Field } from '../fields.js';
import type { Variable } from './netcdf.js';
import { FILL_VALUE } from './variables.js';

const DIMENSIONS = ['time', 'range'];
const COORDINATES = 'elevation azimuth range';

const FLAG_MEANINGS: Record<QualityName, string> = {
  replaced: 'hits_replaced',
  interference: 'interference_remains',
  clutter: 'clutter_filtered',
  clipped: 'samples_clipped',
  overlaid: 'overlaid_by_another_trip',
  blind: 'blind_range',
};

/** A CF flag variable. It is never missing, and with no fill value, readers keep it as integers. */
export const QUALITY_VARIABLE: Variable = {
  name: 'QUALITY',
  type: 'byte',
  dimensions: DIMENSIONS,
  attributes: {
    long_name: 'Quality of the gate',
    standard_name: 'status_flag',
    units: '1',
    flag_masks: QUALITY_NAMES.map((name) => QUALITY[name]),
    flag_meanings: QUALITY_NAMES.map((name) => FLAG_MEANINGS[name]).join(' '),
    comment: `Do not trust a gate with ${FLAG_MEANINGS.interference}.`,
    coordinates: COORDINATES,
  },
};

export function fieldVariable({ cfRadial: [name, standardName, units], meaning }: Field): Variable {
  const attributes = {
    long_name: meaning,
    standard_name: standardName,
    units,
    _FillValue: FILL_VALUE,
    coordinates: COORDINATES,
    ancillary_variables: QUALITY_VARIABLE.name,
  };
  return { name, type: 'float', dimensions: DIMENSIONS, attributes };
}
