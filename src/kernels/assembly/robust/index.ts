// The kernels of the `robust` detector. interference/robust.ts calls them in turn, and docs/robust.md explains the method.

export { compareBlocks } from './change';
export {
  beginChannel,
  blockRowBytes,
  blockRows,
  cells,
  gateRows,
  hitRows,
  keepLagsAt,
  robustScratchBytes,
  surveyedI,
  surveyedQ,
} from './layout';
export { fitLink, linkDuty, linkLevel } from './link-model';
export {
  judgePackets,
  packetGates,
  ruleOutPackets,
  startFromWeakestCells,
  sumAboutPackets,
  testPacketPairs,
} from './packets';
export { pollGates } from './poll';
export { judgeAlone, judgeInCompany, screenChannel } from './rounds';
export { expectClutter, firstHitOfPiece } from './settings';
export { measureOversampling, surveyCells } from './survey';
export { lookUnderClutter } from './under-clutter';
