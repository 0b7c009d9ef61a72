// A file or a pipe that holds a digitizer's frames as they came off the link.
import { InputError } from '../../core/errors.js';
import { warning } from '../../core/events.js';
import type { LinkHealth } from '../../core/feed.js';
import { counted } from '../../core/quantity.js';
import type { Feed, FeedItem } from '../../profile/feed.js';
import type { Settings } from '../../profile/settings.js';
import type { ByteReader } from '../../recordings/byte-reader.js';
import { noteMisfit } from '../attempt.js';
import { examinedBytesOf, FrameReader, type FrameSink, layoutOf, widthOf } from './frame-reader.js';
import type { Framing } from './framing.js';
import type { FrameLayout } from './layout.js';
import { misfitsIn } from './misfits.js';
import { parserFor } from './parsers/stack.js';

/** The same profile also serves for bare samples, so the content must show that these are frames. */
function holdsFrames(head: Buffer, layout: FrameLayout): boolean {
  const parser = parserFor(layout);
  const frames = [...parser.push(head), ...parser.end()].length;
  const { framing, sync, frameBytes } = layout;
  return (
    (frames > 0 && (framing.encoding === 'text' || sync.length >= 4 || frames * frameBytes > head.length / 2)) ||
    misfitsIn(head, layout).length > 0
  );
}

/** Undefined if the reader holds no frames. */
export async function openFramedFile(
  reader: ByteReader,
  framing: Framing,
  settings: Settings,
): Promise<Feed | undefined> {
  const { name } = reader;
  if (!settings.format || !(settings.gates || framing.samples)) return undefined;
  const layout = layoutOf(framing, settings, name);
  if (!holdsFrames(await reader.peek(examinedBytesOf(layout)), layout)) return undefined;

  const health: LinkHealth = { isConnected: true, incidents: {}, misfits: [] };
  const pending: FeedItem[] = [];
  const sink: FrameSink = {
    emit: (item) => void pending.push(item),
    count(incident) {
      health.incidents[incident] = (health.incidents[incident] ?? 0) + 1;
    },
    misfit: (finding) => void pending.push(...noteMisfit(health, name, finding)),
  };
  const frames = new FrameReader(layout, settings, sink);

  async function* items(): AsyncGenerator<FeedItem> {
    for await (const bytes of reader.pieces()) {
      frames.push(bytes);
      if (frames.isHopeless) break;
      yield* pending.splice(0);
    }
    frames.end();
    if (frames.frames === 0) throw new InputError(`${name} gave no samples. ${frames.explain()}`);
    yield* pending.splice(0);
    if (frames.parser.heldBytes >= layout.payloadStart + 1)
      yield warning(`${name} ends ${counted(frames.parser.heldBytes, 'byte')} into a frame, which is left out.`);
  }
  return {
    name,
    description: "A digitizer's frames",
    fixed: {},
    stated: {},
    actual: widthOf(framing),
    health,
    shareRead: () => reader.position / (reader.size ?? Number.NaN),
    items: items(),
    reuseMemory: undefined, // The parser holds the part of a frame that a read ends in.
    close: async () => reader.close(),
  };
}
