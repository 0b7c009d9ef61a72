import type { Ray } from '../core/signal.js';
import { encodedFile } from './encoded.js';
import { ANGLE_DECIMALS, fieldsOf, hasAngles, RANGE_DECIMALS, TIME_DECIMALS } from './fields.js';
import type { OutputFormat } from './format.js';
import { TextBuffer } from './text-buffer.js';

/** A line for each dwell, with a list for each field. A missing value is null. */
export function jsonLinesEncoder(): (ray: Ray) => Uint8Array {
  const text = new TextBuffer();
  const scalar = (name: string, value: number, decimals: number): void => {
    text.text(`,"${name}":`);
    text.number(value, decimals, 'null');
  };
  const list = (name: string, values: ArrayLike<number>, decimals: number): void => {
    text.text(`,"${name}":[`);
    for (let gate = 0; gate < values.length; gate++) {
      if (gate > 0) text.text(',');
      text.number(values[gate], decimals, 'null');
    }
    text.text(']');
  };
  return (ray) => {
    const gaps = ray.gapsBefore.map(({ cause, lostPulses }) => ({ cause, lost_pulses: lostPulses ?? null }));
    text.text(`{"dwell":${ray.dwell}`);
    scalar('time_s', ray.timeSeconds, TIME_DECIMALS);
    if (hasAngles(ray)) {
      scalar('azimuth_deg', ray.azimuthDeg, ANGLE_DECIMALS);
      scalar('elevation_deg', ray.elevationDeg, ANGLE_DECIMALS);
      scalar('sweep', ray.sweep, 0);
      scalar('volume', ray.volume, 0);
      text.text(`,"transition":${ray.isTransition}`);
    }
    scalar('hits', ray.hits, 0);
    scalar('nyquist_mps', ray.nyquistMps, 6);
    scalar('noise_db', ray.noiseDb, 4);
    text.text(`,"gaps_before":${JSON.stringify(gaps)}`);
    list('range_m', ray.rangeMetres, RANGE_DECIMALS);
    for (const { key, column, decimals } of fieldsOf(ray)) list(column, ray[key] ?? [], decimals);
    list('quality', ray.quality, 0);
    text.text('}\n');
    return text.take();
  };
}

export const JSON_LINES: OutputFormat = {
  extensions: ['.jsonl'],
  open: (path) => encodedFile(path, jsonLinesEncoder()),
};
