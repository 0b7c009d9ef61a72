import { isDeepStrictEqual } from 'node:util';
import { amplitudeRatio, fold } from '../../core/physics.js';
import { isSamePrt } from '../../pipeline/schedule/scheduler.js';
import { gapOf, type RadarPulse } from '../weather/pulse.js';
import type { PulseStream } from '../weather/pulse-stream.js';
import { type PulseSamples, SIGMET, USUAL_SATURATION_DBM } from '../weather/samples.js';
import { Wirer, type Wiring } from '../weather/wiring.js';
import { areExchanged, areUntold, IN_BLOCKS, intervalAfter } from './intervals.js';
import type { Metadata, Notices, PulseHeader } from './packets.js';
import { isRhi, refusalOf, statedSettings, wiringOf } from './settings.js';

const [SWEEP_END, VOLUME_END, SWEEP_START, VOLUME_START] = [1, 2, 4, 8];
const SZ_CODE = 3;
/** Enough to show how the intervals and the polarisations are written. */
const LOOK_AHEAD = 6;

export interface IwrfPulse {
  readonly header: PulseHeader;
  readonly samples: PulseSamples;
  readonly packet: number;
  readonly followsDamage: boolean;
  readonly notices: Notices;
}

type Queued = IwrfPulse & Pick<RadarPulse, 'gap'> & { readonly metadata: Metadata };

const numbered = (...values: (number | undefined)[]): number =>
  values.find((value) => Number(value) >= 0) ?? Number.NaN;

/** A converter from RVP's files loses the packet with the saturation level, but leaves it in each pulse's scale. */
function sigmetScale({ scale }: PulseHeader, { rvp8 }: Metadata): number {
  if (rvp8?.saturationDbm) return amplitudeRatio(rvp8.saturationDbm);
  return scale > 1 && scale < 10 ? scale : amplitudeRatio(USUAL_SATURATION_DBM);
}

/** Reads one radar's pulse headers, each in the light of those around it. */
export class PulseReader {
  private readonly wirer = new Wirer();
  /** Pulses with no gap between them. */
  private queue: Queued[] = [];
  private before: PulseHeader[] = [];
  private last: PulseHeader | undefined;
  private isExchanged = false;
  /** The declared PRTs that could not be followed. A coarse clock may fit one of them for a while. */
  private untold: Metadata['processing'];
  private basis: unknown[] = [];
  private settingsFor: RadarPulse['settingsFor'] = () => ({});

  constructor(
    private readonly name: string,
    private readonly stream: PulseStream,
  ) {}

  read(pulse: IwrfPulse, metadata: Metadata): void {
    const last = this.queue.at(-1)?.header ?? this.last;
    // Some writers leave the sequence number unset, and it then says nothing.
    const skipped =
      last && pulse.header.sequence !== last.sequence ? pulse.header.sequence - last.sequence - 1 : Number.NaN;
    const gap = last && gapOf(skipped, pulse.followsDamage);
    if (gap) this.end();
    if (this.queue.push({ ...pulse, metadata, gap }) > LOOK_AHEAD) this.passFirst();
  }

  end(): void {
    while (this.queue.length > 0) this.passFirst();
    this.before = [];
  }

  private passFirst(): void {
    const headers = this.queue.map(({ header }) => header);
    const [{ header, samples, packet, notices, metadata, gap }] = this.queue.splice(0, 1);
    if (!isSamePrt(header.sincePrevious, header.untilNext))
      this.isExchanged = areExchanged([...this.before, ...headers]) ?? this.isExchanged;
    if (areUntold(headers, metadata)) this.untold = metadata.processing;
    const isUntold = this.untold !== undefined && isDeepStrictEqual(this.untold, metadata.processing);
    if (header.encoding === SIGMET) samples.scale = sigmetScale(header, metadata);

    const flags = [...this.before, ...headers.slice(0, 3)].map(({ hvFlag }) => hvFlag);
    const isToggling =
      flags.some((flag, k) => flag + flags[k + 1] === 1 && flag === flags[k + 2]) && header.hvFlag <= 1;
    const wiring = wiringOf(metadata, isToggling);
    const isSecond = this.isSecond(header, wiring, isToggling);
    const scanMode = header.scanMode || notices.scanMode || 0;
    const events =
      ((header.events || 0) & (SWEEP_START | VOLUME_START)) | ((this.last?.events ?? 0) & (SWEEP_END | VOLUME_END));
    const fixedAngleDeg = isRhi(scanMode) ? header.fixedAzimuth : header.fixedElevation;
    const { position } = notices;
    this.stream.push({
      samples,
      gates: header.gates,
      intervalSeconds: intervalAfter(header, [this.before.at(-1), headers[1]], metadata, this.isExchanged),
      seconds: header.seconds,
      nanoseconds: header.nanoseconds,
      gap,
      polarisation: this.wirer.wire(samples, wiring, isSecond),
      isVerticalOnly: wiring.sent === 'v',
      sweep: numbered(header.sweep, notices.sweep),
      volume: numbered(header.volume),
      begins: events & (VOLUME_START | VOLUME_END) ? 'volume' : (notices.begins ?? (events ? 'sweep' : undefined)),
      stamps: {
        azimuthDeg: header.azimuth,
        elevationDeg: fold(header.elevation, 180),
        // With no scan mode, it is not known which of the two angles is the fixed one.
        fixedAngleDeg:
          !scanMode && !Number.isNaN(header.fixedAzimuth)
            ? Number.NaN
            : Number.isNaN(fixedAngleDeg)
              ? notices.fixedAngleDeg
              : fixedAngleDeg,
        transition: Number(header.isTransition === 1),
        vertical: Number(isSecond),
        latitudeDeg: position?.latitudeDeg,
        longitudeDeg: position?.longitudeDeg,
        altitudeMetres: position && 1000 * position.altitudeKm,
        packet,
      },
      settingsFor: this.settingsOf(header, metadata, wiring, scanMode),
      isPhaseCoded: metadata.processing?.phaseMode === SZ_CODE,
      expectsBlocks: metadata.processing?.prfMode === IN_BLOCKS,
      refusal: isUntold
        ? 'two PRTs with no record of which follows each pulse'
        : refusalOf(metadata, wiring, isToggling),
    });
    this.before = [...this.before.slice(-1), header];
    this.last = header;
  }

  private isSecond({ hvFlag, sequence }: PulseHeader, { sent, receivers }: Wiring, isToggling: boolean): boolean {
    if (isToggling || sent !== 'both' || receivers !== 'switched') return isToggling && hvFlag === 0;
    this.stream.tell(
      `${this.name} does not say when its receivers are switched. H is taken to be first on even pulses; if not, ZDR and PHIDP have the wrong sign.`,
    );
    return sequence % 2 === 1;
  }

  private settingsOf(
    header: PulseHeader,
    metadata: Metadata,
    wiring: Wiring,
    scanMode: number,
  ): RadarPulse['settingsFor'] {
    const basis = [metadata, wiring.sent, scanMode, header.startRangeMetres, header.gateSpacingMetres, header.widthUs];
    if (!basis.every((part, k) => Object.is(part, this.basis[k])))
      this.settingsFor = () => statedSettings(metadata, header, wiring, scanMode);
    this.basis = basis;
    return this.settingsFor;
  }
}
