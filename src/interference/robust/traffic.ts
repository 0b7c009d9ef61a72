// What the survey says of hits that are stronger than the rest in many gates at once.
import { BLOCK_GATES, type Channel, LOG_POWER_DEVIATION } from './channel.js';

/** The skewness of a link that is on for a fifth of the time. Rarer interference is better judged gate by gate. */
const MOST_SKEWNESS = 1.5;
/** Bursts of about 20 gates leave this correlation between adjacent blocks. Packets leave far more. */
const BRIEF_CORRELATION = 0.25;

/** Many hits are strong over `long` stretches of range, or over `brief` ones, or else the dwell is `quiet`. */
export function trafficIn(channel: Channel): 'quiet' | 'brief' | 'long' {
  const { oversampling, change, variance, blocks } = channel;
  const [sharedSecond, sharedThird] = channel.sharedMoments;
  let [count, own, second, third, chanceVariance, overlap, gradual] = [0, 0, 0, 0, 0, 0, 0];
  for (let block = 0; block < blocks - 1; block++) {
    if (change[block] > 0 || change[block + 1] > 0) {
      gradual += sharedSecond[block];
      continue;
    }
    const cellVariance = (LOG_POWER_DEVIATION ** 2 * Math.min(BLOCK_GATES, oversampling[block])) / BLOCK_GATES;
    count++;
    own += variance[block] - cellVariance;
    second += sharedSecond[block];
    third += sharedThird[block];
    chanceVariance += cellVariance ** 2 / channel.block.hits;
    overlap += (cellVariance * (oversampling[block] - 1)) / (2 * BLOCK_GATES);
  }
  const isShared = second > 0.01 * count + overlap + 5 * Math.sqrt(chanceVariance);
  const isBusy = isShared && second > gradual && third / count < MOST_SKEWNESS * (second / count) ** 1.5;
  if (!isBusy) return 'quiet';
  return second < BRIEF_CORRELATION * own ? 'brief' : 'long';
}
