import { readFileSync } from 'node:fs';
import { take } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { parseAddress } from '../../src/devices/catalogue.js';
import { countedAgainstClock, trueSampleRate } from '../../src/devices/rtl/stream.js';
import { serialOpenError } from '../../src/devices/transports/serial.js';
import { usbOpenError } from '../../src/devices/transports/usb.js';
import { estimateMoments, fakeDevice, frameDwells, openSource } from '../../src/index.js';
import { useVirtualTime } from '../support/clock.js';
import { pulsepair } from '../support/command.js';
import { captureOf, DRIVERS, runOf, sceneFor, TARGET_MPS } from '../support/devices.js';
import { scratchFolder } from '../support/files.js';
import { collect } from '../support/signals.js';

const file = scratchFolder();

function fake(name, faults = []) {
  const [profile, link, radar] = DRIVERS[name];
  return fakeDevice(profile, {
    link,
    play: sceneFor(radar),
    faults: faults.map((kind, k) => ({ kind, atSeconds: 0.15 * (k + 1) })),
  });
}

const optionsFor = (name, more?) => ({
  settings: { hits: DRIVERS[name][2].radar.hits, detector: 'none' },
  // The emulator has no earlier frequency, and its faults must not fall in what is dropped.
  device: name === 'rtl_tcp' ? { settleSeconds: 0 } : {},
  ...more,
});

/** A steady target is fully coherent, unless its dwell spans a break. */
function expectUnbrokenTarget(rays, fewest) {
  expect(rays.length).toBeGreaterThanOrEqual(fewest);
  for (const ray of rays) {
    expect(Math.abs(ray.velocityMps.at(-1) - TARGET_MPS)).toBeLessThan(0.1);
    expect(ray.sqi.at(-1)).toBeGreaterThan(0.995);
  }
}

describe.each(Object.keys(DRIVERS))('%s', (name) => {
  test('gives the velocity and its sign, and unsubscribing leaves it idle and closed', async () => {
    useVirtualTime();
    const device = await fake(name);
    const source = await openSource(device, optionsFor(name));
    expectUnbrokenTarget(await collect(source.pulses$.pipe(frameDwells(), estimateMoments(), take(4))), 4);
    await expect.poll(() => [device.isOpen, device.isStreaming]).toEqual([false, false]);
  });

  test('live results equal those from replaying its capture, through faults', async () => {
    const [live, replayed, stem] = ['live.csv', 'replayed.csv', ''].map((ending) => file(`${name}${ending}`));
    // A limit in bytes, since a slow machine could spend any --duration on reconnecting.
    const { gates, prtSeconds = 1e-3 } = DRIVERS[name][2].radar;
    const maxBytes = DRIVERS[name][2].stream ? 3e6 : (4 * gates * 0.8) / prtSeconds;
    await captureOf(
      await fake(name, ['skip', 'garbage', 'unplug']),
      optionsFor(name, { maxBytes, timeoutSeconds: 1e6, reconnectSeconds: 1e6 }),
      {
        out: stem,
        process: [live],
      },
    );
    const { stderr } = await pulsepair('process', stem, '--out', replayed);
    expect(stderr).toMatch(/1 disconnect/);
    expect(readFileSync(live, 'utf8').split('\n').length).toBeGreaterThan(20);
    expect(readFileSync(replayed, 'utf8') === readFileSync(live, 'utf8')).toBe(true);
  });
});

test.each([
  ['digitizer on serial', 'garbage', {}, 0],
  ['digitizer on serial', 'corrupt', { checksum: 1 }, 1],
  ['digitizer on serial', 'truncate', { checksum: 1 }, 1],
  ['digitizer on serial', 'skip', { counter: 1 }, 1],
  ['digitizer on serial', 'silence', { silence: 1 }, 0],
  ['digitizer on serial', 'short', {}, 0],
  ['digitizer on USB', 'stall', { stall: 1 }, 1],
  ['digitizer on USB', 'unplug', { disconnect: 1 }, 0],
  ['packed digitizer', 'skip', { counter: 1 }, 4],
  ['A121', 'garbage', { garbage: 1 }, 0],
  ['A121', 'truncate', { garbage: 1 }, 0],
  ['A121', 'silence', { silence: 1 }, 0],
  ['K-LD7', 'skip', { counter: 1 }, 256],
  ['K-LD7', 'truncate', { garbage: 1 }, 256],
  ['K-LD7', 'unplug', { disconnect: 1 }, 0],
  ['HackRF', 'overrun', { overrun: 1 }, 0],
  ['HackRF', 'stall', { stall: 1 }, 0],
  ['HackRF', 'short', {}, 0],
  ['RTL-SDR', 'stall', { stall: 1 }, 0],
  ['RTL-SDR', 'overrun', { lock: 1 }, 0],
  ['rtl_tcp', 'short', {}, 0],
  ['rtl_tcp', 'unplug', { disconnect: 1 }, 0],
])('%s, %s: the event is counted, no dwell spans it, and the stream goes on', async (name, fault, gaps, lostPulses) => {
  useVirtualTime();
  const { gates, prtSeconds = 1e-3 } = DRIVERS[name][2].radar;
  const maxBytes = DRIVERS[name][2].stream ? 2e6 : (4 * gates * 0.5) / prtSeconds;
  const { rays, tally } = await runOf(await fake(name, [fault]), optionsFor(name, { maxBytes, timeoutSeconds: 0.5 }));
  expect([tally.gaps, tally.lostPulses]).toEqual([gaps, lostPulses]);
  expectUnbrokenTarget(rays, 10);
  expect(rays.every((ray, k) => k === 0 || ray.timeSeconds > rays[k - 1].timeSeconds)).toBe(true);
});

test('a counter that wraps, and short and empty reads, are counted and lose nothing', async () => {
  useVirtualTime();
  const wrapping = await runOf(await fake('packed digitizer'), { durationSeconds: 0.6 });
  expect([wrapping.incidents, wrapping.tally.gapCount]).toEqual([{ 'counter wrap': 1 }, 0]);
  expect((await runOf(await fake('HackRF', ['short']), { durationSeconds: 0.3 })).incidents).toMatchObject({
    'empty read': 1,
  });
});

test('an A121 in continuous mode shows a delayed and a missing frame', async () => {
  useVirtualTime();
  const options = {
    durationSeconds: 0.6,
    settings: { hits: 200 },
    device: { continuousSweeps: true, sweepsPerFrame: 128 },
  };
  expect((await runOf(await fake('A121', ['overrun', 'skip']), options)).tally.gaps).toEqual({
    overrun: 1,
    counter: 1,
  });
});

test.each([
  ['digitizer on serial', { device: { baudRate: 9600 } }, /baud rate \(9600/],
  ['digitizer on serial', { settings: { gates: 32 } }, /length of 256, where the settings make it 128: check --gates/],
  ['digitizer on serial', { device: { gainDb: 3 } }, /unknown key "gainDb"/],
  ['A121', { settings: { gates: 5 } }, /refused: .*the emulator plays 4 points/],
  ['A121', { settings: { hits: 2000 } }, /holds 4095 samples/],
  ['K-LD7', { settings: { hits: 300 } }, /frames of 256/],
  ['HackRF', { device: { lnaGainDb: 9 } }, /multiple of 8/],
  ['HackRF', { settings: { sampleRateHz: 1e6 } }, /2 to 20 MS\/s/],
  ['RTL-SDR', { settings: { frequencyHz: 5.3e9 } }, /cannot tune to 5.3 GHz/],
  ['rtl_tcp', { settings: { sampleRateHz: 5e5 } }, /not 500 kS\/s/],
])('%s with mistake %j says what to do, and is left closed', async (name, options, message) => {
  useVirtualTime();
  const device = await fake(name);
  const run = async () => collect((await openSource(device, { timeoutSeconds: 0.3, ...options })).pulses$);
  await expect(run()).rejects.toThrow(message);
  expect(device.isOpen).toBe(false);
});

test('a device that does not come back is a fault', async () => {
  useVirtualTime();
  await expect(runOf(await fake('digitizer on serial', ['unplug']), { reconnectSeconds: 0 })).rejects.toThrow(
    /did not come back/,
  );
});

test('errors from the system carry their remedy', () => {
  expect(serialOpenError('/dev/ttyUSB0', new Error('Error: Permission denied, cannot open')).message).toMatch(
    /dialout/,
  );
  expect(
    serialOpenError('/dev/ttyUSB0', new Error('Resource temporarily unavailable Cannot lock port')).message,
  ).toMatch(/busy/);
  expect(usbOpenError('hackrf:', new Error('LIBUSB_ERROR_ACCESS')).message).toMatch(/60-pulsepair.rules/);
  expect(usbOpenError('hackrf:', new Error('LIBUSB_ERROR_BUSY')).message).toMatch(/busy/);
});

test('devices succeeds whatever is attached', async () => {
  const { status, stdout } = await pulsepair('devices', '--json');
  expect([status, JSON.parse(stdout)]).toEqual([0, expect.any(Array)]);
});

test('addresses are read, and a bad one gets an example', () => {
  expect(parseAddress('usb:0x1D50:89')).toMatchObject({ id: '1d50:0089' });
  expect(parseAddress('rtl-tcp://[::1]')).toMatchObject({ host: '::1', port: 1234 });
  expect(() => parseAddress('usb:hackrf')).toThrow(/like usb:1209:0001/);
});

test("an RTL-SDR's true rate is the one that librtlsdr prints", () => {
  expect([250_000, 2_000_000, 2_048_000].map((rate) => trueSampleRate(rate).toFixed(6))).toEqual([
    '250000.000414',
    '2000000.052982',
    '2048000.000000',
  ]);
});

test("an RTL-SDR's count is compared with the clock: late samples pass, lost ones warn", () => {
  const warningsFor = (arrivalMs) => {
    const items = [];
    let block = 0;
    const deliver = countedAgainstClock({ emit: (item) => items.push(item) }, 1000, () => arrivalMs(block));
    for (; block < 300; block++) deliver(new Uint8Array(200));
    return items.filter(({ kind }) => kind === 'warning').map(({ message }) => message);
  };
  expect(warningsFor((block) => 100 * (block + (9 - (block % 10))))).toEqual([]);
  expect(warningsFor((block) => 100 * block + (block > 120 ? 300 : 0))).toEqual([
    expect.stringMatching(/0.30 s of samples/),
  ]);
});
