import { expect, test, vi } from 'vitest';
import { cabledHackrfs } from '../../src/emulators/cable.js';
import { FakeUsbHandle } from '../../src/emulators/fake-usb.js';
import { verifyCase } from '../../src/index.js';
import { scratchFolder } from '../support/files.js';
import { CABLE, LOOP_CASE, LOOP_SCENE } from '../support/loop.js';

const file = scratchFolder();
file('scene.json', LOOP_SCENE);
const path = file('loop.case.json', LOOP_CASE);

async function bench(cable = CABLE) {
  const units = await cabledHackrfs(cable);
  const [receiver, transmitter] = [units.receiver(() => {}), units.transmitter(() => {})];
  const control = vi.spyOn(transmitter, 'control');
  const openUsb = vi.fn(async ({ serial }) => new FakeUsbHandle(serial === 'b002' ? transmitter : receiver));
  const sent = (number) => control.mock.calls.map(([request]) => request).filter(({ request }) => request === number);
  return { transmitter, sent, transports: { openUsb } };
}

test('nothing is opened, let alone transmitted, without the word', async () => {
  const { transports } = await bench();
  expect(await verifyCase(path, { transports })).toMatchObject({
    outcome: 'error',
    checks: [{ found: expect.stringMatching(/--transmit/) }],
  });
  expect(transports.openUsb).not.toHaveBeenCalled();
});

test('a scene comes back through the cable, sent at the lowest gain with the amplifier off', async () => {
  const { transports, transmitter, sent } = await bench();
  expect(await verifyCase(path, { transports, transmit: true })).toMatchObject({ outcome: 'passed', notes: [] });
  expect(sent(21)).toMatchObject([{ index: 0 }]);
  expect(new Set(sent(17).map(({ value }) => value))).toEqual(new Set([0]));
  expect(transmitter.isStreaming).toBe(false);
});

test('a sweep transmits each point', async () => {
  const { transports } = await bench();
  const swept = file('swept.case.json', { ...LOOP_CASE, sweep: { of: 'velocityMps', values: [-20, 5] } });
  const { checks } = await verifyCase(swept, { transports, transmit: true });
  expect(checks).toMatchObject(Array(4).fill({ passed: true }));
});

test('underruns are reported', async () => {
  const { transports, transmitter } = await bench();
  const write = transmitter.write.bind(transmitter);
  transmitter.write = (bytes) => write(bytes).then(() => Object.assign(transmitter, { shortfalls: 3 }));
  expect((await verifyCase(path, { transports, transmit: true })).notes).toEqual([
    expect.stringMatching(/3 underruns/),
  ]);
});

test.each(['an interrupt', 'a failed transfer'])('the transmitter is stopped after %s', async (cause) => {
  const { transports, transmitter, sent } = await bench();
  const controller = new AbortController();
  transmitter.write = async () => {
    if (cause === 'a failed transfer') throw new Error('broken');
    controller.abort();
  };
  await expect(verifyCase(path, { transports, transmit: true, signal: controller.signal })).rejects.toThrow();
  expect([sent(1)[1].value, transmitter.isStreaming]).toEqual([2, false]);
});
