import { InputError } from './errors.js';

const PREFIXES: Record<string, number> = { G: 9, M: 6, k: 3, K: 3, '': 0, m: -3, u: -6, µ: -6, μ: -6, n: -9 };

const prefixed = (...symbols: string[]): Record<string, number> =>
  Object.fromEntries(symbols.flatMap((symbol) => Object.entries(PREFIXES).map(([p, power]) => [p + symbol, power])));

/** For each kind of quantity: its spellings as powers of ten, and an example. */
const UNITS = {
  hertz: {
    // Nothing here is measured in millihertz, so a lower-case "mhz" can only mean MHz.
    powers: {
      ...prefixed('Hz', 'S/s', 'sps', 'Sps', 'SPS'),
      G: 9,
      M: 6,
      k: 3,
      ghz: 9,
      Ghz: 9,
      mhz: 6,
      Mhz: 6,
      khz: 3,
      hz: 0,
    },
    example: '5.3e9 or 5.3GHz',
  },
  seconds: { powers: prefixed('s'), example: '1e-3 or 1ms' },
  metres: { powers: { m: 0, km: 3, cm: -2, mm: -3 }, example: '150 or 0.15km' },
  bytes: { powers: { B: 0, kB: 3, KB: 3, MB: 6, GB: 9, TB: 12, k: 3, M: 6, G: 9 }, example: '5e8 or 500MB' },
  decibels: { powers: { dB: 0, db: 0 }, example: '10 or 10dB' },
  velocity: { powers: { 'm/s': 0 }, example: '4 or 4m/s' },
  plain: { powers: {}, example: '32 or 0.5' },
} satisfies Record<string, { powers: Record<string, number>; example: string }>;

export type Unit = keyof typeof UNITS;

const LONG_TIMES: Record<string, number> = { min: 60, h: 3600 };

/** Where case alone tells milli from mega, a time is taken as the small one and anything else as the large. */
function spellingOf(typed: string, powers: Record<string, number>, unit: Unit): string {
  if (Object.hasOwn(powers, typed)) return typed;
  const alike = Object.keys(powers).filter((symbol) => symbol.toLowerCase() === typed.toLowerCase());
  const sign = unit === 'seconds' ? 1 : -1;
  // A lone letter is not guessed at: "5m" is no frequency.
  const best =
    typed.length > 1 || unit === 'seconds' ? alike.sort((a, b) => sign * (powers[a] - powers[b]))[0] : undefined;
  return best ?? (unit === 'seconds' ? typed.toLowerCase() : typed);
}

/** Reads a number with an optional unit. `subject` names it in the error. */
export function parseQuantity(text: string, unit: Unit, subject: string): number {
  if (unit === 'plain' && /^\s*0x[0-9a-f]{1,13}\s*$/i.test(text)) return Number(text);
  const [, digits, exponent = '0', typed = '?'] =
    /^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d+))?\s*(.*)$/.exec(text.trim()) ?? [];
  const powers: Record<string, number> = { '': 0, ...UNITS[unit].powers };
  const symbol = spellingOf(typed, powers, unit);
  // Shifting the exponent, not multiplying, makes 5.3GHz and 5.3e9 the very same number.
  const shifted = (power: number): number => Number(`${digits}e${Number(exponent) + power}`);
  let value = Number.NaN;
  if (Object.hasOwn(powers, symbol)) value = shifted(powers[symbol]);
  else if (unit === 'seconds' && Object.hasOwn(LONG_TIMES, symbol)) value = shifted(0) * LONG_TIMES[symbol];
  if (!Number.isFinite(value)) {
    throw new InputError(`${subject}: cannot read "${text}". Write it like ${UNITS[unit].example}.`);
  }
  return value;
}

/** A value with an SI prefix, such as "5.3 GHz". */
export function formatQuantity(value: number, symbol: string, digits = 6): string {
  const largest = symbol === 's' ? 0 : symbol === 'm' ? 1 : 3;
  const thousands = value === 0 ? 0 : Math.max(-3, Math.min(largest, Math.floor(Math.log10(Math.abs(value)) / 3)));
  const prefix = ['n', 'µ', 'm', '', 'k', 'M', 'G'][thousands + 3];
  return `${Number((value / 1000 ** thousands).toPrecision(digits))} ${prefix}${symbol}`;
}

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : plural}`;
