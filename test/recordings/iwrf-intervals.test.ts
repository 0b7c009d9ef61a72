import { expect, test } from 'vitest';
import { runOf } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { iwrfWriter, WAVELENGTH_CM } from '../support/iwrf.js';
import { polar, times } from '../support/signals.js';

const file = scratchFolder();
const { metadata, pulse } = iwrfWriter();
const VELOCITY_MPS = 20;
const turns = (count, hits) => times(count, (n) => (Math.floor(n / hits) % 2 ? 1.5e-3 : 1e-3));

/** `fieldsOf` gives `prt` and `prt_next` from the intervals before and after a pulse. */
async function velocitiesOf(prfMode, intervals, fieldsOf, { clock = (seconds) => seconds, lost = -1 } = {}) {
  let seconds = 0;
  const pulses = intervals.map((interval, n) => {
    const [prt, prtNext] = fieldsOf(intervals.at(n - 1), interval);
    const echo = polar(0.1, (-4 * Math.PI * VELOCITY_MPS * seconds) / (WAVELENGTH_CM / 100));
    const bytes = pulse(n, [[echo, echo]], { seconds: clock(seconds), floats: { 96: prt, 100: prtNext } });
    seconds += interval;
    return bytes;
  });
  const head = metadata({ 64: prfMode, 100: 16 }, { 76: 1500 });
  const { rays } = await runOf(file('two.iwrf_ts', Buffer.concat([...head, ...pulses.filter((_, n) => n !== lost)])));
  return rays.map(({ velocityMps }) => Math.round(velocityMps[0]));
}

test.each([
  ['prt', (_, after) => [after, 0]],
  ['prt_next', (before) => [0, before]],
])('a fine clock shows that a lone %s holds the other interval', async (_, fieldsOf) => {
  expect(await velocitiesOf(2, turns(64, 1), fieldsOf)).toEqual(times(4, () => VELOCITY_MPS));
});

test.each([
  ['no intervals', () => [0, 0]],
  ['one interval in both fields', (before) => [before, before]],
])('a declared stagger with %s and a coarse clock is refused', async (_, fieldsOf) => {
  const clock = (seconds) => Math.floor(1000 * seconds + 1e-6) / 1000;
  await expect(velocitiesOf(2, turns(64, 1), fieldsOf, { clock })).rejects.toThrow('no record of which follows');
});

test('a loss in the second block of dual PRF leaves no aliased ray', async () => {
  const velocities = await velocitiesOf(6, turns(128, 16), (before, after) => [before, after], { lost: 20 });
  expect(velocities).toEqual([Number.NaN, ...times(6, () => VELOCITY_MPS)]);
});
