// Several recordings, one after another, as one feed on one clock.

import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../core/errors.js';
import { warning } from '../core/events.js';
import { counted, formatQuantity } from '../core/quantity.js';
import { ItemClock } from '../pipeline/item-clock.js';
import { samplesPerSecond } from '../pipeline/sample-clock.js';
import type { Feed, FeedItem, OwnSettings } from '../profile/feed.js';
import { resolveSettings, type UserSettings } from '../profile/resolve.js';
import { openEndToEnd } from '../recordings/end-to-end.js';
import { withWarning } from '../recordings/feed-items.js';
import type { OpenRequest } from '../recordings/format.js';
import { filesOf, laterPartsOf } from '../recordings/listing.js';
import { openRecording } from '../recordings/open.js';
import { DATA, META, STAMPS, stemOf } from '../recordings/sigmf/metadata.js';

/** Two start times, each rounded to a microsecond. */
const ROUNDING_SECONDS = 2e-6;

const ownOf = ({ fixed, stated, actual }: OwnSettings): OwnSettings => ({ fixed, stated, actual });

const unfinished = ({ name }: Feed): string => `The capture goes on after ${name}, in a part that is not read.`;

function shifted(item: FeedItem, seconds: number): FeedItem {
  if (item.kind === 'gap' && item.resumeSeconds !== undefined)
    return { ...item, resumeSeconds: item.resumeSeconds + seconds };
  if (item.kind !== 'bytes' || !item.stamps?.timeSeconds) return item;
  return { ...item, stamps: { ...item.stamps, timeSeconds: item.stamps.timeSeconds.map((time) => time + seconds) } };
}

function joined(first: Feed, paths: readonly string[], request: OpenRequest, user: UserSettings): Feed {
  let current = first;
  let own = ownOf(first);
  let isClosed = false;
  let done = 0;
  const settingsNow = () => resolveSettings(current.name, own, user);
  // A recorder started each part by the settings that it had, which the user may since have corrected.
  const recorded = () => resolveSettings(current.name, own, { profile: { format: settingsNow().format }, flags: {} });

  async function* items(): AsyncGenerator<FeedItem> {
    const [clock, recorderClock] = [new ItemClock(settingsNow()), new ItemClock(recorded())];
    function followed(item: FeedItem): FeedItem {
      if (item.kind === 'retune') own = ownOf(item);
      clock.follow(item.kind === 'retune' ? { kind: 'settings', settings: settingsNow() } : item);
      recorderClock.follow(item.kind === 'retune' ? { kind: 'settings', settings: recorded() } : item);
      return item;
    }

    for (let origin = 0; ; ) {
      for await (const item of current.items) yield followed(shifted(item, origin));
      await current.close();
      if (isClosed) return;
      if (++done === paths.length) return yield* current.continues ? [warning(unfinished(current))] : [];
      const last = current.name;
      const captureOrigin = origin - (current.startSeconds ?? 0);
      current = await openRecording(paths[done], request);
      if (isClosed) return await current.close();

      const byDate = (current.startTime ?? Number.NaN) - (first.startTime ?? Number.NaN);
      const start = Number.isNaN(byDate) ? captureOrigin + (current.startSeconds ?? Number.NaN) : byDate;
      const lateness = start - (recorderClock.seconds || clock.seconds || 0);
      const slack = ROUNDING_SECONDS + (0.5 / samplesPerSecond(recorderClock.settings) || 0);
      const isSeamless = Math.abs(lateness) <= slack;
      origin = isSeamless || lateness > 0 ? start : clock.seconds || 0;
      if (lateness < -slack) yield warning(`${current.name} starts before ${last} ends. It is placed after it.`);
      if (lateness > slack && current.startSeconds)
        yield warning(
          `${formatQuantity(lateness, 's', 4)} are missing between ${last} and ${current.name}. A part may be lost or cut short.`,
        );
      if (!isSeamless) {
        if (Number.isNaN(start) && clock.toBoundary(0, Math.ceil) > 0)
          throw new InputError(
            `${last} ends inside a pulse. If ${current.name} carries on from there, join their samples in one file first.`,
          );
        yield followed({ kind: 'gap', cause: 'file', resumeSeconds: origin });
      }
      if (!isDeepStrictEqual(own, ownOf(current))) yield followed({ kind: 'retune', ...ownOf(current) });
    }
  }

  return {
    ...own,
    name: `${first.name} and ${counted(paths.length - 1, 'more file')}`,
    description: `${first.description}, in ${paths.length} files`,
    startTime: first.startTime,
    hints: first.hints,
    paths: paths.flatMap((path) => [path, ...[META, DATA, STAMPS].map((ending) => stemOf(path) + ending)]),
    shareRead: () => done / paths.length,
    items: items(),
    close() {
      isClosed = true;
      return current.close();
    },
  };
}

/** Opens files, folders and captures of several parts as one input, in the order given. */
export async function openRecordings(
  inputs: readonly string[],
  request: OpenRequest,
  user: UserSettings,
): Promise<Feed> {
  const paths = inputs.flatMap((input) => (input === '-' ? input : filesOf(input)));
  const stream = paths.length > 1 && (await openEndToEnd(paths, request));
  if (stream) return stream;
  const first = await openRecording(paths[0], request);
  if (paths.length > 1) return joined(first, paths, request, user);
  const later = paths[0] === stemOf(paths[0]) ? 0 : laterPartsOf(paths[0]).length;
  if (later === 0 && !first.continues) return first;
  const note =
    later === 0
      ? unfinished(first)
      : `${first.name} is the first of ${later + 1} parts, and only it is read. ${stemOf(first.name)} names them all.`;
  return { ...first, items: withWarning(note, first.items) };
}
