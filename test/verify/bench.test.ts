// The case of docs/bench.md, through a link that is a receiver with one fault.
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { cabledHackrfs } from '../../src/emulators/cable.js';
import { FakeUsbHandle } from '../../src/emulators/fake-usb.js';
import { verifyCase } from '../../src/index.js';
import { useVirtualTime } from '../support/clock.js';
import { scratchFolder } from '../support/files.js';
import { CABLE, LOOP_CASE, LOOP_SCENE } from '../support/loop.js';

const file = scratchFolder();
const documented = (name) =>
  JSON.parse(readFileSync('docs/bench.md', 'utf8').split(`json bench/${name}\n`)[1].split('```')[0]);
file('target.json', documented('target.json'));
const LINK = { ...documented('link.case.json'), sweep: { of: 'velocityMps', values: [12] } };

/** `change` gets each frame's samples and the frame itself, and returns false to drop it. */
function through(change, spec = LINK) {
  useVirtualTime();
  let [listener, pulse] = [undefined, 0];
  async function write(sent) {
    const frame = Buffer.from(sent);
    const samples = new Int16Array(Uint8Array.from(frame.subarray(20, -4)).buffer);
    if (change(samples, pulse++, frame) === false) return;
    frame.set(Buffer.from(samples.buffer), 20);
    frame.writeUInt32LE(crc32(frame.subarray(0, -4)), frame.length - 4);
    listener.data(frame);
  }
  async function openSerial(path, _line, own) {
    if (path.endsWith('in')) listener = own;
    return { write: path.endsWith('in') ? async () => {} : write, close: async () => {} };
  }
  return verifyCase(file('case.case.json', spec), { transmit: true, figures: true, transports: { openSerial } });
}

const failuresOf = ({ checks }) =>
  checks
    .filter(({ passed }) => !passed)
    .map(({ expected, found }) => `${expected}: ${found}`)
    .join('\n');
function pairsOf(samples, change) {
  for (let k = 0; k < samples.length; k += 2) change(samples.subarray(k, k + 2));
}

test('a sound receiver passes', async () => {
  const verdict = await through(() => {});
  expect(verdict.outcome, failuresOf(verdict)).toBe('passed');
});

const frozen = new Int16Array(128);
test.each([
  ['dead', () => false, /dead, or not connected/],
  ['dead behind its converter', (samples) => void samples.fill(0), /is zero, so the receiver is dead/],
  ['deaf', (samples) => void samples.copyWithin(40, 60, 62), /only noise came/],
  ['dying', (_, pulse) => pulse < 40, /only 40 came.*dying/],
  ['stuck in Q', (samples) => pairsOf(samples, (pair) => pair.fill(77, 1)), /Q is stuck at one value/],
  [
    'stuck on one pulse',
    (samples, pulse) => {
      if (pulse === 0) frozen.set(samples);
      samples.set(frozen);
    },
    /repeat the one before/,
  ],
  ['swapped', (samples) => pairsOf(samples, (pair) => pair.reverse()), /I and Q are probably swapped/],
  ['at a wrong PRT', (_, pulse, frame) => void frame.writeUInt32LE(1250 * pulse, 12), /1.25 ms apart: a wrong PRT/],
  ['shifted in range', (samples) => void samples.copyWithin(6, 0), /range is shifted: they are 3 gates too far/],
  ['dropping pulses', (_, pulse) => pulse % 70 !== 69, /dropped pulses, in \d gaps/],
  [
    'clipping',
    (samples) => samples.set(samples.map((value) => Math.max(-32768, Math.min(32767, 20 * value)))),
    /samples clipped. Lower the gain/,
  ],
])('a receiver that is %s fails, with the cause named', async (_, change, cause) => {
  const verdict = await through(change);
  expect([verdict.outcome, failuresOf(verdict)]).toEqual(['failed', expect.stringMatching(cause)]);
});

test('what was played and never came is lost, and a gap', async () => {
  const expect0 = ['lostPulses', 'gaps'].map((check) => ({ check, atMost: 0 }));
  expect(failuresOf(await through((_, pulse) => pulse < 40, { ...LINK, expect: expect0 }))).toMatch(
    /lost pulses at most 0: got 152\n.*gaps at most 0: got 1/,
  );
});

test('a sweep of power recovers the faults that its scene was given', async () => {
  const { gainDb, compressionDb, noiseDb, gainImbalanceDb } = documented('target.json').receiver;
  const spec = { ...documented('curve.case.json'), stimulus: undefined, profile: undefined, input: 'target.json' };
  const verdict = await verifyCase(file('curve.case.json', spec));
  expect(verdict.outcome, failuresOf(verdict)).toBe('passed');
  const expected = {
    gainDb,
    compressionDb,
    gainImbalanceDb,
    weakestSignalDb: noiseDb - gainDb,
    dynamicRangeDb: compressionDb - noiseDb + gainDb,
  };
  for (const [name, value] of Object.entries(expected)) expect(verdict.measurements[name], name).toBeCloseTo(value, 0);
});

test("the cable's faults come back as figures", async () => {
  const faults = {
    phaseJitterDeg: 3,
    amplitudeJitterDb: 0.3,
    dcOffsetDb: -30,
    prtSeconds: LOOP_SCENE.radar.prtSeconds,
  };
  const units = await cabledHackrfs({ ...CABLE, ...faults });
  const [receiver, transmitter] = [units.receiver(() => {}), units.transmitter(() => {})];
  const openUsb = async ({ serial }) => new FakeUsbHandle(serial === 'b002' ? transmitter : receiver);
  file('scene.json', LOOP_SCENE);
  const expectations = Object.entries({ burstPhaseRmsDeg: 3, burstAmplitudeRmsDb: 0.3, frequencyOffsetHz: 13e3 }).map(
    ([check, value]) => ({ check, atLeast: 0.85 * value, atMost: 1.15 * value }),
  );
  const verdict = await verifyCase(file('cable.case.json', { ...LOOP_CASE, expect: expectations }), {
    transmit: true,
    transports: { openUsb },
  });
  expect(verdict.outcome, failuresOf(verdict)).toBe('passed');
});
