import { InputError } from '../../core/errors.js';
import { amplitudeRatio, fold } from '../../core/physics.js';
import type { Feed, FeedItem } from '../../profile/feed.js';
import type { ByteReader } from '../byte-reader.js';
import { type Decoder, openTimeSeries } from '../weather/file.js';
import { Packets } from '../weather/packets.js';
import { gapOf, positive, type RadarPulse } from '../weather/pulse.js';
import { PulseStream } from '../weather/pulse-stream.js';
import { PulseSamples, SIGMET, USUAL_SATURATION_DBM } from '../weather/samples.js';
import { Wirer } from '../weather/wiring.js';
import { statedSettings, wiringOf } from './settings.js';
import { BlockSplitter, Keys, type Piece } from './splitter.js';

const [GAP_BEFORE, BLANKED] = [2, 32];
const HYBRID = 2;
const SZ_CODE = 3;
const USUAL_BURST_SAMPLES = 2;
/** LROSE's mark that the number after it counts the burst samples. */
const BURST_COUNT_MARK = 9999;

const degrees = (binaryAngle: number, bits: number): number => (360 * binaryAngle) / 2 ** bits;

/** From the bytes of RVP8, RVP900 or RVP10 time series, of one file or several, to feed items. */
export class RvpDecoder implements Decoder {
  readonly stream: PulseStream;
  private readonly splitter = new BlockSplitter();
  private readonly wirer = new Wirer();
  private info: Keys | undefined;
  private described: { info: Keys; burstGates: number; settingsFor: RadarPulse['settingsFor'] } | undefined;
  private lastSequence = Number.NaN;
  private followsDamage = false;

  constructor(
    private readonly name: string,
    private readonly packets: Packets,
  ) {
    this.stream = new PulseStream(name);
  }

  push(bytes?: Uint8Array): FeedItem[] {
    for (const piece of this.splitter.push(bytes)) this.take(piece);
    if (!bytes && this.followsDamage)
      this.stream.tell(`${this.name} is truncated, or ends in something that is not a pulse.`);
    return this.stream.take(!bytes);
  }

  private take({ bytes, kind, keys = new Keys(''), textBytes }: Piece): void {
    const { info } = this;
    const [mark, count] = keys.numbers('uiqOnce.iLong');
    const burstGates = mark === BURST_COUNT_MARK && Number.isInteger(count) && count >= 0 ? count : USUAL_BURST_SAMPLES;
    const gates = keys.isHybrid ? 1 : keys.number('iNumVecs') - burstGates;
    if (kind !== 'pulse' || !info || !(gates >= 1)) {
      this.packets.add({ bytes, opensFile: kind === 'info' });
      if (kind === 'info') this.info = keys;
      else if (kind || /\S/.test(bytes.toString('latin1'))) this.followsDamage = true;
      return;
    }
    const layout = {
      encoding: SIGMET,
      isLittleEndian: true,
      channels: keys.isHybrid ? 1 : keys.number('iVIQPerBin'),
      burstGates,
      gates,
      offset: 0,
    };
    const saturationDbm = info.number('fSaturationDBM');
    if (Number.isNaN(saturationDbm))
      this.stream.tell(`${this.name} gives no saturation level. Powers take it to be ${USUAL_SATURATION_DBM} dBm.`);
    const samples = new PulseSamples(
      bytes.subarray(textBytes),
      layout,
      amplitudeRatio(Number.isNaN(saturationDbm) ? USUAL_SATURATION_DBM : saturationDbm),
    );
    const packet = this.packets.add({ bytes, replace: (...sample) => samples.replace(...sample) });
    if (this.described?.info !== info || this.described.burstGates !== burstGates)
      this.described = { info, burstGates, settingsFor: (kept) => statedSettings(info, burstGates, kept) };
    this.stream.push({ ...this.pulseOf(keys, info, samples, packet), settingsFor: this.described.settingsFor });
  }

  private pulseOf(keys: Keys, info: Keys, samples: PulseSamples, packet: number): Omit<RadarPulse, 'settingsFor'> {
    const [flags, sequence, polarBits] = ['iFlags', 'iSeqNum', 'iPolarBits'].map((key) => keys.number(key));
    const isFirst = !this.stream.hasPulses;
    const skipped = sequence === this.lastSequence ? Number.NaN : fold(sequence - this.lastSequence - 1, 2 ** 31);
    const gap = isFirst ? undefined : gapOf(skipped, this.followsDamage, (flags & GAP_BEFORE) !== 0);
    [this.lastSequence, this.followsDamage] = [sequence, false];
    const wiring = wiringOf(info);
    const isVertical = wiring.sent === 'alternating' && (polarBits === 0 || polarBits === 2);
    const tickHz = 1e6 * positive(info.number('fAqClkMHz'), info.number('fSyClkMHz'));
    const [nanoseconds, milliseconds] = [keys.number('iNanoUTC'), keys.number('iMSecUTC')];
    return {
      samples,
      gates: samples.layout.gates,
      intervalSeconds: positive(keys.number('iNextPRT'), keys.number('iPrevPRT')) / tickHz,
      seconds: keys.number('iTimeUTC'),
      // The nanoseconds are those of the second, or those within the millisecond. LROSE may write them as the milliseconds.
      nanoseconds:
        nanoseconds >= 1e6
          ? nanoseconds
          : milliseconds >= 1000
            ? milliseconds
            : 1e6 * milliseconds + (nanoseconds || 0),
      gap,
      polarisation: this.wirer.wire(samples, wiring, isVertical),
      isVerticalOnly: wiring.sent === 'v',
      sweep: info.number('taskID.iSweep'),
      volume: Number.NaN,
      stamps: {
        azimuthDeg: degrees(keys.number('iAz'), 16),
        elevationDeg: fold(degrees(keys.number('iEl'), 16), 180),
        unusable: Number((flags & BLANKED) !== 0),
        vertical: Number(isVertical),
        ...this.positionOf(keys),
        packet,
      },
      expectsBlocks: info.number('iUnfoldMode') > 0,
      isPhaseCoded: info.number('iPhaseModSeq') === SZ_CODE,
      refusal: keys.isHybrid || info.number('iFlags') & HYBRID ? 'hybrid two-pulse sampling' : undefined,
    };
  }

  /** A radar with no navigation unit may still write its keys, as zeros. */
  private positionOf(keys: Keys): RadarPulse['stamps'] {
    const [latitudeDeg, longitudeDeg] = ['inu.iLatitude', 'inu.iLongitude'].map((key) =>
      fold(degrees(keys.number(key), 32), 180),
    );
    const isFix = Math.abs(latitudeDeg) <= 90 && (latitudeDeg !== 0 || longitudeDeg !== 0);
    return { latitudeDeg: isFix ? latitudeDeg : Number.NaN, longitudeDeg, altitudeMetres: keys.number('inu.iHeight') };
  }
}

export function openRvp(reader: ByteReader): Promise<Feed> {
  const packets = new Packets('RVP');
  const noPulses = new InputError(
    `${reader.name} has no RVP pulses after an info block. It may be damaged, or cut from a longer file.`,
  );
  return openTimeSeries(reader, new RvpDecoder(reader.name, packets), packets, noPulses);
}
