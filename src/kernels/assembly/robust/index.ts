// The kernels of the `robust` detector. interference/robust.ts calls them in turn, and docs/robust.md explains the method.

export { compareBlocks } from './change';
export {
  beginChannel,
  blockRowBytes,
  blockRows,
  cells,
  gateRows,
  hitRows,
  robustScratchBytes,
  surveyedI,
  surveyedQ,
} from './layout';
export { judgePackets, ruleOutPackets, sumAboutPackets, testPacketPairs } from './packets';
export { pollGates } from './poll';
export { judgeAlone, judgeInCompany } from './rounds';
export { measureOversampling, surveyCells } from './survey';
export { lookUnderClutter } from './under-clutter';
