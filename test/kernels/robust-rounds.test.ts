import { expect, test } from 'vitest';
import { compare, expectAgreement, taking } from '../support/robust/agreement.js';
import { echo, gatesOf, keyed, noise, STAGGER, spikes } from '../support/robust/bench.js';
import { times } from '../support/signals.js';

const SPIKES = spikes(1e4, 0.03);
const beam = (peak, middle, width) => (_gate, n) => peak * Math.exp(-(((n - middle) / width) ** 2));
/** Beams that peak at different times, so that their block has no profile. */
const scatteredBeams = (gate, n) => beam(1000, (gate * 17) % 48, 2 + (gate % 5))(gate, n);
const riders = (gate, n) => (gate % 5 < 2 && Math.abs(n - ((gate * 17) % 48)) < 2 ? 3000 : 0);
const inPatches = (gate, n) => (gate + 7 * n) % 40 < 12;

const compareSeeds = (seeds, [gates, hits], sources, settings?) =>
  times(seeds, (seed) => compare(gatesOf(seed, gates, hits, ...sources), settings)).flat();

test.each([
  ['uniform', {}],
  ['staggered', { radar: STAGGER }],
  ['partly ruled out', { isRuledOut: inPatches }],
])('trends gain terms: %s', (_, settings) => {
  const sources = [noise(), echo(1e4, 0.15), echo(1e3, 0.25), spikes(300, 0.04)];
  expectAgreement(compareSeeds(1, [30, 48], sources, settings), 'trend', 'raised terms');
});

test('a long dwell gains more terms at a time, and a filter to come makes more gates still', () => {
  const verdicts = compareSeeds(1, [23, 70], [noise(), echo(1e3, 0.4), SPIKES], { stillShare: 0.25 });
  expectAgreement(verdicts, 'raised terms');
});

test('a fill is limited where no clean hit holds the trend', () => {
  const settings = { terms: 6, isRuledOut: (gate, n) => n < gate % 6 };
  expectAgreement(compareSeeds(1, [50, 32], [noise(), echo(10), SPIKES], settings), 'limited fill');
});

test("a block's profile is flattened", () => {
  const swells = (peak) => (gate, n) => (gate % 2 ? 0 : beam(peak, 10 + ((gate * 17) % 28), 5)(gate, n));
  const rising = noise((_, n) => Math.exp(n / 20 - 1));
  const verdicts = compareSeeds(1, [102, 48], [rising, echo(swells(100)), noise(swells(30)), SPIKES]);
  expectAgreement(verdicts, 'profile', 'swell on the word of the block');
});

test('a slope is flattened', () => {
  const sloping = noise((gate, n) => Math.exp((gate % 2 ? n : 47 - n) / 10));
  expectAgreement(compareSeeds(4, [15, 48], [sloping, SPIKES]), 'slope');
});

test.each([
  ['uniform', {}],
  ['staggered', { radar: STAGGER }],
  ['partly ruled out', { isRuledOut: (gate, n) => (gate + n) % 11 === 0 }],
])('a swell is flattened as far as it is reached: %s', (_, settings) => {
  const verdicts = compareSeeds(
    2,
    [67, 48],
    [noise(), echo(scatteredBeams), spikes(1e4, 0.02), keyed(riders)],
    settings,
  );
  expectAgreement(verdicts, 'swell', 'early rise', 'short stretch', 'prominent hit');
});

test('nothing is flattened in a block whose power steps', () => {
  expectAgreement(compareSeeds(1, [40, 32], [noise(), echo((_, n) => (n > 22 ? 50 : 0))]), 'step');
});

test.each([
  ['few', 13, 1],
  ['oversampled', 85, 4],
])('white gates share their level where they are %s', (_, gates, oversampling) => {
  const streak = noise((_gate, n) => (n === 5 ? 30 : 0), oversampling);
  const verdicts = compareSeeds(3, [gates, 16], [noise(1, oversampling), streak]);
  expectAgreement(verdicts, 'shared noise', 'streak');
});

test('peaks of noise are given the benefit of the doubt, except among many spikes', () => {
  const verdicts = compareSeeds(2, [60, 32], [noise(), spikes(100, 0.04)]);
  expectAgreement(verdicts, 'white allowance', 'white and untouched', 'white but crowded');
});

test("no echo is taken to be weaker than the converter's step", () => {
  const rounded = (x) => x.map((sample) => sample.map(Math.round));
  const verdicts = [30, 130].flatMap((gates) =>
    compare(gatesOf(1, gates, 32, noise(0.3), spikes(1e4, 0.015)).map(rounded)),
  );
  expectAgreement(verdicts, 'step floor');
});

test('the echo is found under a flood', () => {
  const flood = keyed((gate, n) => ((n + gate) % (gate % 2 ? 12 : 5) ? 1e6 * (gate % 2 ? 1 : 1 + (n % 3)) : 0));
  expectAgreement(compareSeeds(2, [15, 40], [noise(), flood]), 'flood');
});

test('gates of zeros, lone gates and gates with few hits or none left agree too', () => {
  const some = (power) => (gate, n) => (gate % 5 === 2 || n % 13 === 3 ? 0 : power);
  const verdicts = [1, 2, 7, 18, 37].flatMap((gates) =>
    [undefined, (gate, n) => n >= (gate * 5) % 24].flatMap((isRuledOut) =>
      compareSeeds(1, [gates, 24], [noise(some(1)), echo(some(20))], { isRuledOut }),
    ),
  );
  expect(verdicts.filter(({ flags }) => !flags.includes(0)).length).toBeGreaterThan(3);
  expectAgreement(verdicts);
});

test('the screen hands on each kind of doubt', () => {
  const within = (first, last, power) => (gate, n) => (gate >= first && gate < last ? power(gate, n) : 0);
  const sources = [
    noise((gate, n) => (gate >> 3 === 20 && n % 8 === 0 ? 1e-5 : 1)),
    spikes(1e5, 0.01),
    keyed(within(40, 60, (_, n) => (n === 9 ? 5 : 0))),
    echo(within(244, 252, (_, n) => (n > 10 && n < 14 ? 1e5 : 0))),
    echo(
      within(316, 340, () => 1e6),
      0.12,
    ),
    echo(within(400, 448, (_, n) => 0.25 * n)),
    keyed((gate, n) => (n === 20 && gate > 500 && gate < 640 && gate % 16 > 1 ? 1e4 : 0)),
  ];
  const verdicts = compareSeeds(1, [643, 32], sources);
  const doubts = ['warm hits', 'deep hits', 'gradual change', 'strong run', 'loose fit', 'doubtful hit'];
  expectAgreement(verdicts, 'screened', 'screened, but in a streak', ...doubts);
});

test.each([
  [0, undefined],
  [1, undefined],
  [4, undefined],
  [6, STAGGER],
])('the screen looks under clutter, with %i terms of a filter', (terms, radar) => {
  const clutter = echo((gate) => (gate % 64 < 16 ? 1e4 : 0), terms > 1 ? 0.01 : 0);
  const verdicts = compareSeeds(1, [258, 32], [noise(), clutter, spikes(1e4, 0.015)], { terms, radar });
  expect(taking(verdicts, 'screened').length).toBeGreaterThan(150);
  expectAgreement(verdicts, 'screened');
});

test('the screen is not trusted among weak spikes', () => {
  const verdicts = compareSeeds(1, [128, 32], [noise(), spikes(15, 0.1)]);
  expect(taking(verdicts, 'no screen')).toHaveLength(128);
  expectAgreement(verdicts);
});
