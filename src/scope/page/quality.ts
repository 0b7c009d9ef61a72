import { MARKS, marksOf, type QualityMap, UNTRUSTED } from '../../plots/quality-marks.js';
import type { Frame } from '../messages.js';
import { byId, show } from './dom.js';

const LANE_PIXELS = 2.5;

/** Sets up the legend, and returns the function that reads a frame's quality out beside it. */
export function createQualityReadOut(): (frame: Frame) => void {
  for (const { bit, label, colour } of MARKS) {
    const entry = document.createElement('i');
    entry.style.setProperty('--colour', colour);
    entry.append(`${label} `, Object.assign(document.createElement('b'), { id: `quality-${bit}` }));
    byId('gate-quality').before(entry);
  }
  return ({ markedShares, chosen }) => {
    for (const { bit } of MARKS) {
      const share = markedShares[bit];
      const text = share > 0 && share < 0.001 ? '<0.1%' : `${(100 * share).toFixed(1)}%`;
      show(`quality-${bit}`, text, bit === UNTRUSTED.bit && share > 0);
    }
    const words = marksOf(chosen.quality).map(({ label }) => label.toLowerCase());
    const isUntrusted = (chosen.quality & UNTRUSTED.bit) !== 0;
    show('gate-quality', `Gate ${chosen.gate}: ${words.join(', ') || 'nothing to report'}`, isUntrusted);
  };
}

/** A map at another size. A pixel takes the bits of every cell under it, so that shrinking hides none. */
export function resized(map: QualityMap, width: number, height: number): QualityMap {
  const bits = new Uint8Array(width * height);
  const spanOf = (cell: number, scale: number): [first: number, end: number] => {
    const first = Math.floor(cell * scale);
    return [first, Math.max(first + 1, Math.floor((cell + 1) * scale))];
  };
  map.bits.forEach((own, cell) => {
    if (own === 0) return;
    const [left, right] = spanOf(cell % map.width, width / map.width);
    const [top, bottom] = spanOf(Math.floor(cell / map.width), height / map.height);
    for (let y = top; y < bottom; y++) for (let x = left; x < right; x++) bits[y * width + x] |= own;
  });
  return { width, height, bits };
}

/**
 * Over a plot along range: a lane for each bit above it, and a tint over the gates that cannot be trusted.
 * `edges` are the pixels between the gates, one more than there are gates.
 */
export function drawLanes(
  context: CanvasRenderingContext2D,
  quality: readonly number[],
  edges: readonly number[],
  top: number,
  height: number,
): void {
  const laneHeight = LANE_PIXELS * devicePixelRatio;
  quality.forEach((bits, gate) => {
    const left = Math.floor(edges[gate]);
    const width = Math.max(1, Math.floor(edges[gate + 1]) - left);
    for (const mark of marksOf(bits)) {
      context.fillStyle = mark.colour;
      context.fillRect(left, top - laneHeight * (MARKS.length - MARKS.indexOf(mark)), width, laneHeight);
      if (mark !== UNTRUSTED) continue;
      context.fillStyle = `${mark.colour}40`;
      context.fillRect(left, top, width, height);
    }
  });
}
