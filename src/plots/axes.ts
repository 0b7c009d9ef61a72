import { ticks } from 'd3-array';
import { type Box, label, line, outline, sidewaysLabel } from './svg.js';

export interface Axis {
  readonly title: string;
  readonly from: number;
  readonly to: number;
  /** For counts, such as gates. */
  readonly isWhole?: boolean;
}

export const shareOf = ({ from, to }: Axis, value: number): number => (value - from) / (to - from || 1);
export const xOf = (box: Box, axis: Axis, value: number): number => box.x + box.width * shareOf(axis, value);
export const yOf = (box: Box, axis: Axis, value: number): number => box.y + box.height * (1 - shareOf(axis, value));

export const tickValues = (axis: Axis, count: number): number[] =>
  ticks(axis.from, axis.to, Math.max(3, count)).filter((value) => !axis.isWhole || Number.isInteger(value));

export const tickText = (value: number): string => String(value).replace('-', '−');

/** The frame, ticks and titles around a plot. */
export function axes(box: Box, x: Axis, y: Axis, title?: string): string {
  const bottom = box.y + box.height;
  const xTicks = tickValues(x, box.width / 80).map((value) => {
    const at = xOf(box, x, value);
    return line(at, bottom, at, bottom + 4) + label(tickText(value), at, bottom + 17);
  });
  const yTicks = tickValues(y, box.height / 45).map((value) => {
    const at = yOf(box, y, value);
    return line(box.x - 4, at, box.x, at) + label(tickText(value), box.x - 7, at + 4, { 'text-anchor': 'end' });
  });
  return [
    outline(box),
    ...xTicks,
    ...yTicks,
    label(x.title, box.x + box.width / 2, bottom + 34),
    sidewaysLabel(y.title, box.x - 50, box.y + box.height / 2),
    title ? label(title, box.x, box.y - 7, { 'text-anchor': 'start', 'font-size': 13 }) : '',
  ].join('');
}

/** Range in metres or kilometres, whichever reads better. */
export const rangeUnit = (farthestMetres: number): { title: string; metres: number } =>
  farthestMetres >= 3000 ? { title: 'Range (km)', metres: 1000 } : { title: 'Range (m)', metres: 1 };
