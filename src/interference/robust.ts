import { type ClutterOptions, clutterTerms, MOST_CLUTTER_ORDER } from '../core/clutter-options.js';
import { type Detector, lenderOf, summingCleaners } from './detector.js';
import { findBlanks, ruleOutBlanks, suspectsBlanks } from './robust/blanks.js';
import { Channel } from './robust/channel.js';
import { ruleOutPackets } from './robust/packets.js';
import { trafficIn } from './robust/traffic.js';
import { piecewiseBasis, trendPiecesOf } from './robust/trend-pieces.js';

/**
 * A gate is judged with its trend taken off if most hits differ from the one before by less than this share of their
 * power. That is clutter 18 dB over the rest; where a filter will uncover the rest, it is clutter 8 dB over it.
 */
const STILL_SHARE = 0.03;
const STILL_SHARE_BEFORE_FILTER = 0.25;

/** With fewer gates than this, the survey cannot be relied on to show blanked hits. */
const FEWEST_SURVEYED_GATES = 128;

/** With more terms than a third of the hits, a fit to the trusted ones passes through them, and all the others look spoiled. */
const judgedTerms = (options: ClutterOptions, hits: number): number =>
  Math.min(clutterTerms(options, hits), Math.ceil(hits / 3));

/** Returns whether there were any. */
function leaveOutBlanks(channel: Channel): boolean {
  const blanks = findBlanks(channel);
  if (blanks.length === 0) return false;
  ruleOutBlanks(channel, blanks);
  channel.kernels.compareBlocks();
  return true;
}

/** Returns whether a filter is set and there was clutter. Then the cells now show what the filter will uncover. */
function surveyUnderClutter(channel: Channel, options: ClutterOptions): boolean {
  const { hits } = channel.block;
  const { lookUnderClutter, surveyCells, compareBlocks } = channel.kernels;
  // What a fit misses is alike in many gates, as packets are. So it has terms to spare, and its ends are not believed.
  const terms = Math.min(MOST_CLUTTER_ORDER + 1, Math.floor(hits / 3), 5 + Math.floor(hits / 10));
  const isFiltered = (options.clutter ?? 'none') !== 'none';
  if (!isFiltered || channel.blocks < 2 || hits < 12) return false;
  if (!lookUnderClutter(channel.basis, terms)) return false;
  surveyCells();
  channel.copyCells(1, 0);
  channel.copyCells(hits - 2, hits - 1);
  compareBlocks();
  return true;
}

/**
 * Judges every hit by all the others and by the neighbouring gates, and weights it by its chance of being clean.
 * It needs no tuning. Give it the clutter options that the moments will use, so that it sees what they will.
 */
export function robust(options: ClutterOptions = {}): Detector {
  const stillShare = options.clutter === 'adaptive' ? STILL_SHARE_BEFORE_FILTER : STILL_SHARE;
  const detector: Detector = {
    name: 'robust',
    weighted: true,
    clean(block) {
      const channel = new Channel(block);
      const { kernels } = channel;
      const pieces = options.clutter === 'adaptive' ? trendPiecesOf(block.hits) : 1;
      const basis = pieces > 1 ? piecewiseBasis(lenderOf(block)) : channel.basis;
      kernels.expectClutter(basis, pieces, judgedTerms(options, block.hits), stillShare);
      kernels.surveyCells();
      kernels.measureOversampling();
      ruleOutBlanks(channel, block.unusableHits);
      kernels.compareBlocks();

      // Brief bursts that are plain to the screen are pulses, however many they are.
      const firstTraffic = trafficIn(channel);
      const arePlain = firstTraffic === 'brief' && block.unusableHits.length === 0 && kernels.screenChannel();
      const seemsBusy = firstTraffic !== 'quiet' && !arePlain;
      const isPolled = seemsBusy || block.gates < FEWEST_SURVEYED_GATES;
      const hasBlanks = (isPolled && leaveOutBlanks(channel)) || block.unusableHits.length > 0;
      // A fit through blanked hits would ring.
      const isUncovered = !hasBlanks && !arePlain && surveyUnderClutter(channel, options);
      const hasPackets = hasBlanks || isUncovered ? trafficIn(channel) !== 'quiet' : seemsBusy;
      if (hasPackets) ruleOutPackets(channel);

      const hasFlags = hasBlanks || hasPackets;
      kernels.judgeAlone(arePlain || (!hasFlags && kernels.screenChannel()), hasFlags);
      if (!isPolled && suspectsBlanks(channel) && leaveOutBlanks(channel)) kernels.judgeAlone(false, true);
      kernels.judgeInCompany();
    },
  };
  summingCleaners.add(detector.clean);
  return detector;
}
