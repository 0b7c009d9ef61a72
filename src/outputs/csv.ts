import type { Ray } from '../core/signal.js';
import { type Column, tabulate } from '../kernels/table.js';
import { Engine } from '../kernels/wasm.js';
import type { RunInfo } from '../pipeline/output.js';
import { encodedFile } from './encoded.js';
import { ANGLE_DECIMALS, FIELDS, type Field, fieldsOf, hasAngles, RANGE_DECIMALS, TIME_DECIMALS } from './fields.js';
import type { OutputFormat } from './format.js';

const trimmed = (value: number, decimals: number): string =>
  Number.isNaN(value) ? '' : value.toFixed(decimals).replace(/\.?0+$/, '');

/**
 * A row for each dwell and gate. Every cell is a number or empty. The first ray decides the columns, except that an
 * IWRF or RVP stream gets them all, because its calibration or its second channel may come later.
 */
export function csvEncoder({ feed, onWarning }: RunInfo): (ray: Ray) => Uint8Array {
  const engine = new Engine();
  let gates = new Float64Array();
  let fields: readonly Field[] | undefined;
  let [showsAngles, early] = [false, 0];
  return (ray) => {
    let header = '';
    if (!fields) {
      fields = feed.packets ? FIELDS : fieldsOf(ray);
      showsAngles = Boolean(feed.packets) || hasAngles(ray);
      early = fields.filter(({ isAfterQuality }) => !isAfterQuality).length;
      const names = fields
        .map(({ column }) => column)
        .toSpliced(early, 0, ...(showsAngles ? ['azimuth_deg', 'elevation_deg'] : []), 'quality');
      header = `dwell,time_s,gate,range_m,${names.join()}\n`;
    }
    if (fieldsOf(ray).length > fields.length)
      onWarning?.(
        'Some fields begin after the first dwell, and the CSV has no column for them. JSON Lines would keep them.',
      );
    const start = `${ray.dwell},${trimmed(ray.timeSeconds, TIME_DECIMALS)},`;
    const angles = showsAngles
      ? `,${trimmed(ray.azimuthDeg, ANGLE_DECIMALS)},${trimmed(ray.elevationDeg, ANGLE_DECIMALS)},`
      : ',';
    const rows = ray.rangeMetres.length;
    if (gates.length !== rows) gates = new Float64Array(rows).map((_, gate) => gate);
    const columns = fields
      .map(({ key, decimals }): Column => ({ text: ',', values: ray[key], decimals }))
      .toSpliced(early, 0, { text: angles, values: ray.quality });
    const place = [
      { text: start, values: gates },
      { text: ',', values: ray.rangeMetres, decimals: RANGE_DECIMALS },
    ];
    const table = tabulate(engine, [...place, ...columns, { text: '\n' }], rows);
    return header ? Buffer.concat([Buffer.from(header), table]) : table;
  };
}

export const CSV: OutputFormat = { extensions: ['.csv'], open: (path, run) => encodedFile(path, csvEncoder(run)) };
