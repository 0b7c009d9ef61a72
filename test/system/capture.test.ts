// The command against an emulator in another process, which keeps real time.
import { existsSync, statSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launch, MAIN, processed, pulsepair, start } from '../support/command.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();
const sizeOf = (stem) => statSync(`${stem}.sigmf-data`, { throwIfNoEntry: false })?.size ?? 0;

describe('from the command line, against an emulated rtl_tcp', () => {
  const emulator = start('emulate', 'rtl-tcp://127.0.0.1:0', 'fixtures/sdr', '--loop');
  const tuning = ['--frequency', '1.3GHz', '--sample-rate', '2MS/s', '--timeout', 50];
  let address = '';
  beforeAll(async () => {
    while (!emulator.seen.stderr.includes('\n')) await new Promise((resolve) => setTimeout(resolve, 50));
    [address] = /rtl-tcp:\S+/.exec(emulator.seen.stderr);
  });
  afterAll(() => emulator.child.kill() && emulator.done);

  async function expectUsable(stem) {
    const { gate, velocity_mps } = await processed(stem, '--prt', '0.5ms', '--gates', 200);
    expect(velocity_mps[gate.indexOf(150)]).toBeCloseTo(35, -0.5);
  }

  test('frequency and sample rate are enough, and it never overwrites', async () => {
    const args = ['capture', address, ...tuning, '--duration', '100ms', '--out', file('once')];
    expect((await pulsepair(...args)).status).toBe(0);
    expect(sizeOf(file('once'))).toBe(400_000);
    expect(await pulsepair(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(/never overwrites/) });
    await expectUsable(file('once'));
  });

  test.each([
    ['SIGINT', 0],
    ['SIGKILL', null],
  ])('after %s the recording opens', async (signal, status) => {
    const { child, done } = start('capture', address, ...tuning, '--out', file(signal));
    await expect.poll(() => sizeOf(file(signal))).toBeGreaterThan(500_000);
    child.kill(signal);
    expect((await done).status).toBe(status);
    await expectUsable(file(signal));
  });

  test.skipIf(process.platform !== 'linux')(
    'when the disk takes no more, it says so and the recording opens',
    async () => {
      const args = [process.execPath, MAIN, 'capture', address, ...tuning, '--out', file('full')];
      const { status, stderr } = await launch('bash', ['-c', 'ulimit -f 600; exec "$@"', '-', ...args]).done;
      expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot write .*full.sigmf-data/)]);
      await expectUsable(file('full'));
    },
  );

  test('a device that cannot be opened leaves no files', async () => {
    const { status, stderr } = await pulsepair(
      'capture',
      `serial:${file('absent')}`,
      '--profile',
      'acconeer-a121',
      '--out',
      file('never'),
    );
    expect([status, stderr, existsSync(file('never.sigmf-meta'))]).toEqual([
      2,
      expect.stringMatching(/no such port/),
      false,
    ]);
  });

  test('with no terminal it outlives a hang-up, and it says why it stopped', async () => {
    const { child, done } = start('capture', address, ...tuning, '--out', file('detached'));
    const size = () => sizeOf(file('detached'));
    await expect.poll(size).toBeGreaterThan(0);
    child.kill('SIGHUP');
    await expect.poll(size).toBeGreaterThan(size() + 1e6);
    child.kill('SIGTERM');
    expect(await done).toMatchObject({ status: 0, stderr: expect.stringMatching(/Stopped +by SIGTERM/) });
    const small = await pulsepair('capture', address, ...tuning, '--size', '1kB', '--out', file('small'));
    expect(small.stderr).toMatch(/Stopped +at --size/);
  });
});
