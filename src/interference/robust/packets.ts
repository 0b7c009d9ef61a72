// A busy link spoils most hits of a gate, and then the gate alone cannot tell which are clean. But its packets begin and
// end along range. A spoiled sample is modelled as the gate's clean power P plus one level I for the dwell; a chain
// along range finds the packets, P and I are fitted again, and this is repeated.
import type { Channel } from './channel.js';

const ROUNDS = 4;
const USUAL_PACKET_GATES = 150;
/** A packet that adds less than this share to an echo is left in: that costs less than losing the hits. */
const HARMLESS_SHARE = 0.07;
/** A link this far under the quietest gates is too faint to have been found, and so is the fit's own invention. */
const FAINTEST_SHARE = 0.35;

/** For each gate, the mean of `values` within `reach` gates of it. */
function nearbyMeans(values: Float32Array, reach: number): Float32Array {
  const means = new Float32Array(values.length);
  for (let gate = -reach, sum = 0; gate < means.length; gate++) {
    if (gate + reach < means.length) sum += values[gate + reach];
    if (gate > reach) sum -= values[gate - reach - 1];
    if (gate >= 0) means[gate] = sum / (Math.min(means.length - 1, gate + reach) - Math.max(0, gate - reach) + 1);
  }
  return means;
}

/**
 * Packets that multiply the power by g leave a coherence of 1/g at most. Returns whether a gate's "packets" have more, as
 * do a few gates around it by much or many by a little: then they are an echo that has grown.
 */
function echoTest(channel: Channel, cleanPower: Float32Array): (gate: number) => boolean {
  channel.kernels.testPacketPairs();
  const [inside, insidePower] = [channel.gateRow(2), channel.gateRow(3)];
  // White hits score 1, and each pair of coherence ρ adds ρ².
  const surplus = channel.gateRow(0).map((score, gate) => {
    const gain = insidePower[gate] / inside[gate] / cleanPower[gate];
    return Math.min(8, Math.max(0, score - (2 * inside[gate] ** 2) / channel.block.hits / gain ** 2)) || 0;
  });
  const [ofFew, ofMany] = [4, 24].map((reach) => nearbyMeans(surplus, reach));
  return (gate) => (surplus[gate] > 1.5 && ofFew[gate] > 3) || (ofFew[gate] > 1.5 && ofMany[gate] > 2);
}

/** Flags the samples that lie under packets. */
export function ruleOutPackets(channel: Channel): void {
  // A profile that seems gradual is the link's, and says nothing of the echo.
  channel.change.set(channel.change.map((change) => Math.min(0, change)));
  const { kernels } = channel;
  kernels.startFromWeakestCells();
  kernels.sumAboutPackets();
  kernels.fitLink(false);
  for (let round = 0; round < ROUNDS; round++) {
    const lengthGates = round === 0 ? USUAL_PACKET_GATES / 2 : kernels.packetGates(USUAL_PACKET_GATES);
    const odds = kernels.linkDuty.value / (1 - kernels.linkDuty.value);
    kernels.judgePackets(Math.min(0.1, odds / lengthGates), 1 / lengthGates);
    kernels.sumAboutPackets();
    kernels.fitLink(true);
  }
  const [level, duty] = [kernels.linkLevel.value, kernels.linkDuty.value];
  const [cleanHits, cleanPower] = [channel.gateRow(0).slice(), channel.gateRow(4)];
  const quietest = cleanPower.toSorted()[cleanPower.length >> 3];
  if (level < FAINTEST_SHARE * quietest) return;
  const isEcho = echoTest(channel, cleanPower);
  const limits = channel.gateRow(0);
  cleanPower.forEach((power, gate) => {
    // Where every hit is covered there is no edge to find, and the link's own level passes for the clean power.
    const isDrowned =
      duty > 0.6 && cleanHits[gate] > 0.75 * channel.block.hits && Math.abs(Math.log(power / (quietest + level))) < 0.5;
    limits[gate] = isDrowned ? 2 : isEcho(gate) ? 0 : Math.min(0.5, 0.7 * (level / power - HARMLESS_SHARE));
  });
  kernels.ruleOutPackets();
}
