import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { cabledHackrfs } from '../../src/emulators/cable.js';
import { runInGuest } from '../../tools/usb-rig/rig.js';
import { pulsepair } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { CABLE, LOOP_CASE, LOOP_SCENE } from '../support/loop.js';
import { cable } from '../support/pty.js';

const file = scratchFolder();

describe('two HackRFs and a cable, behind a real USB stack', () => {
  const result = (step) => ({
    status: Number(readFileSync(file(`out/${step}.status`))),
    log: readFileSync(file(`out/${step}.log`), 'utf8'),
  });
  let steps = {};

  beforeAll(async () => {
    const [straight, crossed] = [await cabledHackrfs(CABLE), await cabledHackrfs({ ...CABLE, swapsIq: true })];
    steps = await runInGuest({
      folder: file(''),
      devices: {
        rx: straight.receiver,
        tx: straight.transmitter,
        crossedrx: crossed.receiver,
        crossedtx: crossed.transmitter,
      },
      files: { 'scene.json': JSON.stringify(LOOP_SCENE), 'loop.case.json': JSON.stringify(LOOP_CASE) },
      script: `
        plug rx; plug tx
        step straight pulsepair verify loop.case.json --transmit
        unplug rx; unplug tx; plug crossedrx; plug crossedtx
        step crossed pulsepair verify loop.case.json --transmit`,
    });
  });

  test('the case passes, and both are left idle', () => {
    expect(result('straight')).toMatchObject({ status: 0, log: expect.stringMatching(/1 passed/) });
    expect([steps.straight.tx.isStreaming, steps.straight.rx.isStreaming]).toEqual([false, false]);
  });

  test('with I and Q swapped it fails, and points to the sign', () => {
    expect(result('crossed')).toMatchObject({ status: 1, log: expect.stringMatching(/opposite sign/) });
    expect(steps.crossed.crossedtx.isStreaming).toBe(false);
  });
});

test('the serial loop passes over a pseudo-terminal', async () => {
  await cable(file('out-port'), file('in-port'));
  const path = file('serial.case.json', {
    version: 1,
    input: `serial:${file('in-port')}`,
    profile: 'reference-digitizer',
    stimulus: { play: 'paper', to: `serial:${file('out-port')}` },
    expect: [
      { check: 'velocity', equals: 'truth', within: 2.5, share: 0.95 },
      { check: 'dwells', atLeast: 16 },
      { check: 'lostPulses', atMost: 0 },
    ],
  });
  expect((await pulsepair('verify', path)).status).toBe(2);
  const { status, stdout } = await pulsepair('verify', path, '--transmit');
  expect(status, stdout).toBe(0);
});
