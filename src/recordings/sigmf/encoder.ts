import type { Gap } from '../../core/events.js';
import type { SampleBytes } from '../../core/feed.js';
import { VERSION } from '../../core/package-files.js';
import { type StampName, stampNames } from '../../core/stamps.js';
import { bytesPerInstant } from '../../pipeline/decode.js';
import type { SourceItem } from '../../profile/feed.js';
import type { ResolvedSettings, Settings } from '../../profile/settings.js';
import { type Capture, EXTENSION, formatDatetime } from './metadata.js';
import { encodeStamps } from './stamp-file.js';

const MOST_WARNINGS = 10;

export interface RecordingInfo {
  readonly description?: string;
  /** The time of the first sample, in Unix seconds. */
  readonly startTime?: number;
  /** How far into its source's time the recording starts. Times within it count from here. */
  readonly startSeconds?: number;
  /** Further keys for the global object. */
  readonly global?: Record<string, unknown>;
}

/** The settings that SigMF's core keys do not already hold. */
function extensionSettings({
  format: _format,
  channels: _channels,
  sampleRateHz: _rate,
  frequencyHz: _carrier,
  ...rest
}: ResolvedSettings): Settings {
  return rest;
}

/** Turns a source's items into the contents of a SigMF recording. It touches no file. */
export class SigmfEncoder {
  private readonly captures: Capture[];
  private readonly firstSettings: ResolvedSettings;
  private stampNames: StampName[] = [];
  private lostSamples = 0;
  private readonly warnings: string[] = [];
  dataBytes = 0;
  /** Whether another part follows. */
  continues = false;

  constructor(
    private settings: ResolvedSettings,
    private readonly info: RecordingInfo,
  ) {
    this.firstSettings = settings;
    this.captures = [{ 'core:sample_start': 0, 'core:frequency': settings.frequencyHz }];
  }

  get captureCount(): number {
    return this.captures.length;
  }

  /** Whether the recording can go on under these settings: its global keys cannot change. */
  accepts({ format, channels, sampleRateHz }: ResolvedSettings): boolean {
    return (
      format === this.settings.format &&
      channels === this.settings.channels &&
      sampleRateHz === this.settings.sampleRateHz
    );
  }

  /** Counts the samples, which go to the data file as they are, and returns what goes to the stamp file. */
  addSamples({ bytes, stamps }: SampleBytes): Buffer | undefined {
    // A packet number means nothing outside its own stream.
    if (this.dataBytes === 0 && stamps) this.stampNames = stampNames(stamps).filter((name) => name !== 'packet');
    this.dataBytes += bytes.length;
    if (this.stampNames.length === 0) return undefined;
    const pulses = Math.floor(bytes.length / bytesPerInstant(this.settings) / (this.settings.gates ?? 1));
    return encodeStamps(stamps ?? {}, this.stampNames, pulses, this.info.startSeconds ?? 0);
  }

  addBreak(item: Gap | Extract<SourceItem, { kind: 'settings' }>): void {
    if (item.kind === 'settings') this.settings = item.settings;
    const capture: Capture = { 'core:sample_start': this.samples, 'core:frequency': this.settings.frequencyHz };
    if (this.settings !== this.firstSettings) capture['pulsepair:settings'] = extensionSettings(this.settings);
    if (item.kind === 'gap') {
      const { startTime, startSeconds = 0 } = this.info;
      const resumeSeconds = item.resumeSeconds === undefined ? undefined : item.resumeSeconds - startSeconds;
      this.lostSamples += item.lostSamples ?? 0;
      if (item.lostSamples !== undefined) capture['core:global_index'] = this.samples + this.lostSamples;
      if (startTime !== undefined && resumeSeconds !== undefined)
        capture['core:datetime'] = formatDatetime(startTime + resumeSeconds);
      capture['pulsepair:gap'] = { cause: item.cause, resumeSeconds };
    }
    this.captures.push(capture);
  }

  /** Returns whether it was kept. */
  addWarning(message: string): boolean {
    const isKept = this.warnings.length < MOST_WARNINGS && !this.warnings.includes(message);
    if (isKept) this.warnings.push(message);
    return isKept;
  }

  /** The metadata so far. Only a finished recording states its length. */
  metadata(isFinished: boolean): string {
    const { firstSettings: settings, info } = this;
    // A device's start time is known only once its samples come.
    if (info.startTime !== undefined) this.captures[0]['core:datetime'] = formatDatetime(info.startTime);
    const global = {
      'core:datatype': settings.format,
      'core:version': '1.2.5',
      'core:sample_rate': settings.sampleRateHz,
      'core:num_channels': settings.channels,
      'core:description': info.description,
      'core:recorder': `pulsepair ${VERSION}`,
      'core:extensions': [EXTENSION],
      'pulsepair:settings': extensionSettings(settings),
      'pulsepair:stamps': this.stampNames.length > 0 ? this.stampNames : undefined,
      'pulsepair:sample_count': isFinished ? this.samples : undefined,
      'pulsepair:continues': this.continues || undefined,
      'pulsepair:warnings': this.warnings.length > 0 ? this.warnings : undefined,
      ...info.global,
    };
    return `${JSON.stringify({ global, captures: this.captures, annotations: [] }, null, 2)}\n`;
  }

  private get samples(): number {
    return Math.floor(this.dataBytes / bytesPerInstant(this.firstSettings));
  }
}
