import type { Ray } from '../core/signal.js';
import type { RunInfo } from '../pipeline/output.js';
import { encodedFile } from './encoded.js';
import { ANGLE_DECIMALS, FIELDS, type Field, fieldsOf, hasAngles, RANGE_DECIMALS, TIME_DECIMALS } from './fields.js';
import type { OutputFormat } from './format.js';
import { TextBuffer } from './text-buffer.js';

const trimmed = (value: number, decimals: number): string =>
  Number.isNaN(value) ? '' : value.toFixed(decimals).replace(/\.?0+$/, '');

/**
 * A row for each dwell and gate. Every cell is a number or empty. The first ray decides the columns, except that an
 * IWRF or RVP stream gets them all, because its calibration or its second channel may come later.
 */
export function csvEncoder({ feed, onWarning }: RunInfo): (ray: Ray) => Uint8Array {
  const text = new TextBuffer();
  let fields: readonly Field[] | undefined;
  let [showsAngles, early] = [false, 0];
  return (ray) => {
    if (!fields) {
      fields = feed.packets ? FIELDS : fieldsOf(ray);
      showsAngles = Boolean(feed.packets) || hasAngles(ray);
      early = fields.filter(({ isAfterQuality }) => !isAfterQuality).length;
      const names = fields
        .map(({ column }) => column)
        .toSpliced(early, 0, ...(showsAngles ? ['azimuth_deg', 'elevation_deg'] : []), 'quality');
      text.text(`dwell,time_s,gate,range_m,${names.join()}\n`);
    }
    if (fieldsOf(ray).length > fields.length)
      onWarning?.(
        'Some fields begin after the first dwell, and the CSV has no column for them. JSON Lines would keep them.',
      );
    const start = `${ray.dwell},${trimmed(ray.timeSeconds, TIME_DECIMALS)},`;
    const angles = showsAngles
      ? `,${trimmed(ray.azimuthDeg, ANGLE_DECIMALS)},${trimmed(ray.elevationDeg, ANGLE_DECIMALS)},`
      : ',';
    const values = fields.map(({ key }) => ray[key]);
    for (let gate = 0; gate < ray.rangeMetres.length; gate++) {
      text.text(start);
      text.number(gate, 0);
      text.text(',');
      text.number(ray.rangeMetres[gate], RANGE_DECIMALS);
      for (let field = 0; field <= values.length; field++) {
        if (field === early) {
          text.text(angles);
          text.number(ray.quality[gate], 0);
        }
        if (field === values.length) break;
        text.text(',');
        text.number(values[field]?.[gate] ?? Number.NaN, fields[field].decimals);
      }
      text.text('\n');
    }
    return text.take();
  };
}

export const CSV: OutputFormat = { extensions: ['.csv'], open: (path, run) => encodedFile(path, csvEncoder(run)) };
