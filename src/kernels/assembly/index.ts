export * from './adaptive/index';
export { alternatingMoments } from './alternating';
export { bridgeMissingPairs } from './bridge';
export { toBigEndian } from './byte-order';
export {
  countClippedFloat32,
  countClippedInt8,
  countClippedInt16,
  reachesLimits,
} from './clipping';
export { conventional } from './conventional';
export { correlateRows } from './correlation';
export { tabulate } from './decimal';
export { blankInvalidGates, decodeFloat32, decodeInt8, decodeInt16 } from './decode';
export { addRows, keepCommonMarks, meanSnr, mergeVerdicts, polarimetry, signalRatio } from './dual';
export { mendFolds, unfoldByPartner } from './dual-prf';
export { filterByRealTaps, filterSamples } from './fir';
export { countFlags, markThinGates, resetWeights } from './flags';
export { hattori } from './hattori';
export { hybridWidth } from './hybrid-width';
export { correlate, pulsePair, secondLag, weightedPulsePair } from './lags';
export { lineSpectra } from './line-spectra';
export { moments } from './moments';
export { copyStretches, estimateNoise, quietestStretch } from './noise';
export { undoNotch } from './notch';
export { removePolynomial } from './polynomial';
export { putBackSamples } from './put-back';
export { quietestGates, rankHits } from './quiet-patch';
export * from './robust/index';
export * from './rows';
export { scaleToSamePairs } from './same-pairs';
export { setShape } from './shape';
export { spreadWeights } from './spread-weights';
export { unfoldVelocities } from './stagger';
export { flipBits, limitTo, mixIntoQ, splitPairs, turnSamples, widenInt8, widenInt16, widenInt32 } from './stream';
export { findEchoes, placeInTrips } from './trips';
export { vaisala } from './vaisala';
