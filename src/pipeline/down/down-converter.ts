import { fullScale, type Iq, iqLike, joinIq } from '../../core/iq.js';
import { IqSupply } from '../../core/iq-supply.js';
import { forEachMark } from '../../core/marks.js';
import type { SampleFormat } from '../../core/sample-format.js';
import { Fir } from '../../kernels/fir.js';
import { Engine } from '../../kernels/wasm.js';
import type { FrontEnd } from '../../profile/front-end.js';
import { clippedInAnyType } from '../clipping.js';

export interface Converted {
  readonly channels: Float32Array[];
  readonly clipped?: Uint8Array;
}

/** Shifts, filters and decimates. The filter is moved to the carrier, so that only the outputs need turning. */
export class DownConverter {
  /** The samples that the filter needs on each side of an output. */
  readonly reach: number;
  private readonly fir = new Fir();
  private readonly engine = new Engine();
  private scale = 0;

  constructor(
    private readonly frontEnd: FrontEnd,
    private readonly format: SampleFormat,
    private readonly supply = new IqSupply(),
  ) {
    this.reach = (frontEnd.taps.length - 1) / 2;
  }

  /** The first output is centred on sample `reach`, at which the carrier has turned through `cycles`. */
  convert(channels: readonly Iq[], cycles: number): Converted {
    const { decimation } = this.frontEnd;
    this.scaleTaps(1 / fullScale(channels[0]));
    const turning = { first: -cycles, step: -this.frontEnd.cycles * decimation };
    const converted = channels.map((iq, channel) =>
      this.supply.copyOf(channel, this.fir.lend(iq, decimation, turning)),
    );
    const mask = clippedInAnyType(this.engine, channels, this.format);
    if (!mask) return { channels: converted };
    const clipped = new Uint8Array(converted[0].length / 2);
    forEachMark(mask, (at) => {
      const place = (at - this.reach) / decimation;
      clipped[Math.floor(place)] = clipped[Math.ceil(place)] = 1;
    });
    return { channels: converted, clipped };
  }

  /** For a pulse that was recorded by itself, with nothing known before or after it. */
  convertPulse(channels: readonly Iq[], cycles: number): Converted {
    return this.convert(
      channels.map((iq) => this.padded(iq)),
      cycles,
    );
  }

  private padded(iq: Iq): Iq {
    const silence = iqLike(iq, this.reach);
    return joinIq([silence, iq, silence]);
  }

  private scaleTaps(scale: number): void {
    if (scale === this.scale) return;
    this.scale = scale;
    const { taps, cycles } = this.frontEnd;
    this.fir.setTaps(
      new Float32Array(2 * taps.length).map(
        (_, k) => scale * taps[k >> 1] * (k % 2 ? Math.sin : Math.cos)(-2 * Math.PI * cycles * ((k >> 1) - this.reach)),
      ),
    );
  }
}
