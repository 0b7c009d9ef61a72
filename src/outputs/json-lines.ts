import type { Ray } from '../core/signal.js';
import { type Column, tabulate } from '../kernels/table.js';
import { Engine } from '../kernels/wasm.js';
import { encodedFile } from './encoded.js';
import { ANGLE_DECIMALS, fieldsOf, hasAngles, RANGE_DECIMALS, TIME_DECIMALS } from './fields.js';
import type { OutputFormat } from './format.js';

/** A line for each dwell, with a list for each field. A missing value is null. */
export function jsonLinesEncoder(): (ray: Ray) => Uint8Array {
  const engine = new Engine();
  const copyOf = (columns: Column[], rows: number): Buffer => Buffer.from(tabulate(engine, columns, rows, 'null'));
  const scalar = (name: string, value: number, decimals = 0): Column => ({
    text: `,"${name}":`,
    values: [value],
    decimals,
  });
  const list = (name: string, values: ArrayLike<number>, decimals = 0): Buffer[] => [
    Buffer.from(`,"${name}":[`),
    copyOf([{ text: ',', values, decimals }], values.length).subarray(1),
    Buffer.from(']'),
  ];
  return (ray) => {
    const gaps = ray.gapsBefore.map(({ cause, lostPulses }) => ({ cause, lost_pulses: lostPulses ?? null }));
    const pointing = [
      scalar('azimuth_deg', ray.azimuthDeg, ANGLE_DECIMALS),
      scalar('elevation_deg', ray.elevationDeg, ANGLE_DECIMALS),
      scalar('sweep', ray.sweep),
      scalar('volume', ray.volume),
      { text: `,"transition":${ray.isTransition}` },
    ];
    const scalars = [
      { text: `{"dwell":${ray.dwell}` },
      scalar('time_s', ray.timeSeconds, TIME_DECIMALS),
      ...(hasAngles(ray) ? pointing : []),
      scalar('hits', ray.hits),
      scalar('nyquist_mps', ray.nyquistMps, 6),
      scalar('noise_db', ray.noiseDb, 4),
      { text: `,"gaps_before":${JSON.stringify(gaps)}` },
    ];
    return Buffer.concat([
      copyOf(scalars, 1),
      ...list('range_m', ray.rangeMetres, RANGE_DECIMALS),
      ...fieldsOf(ray).flatMap(({ key, column, decimals }) => list(column, ray[key] ?? [], decimals)),
      ...list('quality', ray.quality),
      Buffer.from('}\n'),
    ]);
  };
}

export const JSON_LINES: OutputFormat = {
  extensions: ['.jsonl'],
  open: (path) => encodedFile(path, jsonLinesEncoder()),
};
