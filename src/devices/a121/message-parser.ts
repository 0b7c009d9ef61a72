// The exploration server's stream: a line of JSON, then as many bytes as its payload_size says.
import { ByteQueue } from '../../core/byte-queue.js';
import { checkExtent, findMarker } from '../framing.js';

export interface Message {
  readonly header: Record<string, unknown>;
  readonly payload: Buffer;
  /** Whether bytes were passed over since the last message. */
  readonly followsGarbage: boolean;
}

const OPENING = Buffer.from('{"');
const NEWLINE = 0x0a;
const LONGEST_LINE = 2 ** 14;
/** The sensor's buffer holds 4,095 samples. */
const LARGEST_PAYLOAD = 2 ** 16;

function parseHeader(line: Buffer): Record<string, unknown> | undefined {
  try {
    const header = JSON.parse(line.toString());
    const size = header.payload_size ?? 0;
    const isMessage =
      'status' in header ||
      'result_info' in header ||
      'system_info' in header ||
      'sensor_info' in header ||
      'metadata' in header;
    return isMessage && Number.isInteger(size) && size >= 0 && size <= LARGEST_PAYLOAD ? header : undefined;
  } catch {
    return undefined;
  }
}

/** There is no sync word or checksum, so after damage it looks for the next line that reads as a message. */
export class MessageParser {
  private readonly queue = new ByteQueue();
  private followsGarbage = false;

  get heldBytes(): number {
    return this.queue.length;
  }

  *push(bytes: Uint8Array): Generator<Message> {
    const { queue } = this;
    queue.push(bytes);
    while (queue.length >= OPENING.length) {
      const start = queue.peek(LONGEST_LINE);
      const lineBytes = start.indexOf(NEWLINE) + 1;
      const opens = start[0] === OPENING[0];
      if (opens && lineBytes === 0 && start.length < LONGEST_LINE) return;
      const header = opens && lineBytes > 0 ? parseHeader(start.subarray(0, lineBytes)) : undefined;
      const length = lineBytes + Number(header?.payload_size ?? 0);
      if (header && queue.length < length) return;
      const extent = header && checkExtent(queue, length, lineBytes, [OPENING]);
      if (extent === 'unsure') return;
      if (!header || extent === 'cut') {
        queue.drop(findMarker(start, OPENING, 1));
        this.followsGarbage = true;
        continue;
      }
      const { followsGarbage } = this;
      this.followsGarbage = false;
      yield { header, followsGarbage, payload: queue.take(length).subarray(lineBytes) };
    }
  }
}
