import type { FrameLayout } from '../layout.js';
import { DatagramParser, DelimitedParser } from './delimited.js';
import { FixedLengthParser } from './fixed-length.js';
import type { FrameParser } from './parser.js';
import { STUFFINGS } from './stuffing.js';
import { headerColumnsOf, lineReader, NEWLINE } from './text-line.js';

const MOST_BYTES_A_NUMBER = 32;

/** The most that one frame can take on the link. */
export function mostBytesOf(layout: FrameLayout): number {
  const { framing, frameBytes, values } = layout;
  if (framing.encoding === 'text') return MOST_BYTES_A_NUMBER * (headerColumnsOf(layout) + values) + frameBytes;
  return framing.encoding === 'none' ? frameBytes : 2 * frameBytes + 2;
}

/** Stacks the parsers that a framing needs. */
export function parserFor(layout: FrameLayout, isDatagrams = false): FrameParser {
  const { encoding } = layout.framing;
  if (encoding === 'text') return new DelimitedParser(NEWLINE, mostBytesOf(layout), lineReader(layout));
  if (encoding === 'none')
    return isDatagrams && layout.sync.length === 0
      ? new DatagramParser(layout.frameBytes, (bytes) => layout.read(bytes))
      : new FixedLengthParser(layout);
  const { delimiter, undo } = STUFFINGS[encoding];
  return new DelimitedParser(delimiter, mostBytesOf(layout), (packet) => {
    const bytes = undo(packet);
    return bytes ? layout.read(bytes) : 'garbage';
  });
}
