import uPlot from 'uplot';
import type { Values } from '../messages.js';
import { byId } from './dom.js';
import { marksOver, type Picture } from './pictures.js';
import { drawLanes } from './quality.js';

export const COLOURS = { before: '#b5b5b5', after: '#0072b2', quadrature: '#d55e00' };

export interface View {
  readonly xTitle: string;
  readonly yTitle: string;
  readonly x: number[];
  readonly series?: Values[];
  /** By default, the span of `x`. */
  readonly xSpan?: [number, number];
  readonly ySpan: [number, number];
  /** A picture that fills the plot. */
  readonly picture?: Picture;
  /** The bits of the gate at each of `x`. */
  readonly quality?: readonly number[];
  /** For a map: keeps the picture square, and stretches the longer axis to suit. */
  readonly isSquare?: boolean;
  /** Where to draw the line of the chosen gate. */
  readonly marker?: number;
}

const FONT = '12px system-ui, sans-serif';

/** A uPlot that fills its box, with an optional picture under it and a click that reports where along x. */
export class Plot {
  private readonly plot: uPlot;
  private view: View = { xTitle: '', yTitle: '', x: [0, 1], ySpan: [0, 1] };

  constructor(id: string, series: uPlot.Series[], onClick?: (x: number) => void) {
    const box = byId(id);
    const axis = { font: FONT, labelFont: FONT, labelSize: 16, grid: { stroke: '#eee', width: 1 } };
    const options: uPlot.Options = {
      width: box.clientWidth,
      height: box.clientHeight,
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: {
        x: { time: false, range: (_, low, high) => this.stretched(this.view.xSpan ?? [low, high], 'width') },
        y: { range: () => this.stretched(this.view.ySpan, 'height') },
      },
      axes: [
        { ...axis, size: 28, label: () => this.view.xTitle },
        {
          ...axis,
          size: 50,
          label: () => this.view.yTitle,
          values: (_, ticks) => ticks.map((tick) => Number(tick.toPrecision(4))),
        },
      ],
      series: [{}, ...(series.length > 0 ? series : [{}])],
      hooks: { draw: [() => this.decorate()] },
    };
    this.plot = new uPlot(options, undefined, box);
    new ResizeObserver(() => this.plot.setSize({ width: box.clientWidth, height: box.clientHeight })).observe(box);
    if (!onClick) return;
    box.classList.add('choosable');
    this.plot.over.addEventListener('click', ({ offsetX }) => onClick(this.plot.posToVal(offsetX, 'x')));
  }

  show(view: View): void {
    this.view = view;
    this.plot.setData([view.x, ...(view.series ?? [view.x.map(() => null)])]);
  }

  private stretched([low, high]: [number, number], along: 'width' | 'height'): [number, number] {
    if (!this.view.isSquare) return [low, high];
    const { bbox } = this.plot;
    const stretch = bbox[along] / Math.min(bbox.width, bbox.height) || 1;
    return [stretch * low, stretch * high];
  }

  /** The pixels halfway between the points of `x`, and at each end. */
  private edges(): number[] {
    const { x } = this.view;
    const { left, width } = this.plot.bbox;
    const first = Math.max(left, this.plot.valToPos(1.5 * x[0] - 0.5 * x[1], 'x', true) || left);
    return [first, ...x.slice(1).map((place, k) => this.plot.valToPos((x[k] + place) / 2, 'x', true)), left + width];
  }

  private decorate(): void {
    const { ctx, bbox } = this.plot;
    const { picture, quality, marker } = this.view;
    ctx.imageSmoothingEnabled = false;
    const side = Math.min(bbox.width, bbox.height);
    const [width, height] = this.view.isSquare ? [side, side] : [bbox.width, bbox.height];
    for (const image of [picture?.image, picture && marksOver(picture, width, height)])
      if (image)
        ctx.drawImage(
          image,
          bbox.left + (bbox.width - width) / 2,
          bbox.top + (bbox.height - height) / 2,
          width,
          height,
        );
    if (quality) drawLanes(ctx, quality, this.edges(), bbox.top, bbox.height);
    if (marker === undefined) return;
    ctx.fillStyle = '#222';
    ctx.fillRect(this.plot.valToPos(marker, 'x', true), bbox.top, devicePixelRatio, bbox.height);
  }
}

export const line = (stroke: string): uPlot.Series => ({ stroke, width: 1.5, points: { show: false } });
export const dots = (fill: string): uPlot.Series => ({
  stroke: fill,
  paths: () => null,
  points: { show: true, size: 4, fill },
});

/** A span in steps of 10 dB that grows at once and shrinks slowly, so that an axis does not flicker. */
export class SteadySpan {
  private low = Number.POSITIVE_INFINITY;
  private high = Number.NEGATIVE_INFINITY;

  around(...series: Values[]): [number, number] {
    const values = series.flat().filter((value) => value !== null);
    if (values.length > 0) {
      this.high = Math.max(this.high - 0.1, ...values);
      this.low = Math.max(this.high - 100, Math.min(this.low + 0.1, ...values));
    }
    return this.high >= this.low ? [10 * Math.floor(this.low / 10), 10 * Math.floor(this.high / 10 + 1)] : [-100, 0];
  }
}
