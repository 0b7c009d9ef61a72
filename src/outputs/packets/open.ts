import { InputError } from '../../core/errors.js';
import type { Packet } from '../../core/feed.js';
import type { CleanedDwell, Dwell } from '../../core/signal.js';
import type { Output, RunInfo } from '../../pipeline/output.js';
import { NumberedFiles } from '../numbered-files.js';

/** More than the largest dwell and a live source's queue. A packet this far back is in no dwell to come. */
const MOST_HELD_BYTES = 2 ** 28;

function replaceSpoiled(
  packet: Packet,
  hit: number,
  { channels: original, gates }: Dwell,
  { channels, flags }: CleanedDwell,
  isRewritten: boolean,
): void {
  for (let gate = 0, at = hit * gates; gate < gates; gate++, at++) {
    if (!flags[at] && !isRewritten) continue;
    channels.forEach((iq, channel) => {
      // A hit that is flagged for one channel's sake is unchanged in the other.
      const isChanged = iq[2 * at] !== original[channel][2 * at] || iq[2 * at + 1] !== original[channel][2 * at + 1];
      if (isChanged && Number.isFinite(iq[2 * at] + iq[2 * at + 1]))
        packet.replace?.(channel, gate, iq[2 * at], iq[2 * at + 1]);
    });
  }
}

/** The input's own stream, byte for byte, but for the samples that the detector replaced, or all of a dwell's if a carrier was cancelled. */
export async function openCleanedPackets(path: string, { feed, onWarning }: RunInfo, format: string): Promise<Output> {
  if (feed.packets?.format !== format)
    throw new InputError(
      `${path}: ${format} can be written only from an ${format} input. Cleaned I/Q from any input can go to a .sigmf-meta.`,
    );
  const files = await NumberedFiles.create(path, feed.paths);
  const due: Packet[] = [];
  let isBegun = false;
  const held = new Map<number, Packet>();
  let heldBytes = 0;

  function writeWhile(isDue: (packet: Packet) => boolean): void {
    for (const packet of held.values()) {
      if (!isDue(packet)) return;
      held.delete(packet.number);
      heldBytes -= packet.bytes.length;
      due.push(packet);
    }
  }

  async function drained(): Promise<void> {
    for (const { bytes, opensFile } of due.splice(0)) {
      if (opensFile && isBegun) {
        await files.next();
        onWarning?.(`${path} goes on in numbered files, one for each of the input's.`);
      }
      isBegun ||= opensFile ?? false;
      files.writer.write(bytes);
    }
    await files.writer.drained();
  }

  feed.packets.listen((packet) => {
    held.set(packet.number, packet);
    heldBytes += packet.bytes.length;
    writeWhile(({ replace }) => !replace || heldBytes > MOST_HELD_BYTES);
  });
  return {
    needsIq: true,
    write({ dwell, cleaned, cancelled }) {
      const numbers = dwell.stamps.packet ?? [];
      for (const [hit, number] of numbers.entries()) {
        const packet = held.get(number);
        if (packet && cleaned) replaceSpoiled(packet, hit, dwell, cleaned, cancelled.length > 0);
      }
      writeWhile(({ number }) => number <= numbers[numbers.length - 1]);
    },
    drained,
    async finish(isComplete) {
      writeWhile(() => true);
      await drained();
      return files.commit(isComplete);
    },
    abandon: () => files.discard(),
  };
}
