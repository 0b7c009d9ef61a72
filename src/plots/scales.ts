import { max, quantile } from 'd3-array';
import { PALETTES } from './colours.js';
import type { ColourScale } from './heat-map.js';
import type { Column } from './ray-history.js';

export type PlottedField = 'powerDb' | 'velocityMps' | 'flaggedHits' | 'zdrDb';

const MOST_COLUMNS_SAMPLED = 200;

/** Colour scales that suit all the columns, so that pictures side by side can be compared. */
export function colourScales(columns: readonly Column[]): Record<PlottedField, ColourScale> {
  const every = Math.ceil(columns.length / MOST_COLUMNS_SAMPLED);
  const powers = columns.flatMap((column, k) => (k % every === 0 ? [...column.powerDb] : []));
  const weakest = Math.floor(quantile(powers, 0.002) ?? -100);
  const strongest = Math.max(weakest + 3, Math.ceil(quantile(powers, 0.999) ?? 0));
  const nyquist = max(columns, (column) => column.nyquistMps) ?? 1;
  const mostFlagged = Math.max(4, max(columns, (column) => max(column.flaggedHits)) ?? 0);
  return {
    powerDb: { title: 'Power (dB)', from: weakest, to: strongest, palette: PALETTES.power },
    velocityMps: { title: 'Velocity (m/s, + away)', from: -nyquist, to: nyquist, palette: PALETTES.velocity },
    zdrDb: { title: 'ZDR (dB)', from: -3, to: 5, palette: PALETTES.power },
    flaggedHits: { title: 'Flagged hits', from: 0, to: mostFlagged, isWhole: true, palette: PALETTES.flags },
  };
}
