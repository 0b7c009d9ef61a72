// The sources' contract, with the settings filled in.
import type { StreamEvent } from '../core/events.js';
import type { FeedItemOf, FeedOf, OwnSettingsOf, SampleBytes } from '../core/feed.js';
import type { ResolvedSettings, Settings } from './settings.js';

export type Feed = FeedOf<Settings>;
export type FeedItem = FeedItemOf<Settings>;
export type OwnSettings = OwnSettingsOf<Settings>;

/** A feed's items once the user's settings are laid over its own. The first is always the settings. */
export type SourceItem = SampleBytes | StreamEvent | { readonly kind: 'settings'; readonly settings: ResolvedSettings };
