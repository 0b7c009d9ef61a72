import { type ClutterOptions, clutterTerms } from '../core/clutter-options.js';
import { kernels } from '../kernels/wasm.js';
import { Workspace } from '../kernels/workspace.js';
import type { Detector } from './detector.js';
import { findBlanks, ruleOutBlanks, suspectsBlanks } from './robust/blanks.js';
import { Channel } from './robust/channel.js';
import { isBusy, ruleOutPackets } from './robust/packets.js';

/**
 * A gate is judged with its trend taken off if most hits differ from the one before by less than this share of their
 * power. That is clutter 18 dB over the rest; where a filter will uncover the rest, it is clutter 8 dB over it.
 */
const STILL_SHARE = 0.03;
const STILL_SHARE_BEFORE_FILTER = 0.25;

/** With fewer gates than this, the survey cannot be relied on to show blanked hits. */
const FEWEST_SURVEYED_GATES = 128;

/** Returns whether there were any. */
function leaveOutBlanks(channel: Channel): boolean {
  const blanks = findBlanks(channel);
  if (blanks.length === 0) return false;
  ruleOutBlanks(channel, blanks);
  kernels().compareBlocks();
  return true;
}

/**
 * Judges every hit by all the others and by the neighbouring gates, and weights it by its chance of being clean.
 * It needs no tuning. Give it the clutter options that the moments will use, so that it sees what they will.
 */
export function robust(options: ClutterOptions = {}): Detector {
  const stillShare = options.clutter === 'adaptive' ? STILL_SHARE_BEFORE_FILTER : STILL_SHARE;
  return {
    name: 'robust',
    weighted: true,
    clean(block) {
      const { surveyCells, measureOversampling, compareBlocks, judgeAlone, judgeInCompany } = kernels();
      const channel = new Channel(block);
      surveyCells();
      measureOversampling();
      ruleOutBlanks(channel, block.unusableHits);
      compareBlocks();

      const seemsBusy = isBusy(channel);
      const isPolled = seemsBusy || block.gates < FEWEST_SURVEYED_GATES;
      const hasBlanks = (isPolled && leaveOutBlanks(channel)) || block.unusableHits.length > 0;
      const hasPackets = hasBlanks ? isBusy(channel) : seemsBusy;
      if (hasPackets) ruleOutPackets(channel);

      const settings = [Workspace.inUse().basis.byteOffset, clutterTerms(options, block.hits), stillShare] as const;
      judgeAlone(...settings, hasBlanks || hasPackets);
      if (!isPolled && suspectsBlanks(channel) && leaveOutBlanks(channel)) judgeAlone(...settings, true);
      judgeInCompany();
    },
  };
}
