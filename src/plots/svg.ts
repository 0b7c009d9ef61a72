import escapeHtml from 'escape-html';

type Attributes = Record<string, string | number | undefined>;

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export const INK = '#222';

const formatted = (value: string | number): string =>
  typeof value === 'number' ? String(Number(value.toFixed(2))) : escapeHtml(value);

/** `children` are markup. Anything from a user goes through `label`. */
export function element(name: string, attributes: Attributes, ...children: string[]): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : [` ${key}="${formatted(value)}"`],
  );
  return `<${name}${pairs.join('')}>${children.join('')}</${name}>`;
}

/** XML cannot hold most control characters, even escaped. */
export const printable = (text: string): string => text.replace(/(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');

export function label(text: string, x: number, y: number, attributes: Attributes = {}): string {
  return element('text', { x, y, 'text-anchor': 'middle', ...attributes }, escapeHtml(printable(text)));
}

/** A label that reads upwards. */
export const sidewaysLabel = (text: string, x: number, y: number): string =>
  label(text, 0, 0, { transform: `translate(${x} ${y}) rotate(-90)` });

export const line = (x1: number, y1: number, x2: number, y2: number, attributes: Attributes = {}): string =>
  element('line', { x1, y1, x2, y2, stroke: INK, ...attributes });

export const outline = (box: Box): string => element('rect', { ...box, fill: 'none', stroke: INK });

export const TITLE_HEIGHT = 40;

export function figure(title: string, width: number, height: number, parts: readonly string[]): string {
  const attributes = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}` };
  return element(
    'svg',
    { ...attributes, 'font-family': 'DejaVu Sans, sans-serif', 'font-size': 12, fill: INK },
    element('rect', { width, height, fill: 'white' }),
    label(title, width / 2, 26, { 'font-size': 15 }),
    ...parts,
  );
}
