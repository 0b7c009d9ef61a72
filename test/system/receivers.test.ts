// Real GNU Radio, real SoapySDR and real sockets, all on loopback.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Pull, Push } from 'zeromq';
import { loadScene } from '../../src/simulate/presets.js';
import { writeScene } from '../../src/simulate/write-scene.js';
import { launch, processed, pulsepair } from '../support/command.js';
import { parseCsv, scratchFolder } from '../support/files.js';
import { emulator } from '../support/pty.js';

const file = scratchFolder();
const RATE = 250e3;
const TARGETS = [
  { gate: 60, powerDb: -30, velocityMps: 400 },
  { gate: 68, powerDb: -33, velocityMps: -900 },
];
const CHIRP = '--prt 1ms --gates 100 --sync burst --waveform lfm --bandwidth 125kHz --pulse-width 200us'.split(' ');
const TUNING = ['--frequency', '50MHz', '--sample-rate', RATE];
const metadataOf = (stem) => JSON.parse(readFileSync(`${stem}.sigmf-meta`, 'utf8'));

beforeAll(() => {
  const radar = {
    frequencyHz: 50e6,
    gates: 100,
    format: 'cf32_le',
    waveform: 'lfm',
    bandwidthHz: 125e3,
    pulseWidthSeconds: 200e-6,
  };
  return writeScene(
    loadScene({ version: 1, dwells: 16, radar, targets: TARGETS, stream: { sampleRateHz: RATE } }),
    file('scene'),
  );
});

function expectTargets({ gate, velocity_mps }, fewestDwells) {
  for (const target of TARGETS) {
    const errors = velocity_mps
      .filter((_, row) => gate[row] === target.gate)
      .map((found) => Math.abs(found - target.velocityMps));
    expect(errors.length).toBeGreaterThanOrEqual(fewestDwells);
    expect(Math.max(...errors)).toBeLessThan(5); // Of a Nyquist velocity of 1,499 m/s.
  }
}

describe('GNU Radio', () => {
  async function flowgraph(kind) {
    const { child, seen, done } = launch('/usr/bin/python3', [
      'test/system/flowgraph.py',
      file('scene.sigmf-data'),
      kind,
      RATE,
      50e6,
    ]);
    onTestFinished(() => child.kill() && done);
    await expect.poll(() => seen.stdout || (child.exitCode !== null && seen.stderr)).toBeTruthy();
    expect(seen.stdout, seen.stderr).toMatch(/tcp:/);
    return /tcp:\S+/.exec(seen.stdout)[0];
  }

  test('a PUSH sink gives its time, rate and frequency, and messages that are taken out are measured exactly', async () => {
    const [from, to] = [new Pull({ linger: 0 }), new Push({ linger: 0 })];
    onTestFinished(() => [from.close(), to.close()]);
    from.connect(await flowgraph('push'));
    await to.bind('tcp://127.0.0.1:*');
    let [passed, dropped] = [0, 0];
    async function relay() {
      for await (const [message] of from) {
        // Away from the start a message has no tags, and so 19 bytes before its samples.
        const isDropped = passed > 300_000 && dropped < 5000;
        if (isDropped) dropped += (message.length - 19) / 8;
        else await to.send(message);
        passed += message.length;
      }
    }
    relay().catch(() => {});
    const address = to.lastEndpoint.replace('tcp', 'zmq');
    const { status, stderr } = await pulsepair(
      'capture',
      address,
      '--duration',
      0.5,
      '--timeout',
      60,
      '--out',
      file('pushed'),
    );
    expect(status, stderr).toBe(0);
    const { global, captures } = metadataOf(file('pushed'));
    expect([global['core:sample_rate'], captures[0]]).toMatchObject([
      RATE,
      { 'core:frequency': 50e6, 'core:datetime': '2023-11-14T22:13:20.250000Z' },
    ]);
    expect(captures.slice(1).map((capture) => capture['core:global_index'] - capture['core:sample_start'])).toEqual([
      dropped,
    ]);
    expectTargets(await processed(file('pushed'), ...CHIRP), 10);
  });

  test('a PUB sink with no tags gives the velocities, and a warning', async () => {
    const address = (await flowgraph('pub')).replace('tcp', 'zmq');
    const { stdout, stderr } = await pulsepair(
      'process',
      address,
      ...TUNING,
      ...CHIRP,
      '--duration',
      0.4,
      '--timeout',
      60,
    );
    expect(stderr).toMatch(/sends no tags/);
    // The file repeats, and the one dwell that may span its end has a jump in phase.
    const columns = parseCsv(stdout);
    const isUnbroken = (_, row) => columns.sqi[100 * columns.dwell[row] + TARGETS[0].gate] > 0.99;
    expectTargets({ gate: columns.gate.filter(isUnbroken), velocity_mps: columns.velocity_mps.filter(isUnbroken) }, 9);
  });
});

describe("SoapySDR's Red Pitaya module", () => {
  /** Each connection begins with a word: 0 for the one that takes commands, and 1 for the one that gives samples. */
  async function redPitaya() {
    const words = [];
    const server = createServer((socket) => {
      socket.on('error', () => {});
      socket.on('data', (bytes) => {
        const heard = new Uint32Array(new Uint8Array(bytes).buffer);
        if (heard[0] === 1) socket.write(readFileSync(file('scene.sigmf-data')));
        else words.push(...heard.filter(Boolean));
      });
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    return { words, address: `soapy:driver=redpitaya,addr=127.0.0.1,port=${server.address().port}` };
  }

  test('is tuned, gives the velocities, and has what it applied recorded', async () => {
    const { words, address } = await redPitaya();
    const flags = [...TUNING, ...CHIRP, '--duration', 0.4, '--timeout', 60];
    const { status, stderr } = await pulsepair('capture', address, ...flags, '--out', file('pitaya'));
    expect(status, stderr).toBe(0);
    expect(words).toEqual([50e6, 2 ** 28 + 3]);
    expect(metadataOf(file('pitaya')).global['pulsepair:device']).toMatchObject({ tuneHz: 50e6, sampleRateHz: RATE });
    expectTargets(await processed(file('pitaya')), 11);
  });

  test.each([
    [['--sample-rate', 300e3], /no sample rate of 300 kS\/s. It has 20 kS\/s/],
    [['--frequency', '70MHz'], /no frequency of 70 MHz/],
  ])('%j, which it would pass over in silence, is refused', async (flags, message) => {
    const result = await pulsepair('inspect', (await redPitaya()).address, ...TUNING, ...flags);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  test("devices lists what a module finds, here SoapySDR's own stand-in", async () => {
    const { stdout, stderr } = await pulsepair('devices', '--soapy', 'driver=null,type=null');
    expect(stdout, stderr).toMatch(/soapy:driver=null,type=null/);
  });
});

describe('a digitizer on the network', () => {
  const profile = ['--profile', 'reference-digitizer'];
  const flags = [...profile, '--duration', 0.3, '--timeout', 60];
  const expectReceding = ({ gate, velocity_mps }) => expect(velocity_mps[gate.indexOf(32)]).toBeCloseTo(14.141 / 3, 0);

  test('over TCP', async () => {
    const { seen } = await emulator('tcp://127.0.0.1:0', ...profile);
    expectReceding(await processed(/tcp:\S+/.exec(seen.stderr)[0], ...flags));
  });

  test('over UDP, on the address that is given and no other', async () => {
    const probe = createSocket('udp4').bind(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address();
    // It holds the same port on another address, which a listener on all of them could not share.
    const other = createSocket('udp4').bind(port, '127.0.0.2');
    onTestFinished(() => void other.close());
    probe.close();
    await emulator(`udp://127.0.0.1:${port}`, ...profile);
    expectReceding(await processed(`udp://127.0.0.1:${port}`, ...flags));
  });
});
