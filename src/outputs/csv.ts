import type { Ray } from '../core/signal.js';
import { FIELDS, RANGE_DECIMALS, TIME_DECIMALS } from './fields.js';
import { TextBuffer } from './text-buffer.js';

/** A row for each dwell and gate. Every cell is a number or empty. */
export function csvEncoder(): (ray: Ray) => Uint8Array {
  const text = new TextBuffer();
  text.text(`dwell,time_s,gate,range_m,${FIELDS.map(({ column }) => column).join()}\n`);
  return (ray) => {
    const start = `${ray.dwell},${ray.timeSeconds.toFixed(TIME_DECIMALS).replace(/\.?0+$/, '')},`;
    const values = FIELDS.map(({ key }) => ray[key]);
    for (let gate = 0; gate < ray.rangeMetres.length; gate++) {
      text.text(start);
      text.number(gate, 0);
      text.text(',');
      text.number(ray.rangeMetres[gate], RANGE_DECIMALS);
      for (let field = 0; field < values.length; field++) {
        text.text(',');
        text.number(values[field][gate], FIELDS[field].decimals);
      }
      text.text('\n');
    }
    return text.take();
  };
}
