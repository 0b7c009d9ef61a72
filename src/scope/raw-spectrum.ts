import { ByteQueue } from '../core/byte-queue.js';
import { toFloatIq } from '../core/iq.js';
import { Levels } from '../core/levels.js';
import { decibels } from '../core/physics.js';
import { decodeIq } from '../core/sample-format.js';
import { splitChannels } from '../kernels/stream.js';
import { Engine } from '../kernels/wasm.js';
import { forDisplay, spectrumOf } from '../measurements/spectrum.js';
import { bytesPerInstant } from '../pipeline/decode.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { rangeRateOf } from '../profile/waveform.js';
import type { Status } from './messages.js';

const BINS = 256;
/** Several periods of most radars, or about a second of a slow stream. */
const [MOST_SAMPLES, MOST_SECONDS] = [2 ** 15, 1];

const brief = (value: number): number | null => (Number.isFinite(value) ? Number(value.toFixed(1)) : null);

/** Keeps the latest bytes of a stream, and takes their spectrum when it is asked. */
export class RawSpectrum {
  private readonly engine = new Engine();
  private readonly queue = new ByteQueue();
  private known: Status['rawSpectrum'] | undefined = null;

  constructor(private settings: ResolvedSettings) {}

  add(item: SourceItem): void {
    const { queue } = this;
    if (item.kind === 'settings') this.settings = item.settings;
    if (item.kind === 'settings' || item.kind === 'gap') queue.drop(queue.length);
    if (item.kind !== 'bytes') return;
    const size = bytesPerInstant(this.settings);
    const kept = Math.max(BINS, Math.min(MOST_SAMPLES, MOST_SECONDS * samplesPerSecond(this.settings) || MOST_SAMPLES));
    queue.push(item.bytes);
    queue.drop(size * Math.max(0, Math.floor(queue.length / size - kept)));
    if (queue.length >= BINS * size) this.known = undefined;
  }

  get latest(): Status['rawSpectrum'] {
    const { queue, settings } = this;
    const size = bytesPerInstant(settings);
    if (this.known !== undefined || queue.length < BINS * size) return this.known ?? null;
    const [iq] = splitChannels(
      this.engine,
      decodeIq(queue.peek(queue.length - (queue.length % size)), settings.format),
      settings.channels,
    );
    const { cyclesPerSample, powerDb } = forDisplay(spectrumOf(toFloatIq(iq), BINS), BINS);
    const levels = new Levels();
    levels.add(iq);
    const rate = (settings.gates === 1 ? samplesPerSecond(settings) : rangeRateOf(settings)) || 0;
    const [unit, hertz] = rate >= 2e6 ? ['MHz', 1e6] : rate >= 2e3 ? ['kHz', 1e3] : ['Hz', 1];
    this.known = {
      title: rate ? `Offset (${unit})` : 'Cycles a sample',
      offsets: cyclesPerSample.map((cycles) => cycles * (rate / hertz || 1)),
      powerDb: powerDb.map(brief),
      peakDb: brief(decibels(levels.peakPower)),
    };
    return this.known;
  }
}
