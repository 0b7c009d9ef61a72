import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { Emulation } from '../../src/emulators/emulation.js';
import { loadProfile } from '../../src/sources/profile.js';
import { runInGuest } from '../../tools/usb-rig/rig.js';
import { processed } from '../support/command.js';
import { parseCsv, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const text = (name) => readFileSync(file(`out/${name}`), 'utf8');
const SDR = '--frequency 1.3GHz --sample-rate 2MS/s';
const RADAR = `${SDR} --prt 1ms --gates 64`;
const TARGET = { gate: 20, powerDb: -20, velocityMps: -9.5 };
const pulsed = { version: 1, dwells: 100_000, radar: { gates: 64 }, noiseDb: -42, targets: [TARGET] };
const streamed = {
  ...pulsed,
  radar: { gates: 64, frequencyHz: 1.3e9 },
  stream: { magnetron: true, prtErrorPpm: 120, frequencyOffsetHz: 9e3 },
};

// hackrf_transfer gives up if a tick of its one-second timer sees no bytes. In a slow guest, that befalls a first block that is
// late, or a last one that meets the tick. Only then is it run again.
const script = `
plug hackrf
step hackrf_info hackrf_info
for attempt in 1 2 3 4; do
  step hackrf_transfer hackrf_transfer -r vendor.ci8 -f 1300000000 -s 2000000 -l 16 -g 30 -a 1 -p 0 -n 500000
  case $(cat hackrf_transfer.log) in *"any bytes for one second"*) ;; *) break ;; esac
done
step hackrf pulsepair process hackrf:a001 ${RADAR} --lna-gain 16 --vga-gain 30 --amplifier --duration 0.3 --timeout 30 --out hackrf.csv
plug rtl
step rtl_sdr rtl_sdr -f 1300000000 -s 2000000 -g 20 -n 500000 vendor.cu8
step rtl pulsepair process rtlsdr: ${RADAR} --duration 0.3 --timeout 30 --out rtl.csv
plug digitizer
step devices pulsepair devices
step digitizer pulsepair process usb:1209:0001 --profile reference-digitizer --duration 0.3 --timeout 30 --out digitizer.csv
unplug hackrf
plug flaky
step unplugged pulsepair capture hackrf: ${SDR} --size 3MB --timeout 30 --out unplugged
`;

let steps = {};

beforeAll(async () => {
  const emulate = async (profile, play, faults?) => {
    const emulation = await Emulation.open(loadProfile(profile), { play, faults });
    return (unplug) => emulation.onUsb(unplug);
  };
  const devices = {
    hackrf: await emulate('hackrf', streamed),
    rtl: await emulate('rtl-sdr', streamed),
    digitizer: await emulate('reference-digitizer', pulsed, [
      { kind: 'short', atSeconds: 0.05 },
      { kind: 'stall', atSeconds: 0.15 },
    ]),
    flaky: await emulate('hackrf', streamed, [{ kind: 'unplug', atSeconds: 0.4 }]),
  };
  steps = await runInGuest({ folder: file(''), script, devices });
});

function expectTarget({ gate, velocity_mps }, fewestDwells) {
  const velocities = velocity_mps.filter((_, row) => gate[row] === TARGET.gate);
  expect(velocities.length).toBeGreaterThanOrEqual(fewestDwells);
  expect(Math.max(...velocities.map((velocity) => Math.abs(velocity - TARGET.velocityMps)))).toBeLessThan(0.5);
}

function expectSuccess(step) {
  expect(text(`${step}.status`), text(`${step}.log`)).toBe('0\n');
}

test("Debian's hackrf_info accepts the emulated HackRF", () => {
  expectSuccess('hackrf_info');
  expect(text('hackrf_info.log')).toMatch(/Board ID Number: 2 \(HackRF One\).*Firmware Version: 2022.09.1/s);
});

test.each([
  ['hackrf_transfer', 'vendor.ci8'],
  ['rtl_sdr', 'vendor.cu8'],
])("Debian's %s records the scene", async (tool, name) => {
  expectSuccess(tool);
  expectTarget(await processed(file(`out/${name}`), ...RADAR.split(' '), '--sync', 'burst'), 7);
});

test.each(['hackrf', 'rtl', 'digitizer'])('our %s driver recovers the velocity, and leaves the device idle', (name) => {
  expectSuccess(name);
  expectTarget(parseCsv(text(`${name}.csv`)), 5);
  expect(steps[name][name].isStreaming).toBe(false);
});

test('a stall is cleared and counted, and short reads lose nothing', () => {
  expect(text('digitizer.log')).toMatch(/Gaps +1 stall\n.*empty read/s);
});

test('our HackRF set-up requests are those of hackrf_transfer', () => {
  const untilReceiving = ({ hackrf: { requests } }) =>
    requests.slice(0, 1 + requests.findIndex(({ request, value }) => request === 1 && value === 1));
  const sorted = (requests) => requests.map((request) => JSON.stringify(request)).sort();
  const [antennaPower, overrunLimit] = [23, 43];
  // Ours first stops the unit, which also turns its antenna power off.
  const [stop, ...ours] = untilReceiving(steps.hackrf).filter(({ request }) => request !== overrunLimit);
  expect([stop.request, stop.value, ours.length]).toEqual([1, 0, 8]);
  expect(sorted(ours)).toEqual(
    sorted(untilReceiving(steps.hackrf_transfer).filter(({ request }) => request !== antennaPower)),
  );
});

test('devices lists each one with its address and profile', () => {
  expect(text('devices.log')).toMatch(/hackrf:0+a001 +HackRF One; profile hackrf/);
  expect(text('devices.log')).toMatch(/rtlsdr:00000001 .*profile rtl-sdr/);
  expect(text('devices.log')).toMatch(/usb:1209:0001:0001 .*profile reference-digitizer/);
});

test('unplugging in mid-stream gives one gap and a resumed capture', async () => {
  expectSuccess('unplugged');
  const { global, captures } = JSON.parse(text('unplugged.sigmf-meta'));
  expect(global['pulsepair:sample_count']).toBe(1_500_000);
  expect(captures.map((capture) => capture['pulsepair:gap']?.cause)).toEqual([undefined, 'disconnect']);
  expect(steps.unplugged.flaky.requests.filter(({ request }) => request === 16)).toHaveLength(2);
  expectTarget(await processed(file('out/unplugged'), '--prt', '1ms', '--gates', 64), 20);
});
