import { basename } from 'node:path';
import { map, Subject } from 'rxjs';
import { Meter } from '../capture/meter.js';
import { CLUTTER_FILTERS, clutterTerms } from '../core/clutter-options.js';
import { causeOf, PulsepairError } from '../core/errors.js';
import type { Dwell } from '../core/signal.js';
import { DETECTOR_NAMES } from '../interference/catalogue.js';
import { DEFAULT_THRESHOLD_DB } from '../interference/detector.js';
import { toDwells } from '../pipeline/chain.js';
import { ItemClock } from '../pipeline/item-clock.js';
import { Tally } from '../pipeline/tally.js';
import type { SourceItem } from '../profile/feed.js';
import type { ResolvedSettings } from '../profile/settings.js';
import type { ByteSource } from '../sources/byte-source.js';
import { CONTROLS, type Controls, type Status } from './messages.js';
import { RawSpectrum } from './raw-spectrum.js';
import { JoinedRecording } from './recording.js';

export interface SessionOptions {
  /** Opens a recording again, so that it plays in a loop. */
  reopen?(): Promise<ByteSource>;
  readonly folder: string;
  onWarning(message: string): void;
}

/** The source behind the scope. It reads and records everything, whatever the pages do; they take dwells as they can. */
export class ScopeSession {
  readonly dwells$ = new Subject<Dwell>();
  private controls: Controls = {};
  private clock: ItemClock;
  private meter: Meter;
  private readonly spectrum: RawSpectrum;
  /** The length of the passes before this one, so that a loop's time goes on. */
  private playedSeconds = 0;
  private tally = new Tally();
  private ending: 'ended' | 'failed' | undefined;
  private message = '';
  private recording: JoinedRecording | undefined;
  private recordedAs: string | null = null;
  /** Starting, writing and stopping a recording take turns. */
  private writing: Promise<void> = Promise.resolve();
  private running: Promise<void> | undefined;
  private isClosed = false;

  constructor(
    private source: ByteSource,
    private readonly options: SessionOptions,
  ) {
    this.clock = new ItemClock(source.settings);
    this.meter = new Meter(source.settings);
    this.spectrum = new RawSpectrum(source.settings);
  }

  get settings(): ResolvedSettings {
    return { ...this.clock.settings, ...this.controls };
  }

  get status(): Status {
    const {
      source: { feed },
      tally,
      settings,
    } = this;
    const flowing = !feed.isLive ? 'replaying' : feed.health?.isConnected ? 'live' : 'waiting for the device';
    return {
      kind: 'status',
      source: feed.isLive ? feed.name : basename(feed.name),
      connection: this.ending ?? flowing,
      message: this.message,
      samplesPerSecond: this.meter.rate,
      clippedSamples: tally.clippedSamples,
      isLocked:
        settings.sync === 'burst' ? tally.isLocked && !this.ending && flowing !== 'waiting for the device' : null,
      gaps: tally.gapCount,
      lostPulses: tally.lostPulses,
      controls: Object.fromEntries(CONTROLS.map((name) => [name, settings[name] ?? DEFAULT_THRESHOLD_DB])),
      choices: { detector: DETECTOR_NAMES, clutter: CLUTTER_FILTERS },
      isRecording: this.recording !== undefined,
      recordedAs: this.recordedAs,
      rawSpectrum: this.spectrum.latest,
    };
  }

  control(controls: Controls): void {
    try {
      clutterTerms({ ...this.settings, ...controls }, this.settings.hits);
      this.controls = { ...this.controls, ...controls };
    } catch (error) {
      this.tell(`${causeOf(error)}.`);
    }
  }

  record(isOn: boolean): void {
    if (isOn && !this.ending)
      this.recording ??= new JoinedRecording(this.options.folder, this.source.feed, this.settings);
    const { recording } = this;
    if (isOn || !recording) return;
    this.recording = undefined;
    this.inTurn(async () => {
      if (await recording.close()) this.recordedAs = `${basename(recording.stem)}.sigmf-meta`;
    });
  }

  /** Resolves when the source has ended or failed. The pages stay up, and say so. */
  run(): Promise<void> {
    this.running ??= this.playOverAndOver();
    return this.running;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.source.close();
    await this.running?.catch(() => {});
    await this.writing;
  }

  private async playOverAndOver(): Promise<void> {
    const { reopen } = this.options;
    try {
      while ((await this.playOnce()) > 0 && reopen && !this.source.feed.isLive && !this.isClosed)
        this.source = await reopen();
      this.ending = 'ended';
    } catch (error) {
      if (!(error instanceof PulsepairError)) throw error;
      this.ending = 'failed';
      this.tell(error.message);
    }
  }

  /** Returns the number of pulses. A recording ends with the pass, since the next does not follow on from it. */
  private async playOnce(): Promise<number> {
    const { source } = this;
    if (this.isClosed) await source.close();
    this.clock = new ItemClock(source.settings);
    this.tally = new Tally();
    const take = (item: SourceItem): SourceItem => {
      const { recording, clock } = this;
      this.meter.add(item);
      this.spectrum.add(item);
      this.inTurn(async () => {
        try {
          if (item.kind !== 'settings' || item.settings !== clock.settings) await recording?.write(item, clock);
        } finally {
          clock.follow(item);
        }
      });
      return item;
    };
    try {
      await source
        .observe(() => this.writing)
        .pipe(
          map(take),
          toDwells(source.feed.name, this.tally, (message) => this.tell(message)),
        )
        .forEach((dwell) => {
          const timeSeconds = dwell.stamps.timeSeconds.map((seconds) => seconds + this.playedSeconds);
          this.dwells$.next({ ...dwell, stamps: { ...dwell.stamps, timeSeconds } });
        });
      await this.writing;
      this.playedSeconds += this.clock.seconds || 0;
      return this.tally.pulses;
    } finally {
      this.record(false);
    }
  }

  private inTurn(work: () => Promise<void>): void {
    this.writing = this.writing.then(work).catch((error) => {
      this.tell(`The recording has stopped. ${causeOf(error)}.`);
      this.record(false);
    });
  }

  private tell(message: string): void {
    this.message = message;
    this.options.onWarning(message);
  }
}
