import { Observable } from 'rxjs';
import type { Feed, OwnSettings, SourceItem } from '../profile/feed.js';
import { resolveSettings, type UserSettings } from '../profile/resolve.js';
import type { ResolvedSettings } from '../profile/settings.js';
import { ConverterWidth } from './converter-width.js';
import { type Extent, limitedTo } from './extent.js';
import { atRecordedPace } from './pace.js';

/** A feed with the user's settings laid over its own. The radar may still be unknown, as when only capturing. */
export class ByteSource {
  readonly settings: ResolvedSettings;
  private width: ConverterWidth;
  private readonly stopping = new AbortController();

  constructor(
    readonly feed: Feed,
    private readonly user: UserSettings,
    private readonly reading: Extent & { readonly realtime?: boolean } = {},
  ) {
    this.width = this.resolve(feed);
    this.settings = this.width.settings;
  }

  /** May be read once. The feed is closed when the reading ends, for whatever reason. */
  async *items(): AsyncGenerator<SourceItem> {
    const { settings, reading } = this;
    const items = limitedTo(this.resolvedItems(), settings, reading);
    try {
      yield* reading.realtime && !this.feed.isLive ? atRecordedPace(items, settings, this.stopping.signal) : items;
    } finally {
      await this.close();
    }
  }

  /** RxJS cannot push back, so the source waits for `ready` before it reads on. Unsubscribing closes it. */
  observe(ready?: () => Promise<unknown> | undefined): Observable<SourceItem> {
    return new Observable((subscriber) => {
      const pump = async (): Promise<void> => {
        for await (const item of this.items()) {
          subscriber.next(item);
          if (subscriber.closed) return;
          await ready?.();
        }
      };
      pump().then(
        () => subscriber.complete(),
        (error) => subscriber.error(error),
      );
      return () => void this.close();
    });
  }

  /** Ends the items early and releases the file or device. */
  close(): Promise<void> {
    this.stopping.abort();
    return this.feed.close();
  }

  private resolve(own: OwnSettings): ConverterWidth {
    const { name, isLive } = this.feed;
    // A driver that fixes the format knows its own converter.
    return new ConverterWidth(name, resolveSettings(name, own, this.user), !(isLive && own.fixed.format));
  }

  private async *resolvedItems(): AsyncGenerator<SourceItem> {
    yield { kind: 'settings', settings: this.settings };
    for await (const item of this.feed.items) {
      if (item.kind === 'bytes') yield* this.width.pass(item);
      else if (item.kind === 'retune') {
        this.width = this.resolve(item);
        yield { kind: 'settings', settings: this.width.settings };
      } else {
        if (item.kind === 'gap') this.width.breakOff();
        yield item;
      }
      // A live feed that has been closed still hands over what it had queued.
      if (this.stopping.signal.aborted && !this.feed.isLive) return;
    }
  }
}
