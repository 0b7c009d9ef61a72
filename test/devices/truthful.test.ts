// What a device really does must be what its metadata says.

import { beforeEach, expect, test, vi } from 'vitest';
import { usbInterfaceOf } from '../../src/devices/transports/serial.js';
import { claim, usbOpenError } from '../../src/devices/transports/usb.js';
import { Emulation } from '../../src/emulators/emulation.js';
import { FakeUsbHandle } from '../../src/emulators/fake-usb.js';
import { EmulatedHackrf } from '../../src/emulators/hackrf.js';
import { EmulatedRtlSdr } from '../../src/emulators/rtlsdr.js';
import { fakeDevice } from '../../src/index.js';
import { describePort } from '../../src/sources/attached.js';
import { openBytes } from '../../src/sources/open.js';
import { loadProfile } from '../../src/sources/profile.js';
import { useVirtualTime } from '../support/clock.js';
import { DRIVERS, runOf, sceneFor, TARGET_MPS } from '../support/devices.js';
import { times } from '../support/signals.js';

beforeEach(useVirtualTime);

const settings = { frequencyHz: 1.3e9, sampleRateHz: 2e6 };
const playbackOf = async (faults = []) =>
  (await Emulation.open(loadProfile('hackrf'), { play: sceneFor(DRIVERS.HackRF[2]), faults })).playback;
const onUsb = (address, unit) => ({ address, transports: { openUsb: async () => new FakeUsbHandle(unit) } });

async function itemsOf(device, options, isEnough = (_items) => false) {
  const items = [];
  for await (const item of (await openBytes(device, { settings, ...options })).items()) {
    items.push(item);
    if (isEnough(items)) break;
  }
  return items;
}
const causesOf = (items) => items.flatMap((item) => item.cause ?? []);

test('a HackRF has its amplifier on at every start, and is left with no trigger', async () => {
  const unit = new EmulatedHackrf(await playbackOf([{ kind: 'overrun', atSeconds: 0.05 }]), () => {});
  const starts = [];
  const control = unit.control.bind(unit);
  unit.control = (request) => {
    if (request.request === 1 && request.value === 1) starts.push({ ...unit.switches });
    return control(request);
  };
  await itemsOf(onUsb('hackrf:', unit), { maxBytes: 4e5, device: { amplifier: true, biasTee: true, trigger: true } });
  expect(starts).toEqual([true, false].map((trigger) => ({ amplifier: true, antennaPower: true, trigger })));
  expect(unit.switches).toEqual({ amplifier: false, antennaPower: false, trigger: false });
});

test('a HackRF that was left receiving gives no old samples, and one with no bias tee starts', async () => {
  const unit = new EmulatedHackrf(await playbackOf(), () => {}, { wasLeftReceiving: true, lacksBiasTee: true });
  const { bytes } = (await itemsOf(onUsb('hackrf:', unit), { maxBytes: 1000 })).find((item) => item.bytes);
  expect(new Set(bytes).size).toBeGreaterThan(1);
  await expect(itemsOf(onUsb('hackrf:', unit), { device: { biasTee: true } })).rejects.toThrow(/no bias tee/);
});

test('a HackRF that keeps overrunning runs on, marked as lossy', async () => {
  const faults = times(40, (k) => ({ kind: 'overrun', atSeconds: 0.0655 * k + 0.04 }));
  const unit = new EmulatedHackrf(await playbackOf(faults), () => {});
  const items = await itemsOf(onUsb('hackrf:', unit), { maxBytes: 1.5e6 });
  expect(causesOf(items).join()).toMatch(/^(overrun,){2,}lossy(,lossy)*$/);
  expect(items.filter(({ kind }) => kind === 'warning')).toEqual([
    { kind: 'warning', message: expect.stringMatching(/Lower --sample-rate/) },
  ]);
});

test('the part of a read that a restart cuts short is kept', async () => {
  const unit = new EmulatedHackrf(await playbackOf([{ kind: 'overrun', atSeconds: 0.04 }]), () => {});
  const items = await itemsOf(onUsb('hackrf:', unit), {}, (sofar) => causesOf(sofar).length > 0);
  // The emulator overruns after one block of 65,536 samples, which is not a whole number of reads.
  expect(items.reduce((sum, item) => sum + (item.bytes?.length ?? 0), 0)).toBe(2 * 65_536);
});

test.each([
  [{ neverLocks: true }, 1.3e9, /does not lock/],
  [{ isR828d: true }, 1.3e9, /R828D.*rtl_tcp/],
  [{}, 1768e6, /covers 24.1 to 1766 MHz/],
  [{}, 14e6, /covers 24.1 to 1766 MHz/],
])('an RTL-SDR with %o at %d Hz is not recorded as tuned', async (tuner, frequencyHz, message) => {
  const unit = new EmulatedRtlSdr(await playbackOf(), () => {}, tuner);
  await expect(
    itemsOf(onUsb('rtlsdr:', unit), { maxBytes: 2, settings: { ...settings, frequencyHz } }),
  ).rejects.toThrow(message);
});

test("rtl_tcp refuses what the tuner cannot reach, and drops the server's first samples", async () => {
  const server = (tuner) => ({
    address: 'rtl-tcp://fake',
    transports: {
      openTcp: async (_host, _port, { data }) => ({
        close: async () => {},
        write: async () =>
          data(
            Buffer.concat([
              Buffer.from('RTL0'),
              Buffer.of(0, 0, 0, tuner, 0, 0, 0, 1),
              Buffer.alloc(2 ** 19, 1),
              Buffer.alloc(2 ** 20, 2),
            ]),
          ),
      }),
    },
  });
  await expect(itemsOf(server(2), { maxBytes: 2 })).rejects.toThrow(/FC0012 tuner covers 22 to 948.6 MHz/);
  for (const sampleRateHz of [2e6, 250e3]) {
    const items = await itemsOf(server(5), { maxBytes: 2, settings: { ...settings, sampleRateHz } });
    expect([...items.find((item) => item.bytes).bytes]).toEqual([2, 2]);
  }
  const source = await openBytes(server(1), { settings });
  expect(source.feed.deviceConfig.gainDb).toBe(19);
  await source.close();
});

const moduleOf = (name, options?) => fakeDevice(DRIVERS[name][0], { play: sceneFor(DRIVERS[name][2]), ...options });
const briefly = (name) => ({
  maxBytes: 8192,
  settings: { hits: DRIVERS[name][2].radar.hits, detector: 'none' },
});

test.each(['A121', 'K-LD7'])('%s falls back from a baud rate that loses bytes, and says so', async (name) => {
  const { rays, warnings, feed } = await runOf(
    await moduleOf(name, { soundBaudRate: 1e6, realtime: true }),
    briefly(name),
  );
  expect(feed.deviceConfig.baudRate).toBe(921_600);
  expect(warnings).toEqual([expect.stringMatching(/loses bytes at a baud rate of 2000000.*921600/)]);
  for (const ray of rays) expect(ray.velocityMps.at(-1)).toBeCloseTo(TARGET_MPS, 1);
});

test.each(['K-LD7', 'A121'])(
  '%s skips a rate that the adapter refuses; the K-LD7 asks for low latency',
  async (name) => {
    const device = await moduleOf(name);
    const openSerial = vi.fn(async (...given) => {
      const link = await device.transports.openSerial(...given);
      return {
        ...link,
        setBaudRate: (rate) => (rate > 1e6 ? Promise.reject(new Error('no')) : link.setBaudRate(rate)),
      };
    });
    const { warnings } = await runOf(
      { address: device.address, profile: device.profile, transports: { openSerial } },
      briefly(name),
    );
    expect(warnings).toEqual([expect.stringMatching(/refuses a baud rate of 2000000, so 921600/)]);
    expect(openSerial.mock.calls[0][1].lowLatency ?? false).toBe(name === 'K-LD7');
  },
);

test("the A121's flow control is a setting, and its error line is passed on", async () => {
  const device = await moduleOf('A121');
  const opened = vi.spyOn(device.transports, 'openSerial');
  await expect(runOf(device, { settings: { gates: 5 }, device: { rtscts: false } })).rejects.toThrow(
    /Setup failed \(the emulator plays 4 points\)/,
  );
  expect(opened.mock.calls[0][1].rtscts).toBe(false);
});

test("an XE125's two ports are told apart", () => {
  const names = ['usb-Silicon_Labs_Acconeer_XE125-if00-port0', 'USB\\VID_10C4&PID_EA70&MI_01\\6&1'];
  const ports = names.map((name) =>
    describePort({ path: 'p', usbId: '10c4:ea70', usbInterface: usbInterfaceOf(name) }, ['acconeer-a121']),
  );
  expect(ports).toMatchObject([
    { description: expect.stringMatching(/Enhanced/), profiles: ['acconeer-a121'] },
    { description: expect.stringMatching(/Standard/), profiles: [] },
  ]);
});

test.runIf(process.platform === 'linux')('USB gets a configuration, and the kernel its driver back', async () => {
  const calls = [];
  const step =
    (name) =>
    (...given) => {
      calls.push(name);
      given.find((each) => typeof each === 'function')?.();
    };
  const steps = (...names) => Object.fromEntries(names.map((name) => [name, step(name)]));
  const claimed = {
    isKernelDriverActive: () => true,
    ...steps('detachKernelDriver', 'claim', 'release', 'attachKernelDriver'),
  };
  const device = { deviceDescriptor: {}, interface: () => claimed, ...steps('setConfiguration', 'close') };
  await (await claim(device, { name: 'x', interfaceNumber: 0 })).close();
  expect(calls).toEqual(['setConfiguration', 'detachKernelDriver', 'claim', 'release', 'attachKernelDriver', 'close']);
});

test('the remedy for a refused USB device fits the platform', () => {
  const remedies = ['linux', 'darwin', 'win32'].map(
    (platform) => usbOpenError('x', new Error('LIBUSB_ERROR_ACCESS'), platform).message,
  );
  expect(remedies.map((text) => /udev/.test(text))).toEqual([true, false, false]);
});

test('restarts with no samples between them are each counted', async () => {
  const faults = [0.04, 0.07].map((atSeconds) => ({ kind: 'overrun', atSeconds }));
  const unit = new EmulatedHackrf(await playbackOf(faults), () => {});
  expect(causesOf(await itemsOf(onUsb('hackrf:', unit), { maxBytes: 3e5 }))).toEqual(['overrun', 'overrun']);
});

test.each([
  ['its last brace', (text) => text.replace(/}\n$/, '\n')],
  ['a digit', (text) => text.replace('0.0025', '0.025')],
])('an A121 whose set-up reply loses %s at 2 Mbaud falls back too', async (_what, spoil) => {
  const device = await moduleOf('A121');
  let rate = 0;
  const openSerial = async (path, line, listener) => {
    const heard = (bytes) => (rate > 1e6 && bytes.includes('metadata') ? Buffer.from(spoil(String(bytes))) : bytes);
    const link = await device.transports.openSerial(path, line, {
      ...listener,
      data: (bytes) => listener.data(heard(bytes)),
    });
    const setBaudRate = (to) => {
      rate = to;
      return link.setBaudRate(to);
    };
    return { ...link, setBaudRate };
  };
  const { rays, warnings } = await runOf(
    { address: device.address, profile: device.profile, transports: { openSerial } },
    briefly('A121'),
  );
  expect(warnings).toEqual([expect.stringMatching(/goes on at 921600/)]);
  expect(rays[0].rangeMetres[0]).toBeLessThan(0.3);
});

test('an A121 with slow frames falls back before its silence counts as a loss', async () => {
  const play = sceneFor({ radar: { ...DRIVERS.A121[2].radar, prtSeconds: 0.015 } });
  const { warnings } = await runOf(
    await moduleOf('A121', { play, soundBaudRate: 1e6, realtime: true }),
    briefly('A121'),
  );
  expect(warnings).toEqual([expect.stringMatching(/goes on at 921600/)]);
});

test("an rtl_tcp server's old buffer is dropped by default", async () => {
  const faults = [{ kind: 'stale', atSeconds: 0 }];
  const firstValues = async (device) => {
    const items = await itemsOf(await moduleOf('rtl_tcp', { link: 'tcp', faults }), { maxBytes: 1000, device });
    return new Set(items.find((item) => item.bytes).bytes).size;
  };
  expect(await firstValues({ settleSeconds: 0 })).toBe(1);
  expect(await firstValues({})).toBeGreaterThan(1);
});

test('a HackRF that comes back does not wait for its trigger again', async () => {
  const device = await moduleOf('HackRF', { faults: [{ kind: 'unplug', atSeconds: 0.04 }] });
  const armed = [];
  const openUsb = async () => {
    const usb = await device.transports.openUsb();
    const controlOut = usb.controlOut.bind(usb);
    usb.controlOut = (request, value, ...rest) => {
      if (request === 1 && value === 1) armed.push(usb.device.switches.trigger);
      return controlOut(request, value, ...rest);
    };
    return usb;
  };
  await itemsOf({ address: 'hackrf:', transports: { openUsb } }, { maxBytes: 3e5, device: { trigger: true } });
  expect(armed).toEqual([true, false]);
});

test('a USB read that is cancelled gives the bytes that it held', async () => {
  const makeTransfer = (_timeout, done) => ({
    submit: (buffer) => ({ cancel: () => done(new Error('LIBUSB_TRANSFER_CANCELLED'), buffer.fill(7), 3) }),
  });
  const claimed = { isKernelDriverActive: () => false, claim() {}, endpoint: () => ({ makeTransfer }) };
  const device = { deviceDescriptor: {}, configDescriptor: {}, interface: () => claimed };
  const read = (await claim(device, { name: 'x', interfaceNumber: 0 })).bulkIn(0x81, new Uint8Array(512));
  read.cancel();
  expect([...(await read.result)]).toEqual([7, 7, 7]);
});
