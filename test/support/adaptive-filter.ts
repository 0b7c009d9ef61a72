// The adaptive clutter filter for one gate, in double precision. A gate is a list of [I, Q] for each channel.
import { filterResponses } from '../../src/moments/adaptive/response.js';
import { pairMeans, peel, profileCosts, sum, turned } from './adaptive-oracles.js';
import { abs, arg } from './oracles.js';
import { aliased } from './signals.js';

const total = (lists) => lists[0].map((_, k) => sum(lists.map((list) => list[k])));

/** Returns a function that gives the [power, real, imaginary] that a filter leaves of a unit Gaussian echo. */
export function echoPasser(layout) {
  const { delays } = layout;
  const table = filterResponses(layout);
  return (terms, kind, radians, spread) =>
    [Math.cos, Math.cos, Math.sin].map((part, row) => {
      const start = (3 * (3 * (terms - 1) + kind) + row) * delays.length;
      return sum(delays.map((delay, k) => table[start + k] * Math.exp(-spread * delay ** 2) * part(radians * delay)));
    });
}

export function adaptiveFilter(layout, profiles, widest, intervalRatio) {
  const { starts, times, pairs } = layout;
  const passed = echoPasser(layout);
  const ofNoise = (terms, kind) => passed(terms, kind, 0, 1e9);
  const piecesOf = (values) => starts.map((start) => values.slice(start, start + times.length));
  const delayOf = (kind) => times[pairs[kind].first + pairs[kind].lag] - times[pairs[kind].first];

  function judge(channels, weights, radians) {
    const ownWeights = piecesOf(weights);
    const worth = sum(ownWeights.map((own) => sum(own) ** 2 / sum(own.map((w) => w * w)))) / starts.length;
    const energies = total(
      channels.flatMap((x) =>
        piecesOf(x).map((own, k) => peel(turned(own, times, radians), ownWeights[k], times, profiles.terms).energies),
      ),
    );
    const seen = Math.max(2, Math.min(profiles.terms, Math.round(worth) - 1));
    energies.fill((energies[seen - 1] + energies[seen - 2]) / 2, seen);
    const ends = Math.min(4, Math.ceil(profiles.terms / 2));
    const fall = sum(energies.slice(0, ends)) / sum(energies.slice(-ends));
    const tried = Math.min(fall, profiles.falls.at(-1));
    const under = (limit) => profiles.falls.filter((own) => own < limit).length;
    const [first, end] = [
      Math.max(0, under(tried / 10 ** 0.7) - 1),
      Math.max(1, under(Math.max(1, tried) * 10 ** 0.7)),
    ];
    const costs = profileCosts(profiles, energies).slice(16 * first, 16 * end);
    const cost = Math.min(...costs);
    return { terms: profiles.removed[16 * first + costs.indexOf(cost)], worth, seen, cost, fall };
  }

  /** The mean over all pieces of a kind's [power, real, imaginary], between channels `a` and `b`. */
  function meansLeft(a, b, weights, terms, kind) {
    const { lag: apart, first, every } = pairs[kind];
    const parts = piecesOf(weights).map((own, k) => {
      const [early, late] = [a, b].map((x) => peel(piecesOf(x)[k], own, times, terms).rest);
      const share = sum(own.map((w, n) => (n % every === first ? w * (own[n + apart] ?? 0) : 0)));
      const { same, lagged } = pairMeans(early, late, own, pairs[kind]);
      return [1, ...same, ...lagged].map((value) => share * value);
    });
    const [shares, ...sums] = total(parts);
    return sums.map((value) => value / shares);
  }

  function withoutSpill([power, , real, imaginary], { terms, worth }, kind) {
    const spill = Math.min(0.2, terms / worth - terms / times.length);
    const crossed = (-spill * ofNoise(terms, kind)[1] * times.length) / terms;
    const determinant = (1 - spill) * (1 - 2 * spill) - 2 * crossed ** 2;
    return [
      ((1 - 2 * spill) * power + 2 * crossed * real) / determinant,
      ((1 - spill) * real + crossed * power) / determinant,
      imaginary / (1 - 2 * spill),
    ];
  }

  function refilled(signal, terms, kind, { power, radians, spread }) {
    const [size, phase] = [Math.exp(-spread * delayOf(kind) ** 2), radians * delayOf(kind)];
    const kept = passed(terms, kind, radians, spread);
    return [1, size * Math.cos(phase), size * Math.sin(phase)].map((whole, k) => signal[k] + power * (whole - kept[k]));
  }

  function fitEcho(signal, terms, mostAdded, kind, turns) {
    const delay = delayOf(kind);
    const spreadOf = ([power, ...r]) => -Math.log(Math.max(1e-3, Math.min(0.9999, abs(r) / power))) / delay ** 2;
    let [radians, spread] = [(arg(signal.slice(1)) + 2 * Math.PI * turns) / delay, spreadOf(signal)];
    for (let round = 1; ; round++) {
      const [kept] = passed(terms, kind, radians, spread);
      const power = Math.min(signal[0] / Math.max(1e-6, kept), mostAdded / Math.max(1e-6, 1 - kept));
      const whole = refilled(signal, terms, kind, { power, radians, spread });
      const [turn, widening] = [
        aliased(arg(whole.slice(1)) - radians * delay, Math.PI) / delay,
        spreadOf(whole) - spread,
      ];
      if (round === 9 || Math.abs(turn) + Math.abs(widening) < 0.02 * spread) return { power, radians, spread };
      [radians, spread] = [radians + turn, spread + widening];
    }
  }

  function bestEcho(signals, terms, mostAdded) {
    if (intervalRatio === 1) return fitEcho(signals[0], terms, mostAdded, 0, 0);
    const folds = Math.round(1 / (intervalRatio - 1));
    const misfit = ({ radians, spread }) =>
      sum(
        signals.flatMap((seen, kind) => {
          const expected = passed(terms, kind, radians, spread);
          return [1, 2].map((part) => (seen[part] / seen[0] - expected[part] / expected[0]) ** 2);
        }),
      );
    const [best, ...others] = [folds, 2 * folds + 1]
      .flatMap((count, kind) =>
        Array.from({ length: count }, (_, turns) => fitEcho(signals[kind], terms, mostAdded, kind, turns)),
      )
      .sort((a, b) => misfit(a) - misfit(b));
    const isElsewhere = ({ radians }) =>
      Math.abs(aliased(radians - best.radians, folds * Math.PI)) > Math.PI / (1 + intervalRatio);
    return { ...best, isAmbiguous: others.some((echo) => misfit(echo) < 2 * misfit(best) && isElsewhere(echo)) };
  }

  /** Undefined for a gate that is left alone. Otherwise H's R0 and its lag of each kind, and the mean of v·conj h. */
  return (channels, weights, channelNoise) => {
    const verdict = judge(channels, weights, 0);
    const { terms } = verdict;
    if (terms === 0) return undefined;
    if (terms >= verdict.seen) return { r0: Number.NaN };
    const measured = channels.map((x) => pairs.map((_, kind) => meansLeft(x, x, weights, terms, kind)));
    const left = measured.map((kinds) => kinds.map((means, kind) => withoutSpill(means, verdict, kind)));

    const unfiltered = (x) => pairMeans(x, x, weights, pairs[0]).lagged;
    const radians = arg(total(channels.map((x, c) => unfiltered(x).map((part, k) => part - left[c][0][k + 1]))));
    const costIfMoving = verdict.cost - 4 - 2 * Math.log(verdict.fall);
    if (Math.abs(radians) > 0.8 * widest && judge(channels, weights, -radians).cost < costIfMoving) return undefined;

    const noise = channelNoise * channels.length;
    const signals = pairs.map((_, kind) =>
      total([...left.map((kinds) => kinds[kind]), ofNoise(terms, kind).map((part) => -noise * part)]),
    );
    const [[power]] = signals;
    const deviations = power / (noise * Math.sqrt(ofNoise(terms, 0)[0] / weights.length));
    const echo = power > 0 ? bestEcho(signals, terms, power * Math.min(9, deviations / 2)) : undefined;
    const wholes = signals.map((signal, kind) => (echo ? refilled(signal, terms, kind, echo) : signal));
    const [[restored]] = wholes;
    const gain = restored > 0 ? restored / power : 1;
    const signal = gain * (left[0][0][0] - channelNoise * ofNoise(terms, 0)[0]);
    const r0 = signal + channelNoise;
    const share = signal > 0 && signal < restored ? (signal / restored) * (restored + noise) : r0;
    const spillGain = Math.sqrt(left.reduce((product, kinds, c) => (product * kinds[0][0]) / measured[c][0][0], 1));
    return {
      r0,
      lags: wholes.map(([own, ...r]) => r.map((part) => (share * part) / (own + noise))),
      isAmbiguous: echo?.isAmbiguous ?? false,
      across: meansLeft(channels[0], channels.at(-1), weights, terms, 0)
        .slice(0, 2)
        .map((part) => gain * spillGain * part),
    };
  };
}
