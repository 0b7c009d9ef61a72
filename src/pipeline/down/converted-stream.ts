import type { Gap } from '../../core/events.js';
import { type Iq, iqLike, sliceIq } from '../../core/iq.js';
import { IqSupply } from '../../core/iq-supply.js';
import type { SampleFormat } from '../../core/sample-format.js';
import type { FrontEnd } from '../../profile/front-end.js';
import type { Samples } from '../decode.js';
import type { PulseFinder } from '../pulse-cutter.js';
import { DownConverter } from './down-converter.js';

/** As floats, this many stay in the processor's cache while they are filtered. */
const PIECE_SAMPLES = 2 ** 15;

/** Converts an unbroken stream down for a finder that works at the gates' rate. Output m is centred on sample m·decimation. */
export class ConvertedStream implements PulseFinder {
  private readonly converter: DownConverter;
  /** The samples from the first that the next output needs. At a break, the filter sees zeros. */
  private held: Iq[] = [];
  private readonly joins = new IqSupply(true);
  private position = 0;
  private outputs = 0;
  private settings: Samples['settings'] | undefined;

  constructor(
    private readonly frontEnd: FrontEnd,
    format: SampleFormat,
    private readonly finder: PulseFinder,
    supply: IqSupply,
  ) {
    this.converter = new DownConverter(frontEnd, format, supply);
  }

  push({ channels, count, settings }: Samples): void {
    const { reach } = this.converter;
    const lead = this.position + reach - this.outputs * this.frontEnd.decimation;
    if (this.held.length === 0) this.held = channels.map((iq) => iqLike(iq, lead));
    this.settings = settings;
    this.position += count;
    for (let first = 0; first < count; first += PIECE_SAMPLES)
      this.take(channels.map((iq) => sliceIq(iq, first, first + PIECE_SAMPLES)));
  }

  gap(gap: Gap): void {
    this.flush();
    const { outputs } = this;
    const { decimation } = this.frontEnd;
    const isCounted = gap.lostSamples !== undefined;
    this.position = isCounted ? this.position + (gap.lostSamples ?? 0) : outputs * decimation;
    this.outputs = Math.ceil(this.position / decimation);
    this.finder.gap({ ...gap, lostSamples: isCounted ? this.outputs - outputs : undefined });
  }

  end(): void {
    this.flush();
    this.finder.end();
  }

  private flush(): void {
    if (this.held.length > 0) this.take(this.held.map((iq) => iqLike(iq, this.converter.reach)));
    this.held = [];
  }

  private take(more: readonly Iq[]): void {
    const { decimation, cycles } = this.frontEnd;
    const all = more.map((iq, channel) => this.joins.copyOf(channel, this.held[channel], iq));
    const converted = this.converter.convert(all, cycles * decimation * this.outputs);
    const count = converted.channels[0].length / 2;
    this.held = all.map((iq) => sliceIq(iq, count * decimation, iq.length / 2).slice());
    this.outputs += count;
    if (count > 0 && this.settings) this.finder.push({ kind: 'samples', settings: this.settings, count, ...converted });
  }
}
