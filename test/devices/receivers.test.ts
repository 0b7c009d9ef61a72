// SoapySDR and ZeroMQ as far as they can be tested without their libraries. The system tests have those.
import { describe, expect, test } from 'vitest';
import { optionalPackage } from '../../src/devices/optional.js';
import { Reading } from '../../src/devices/soapy/reading.js';
import { setUp, wireOf } from '../../src/devices/soapy/set-up.js';
import { parseTagged } from '../../src/devices/zmq/message.js';
import { TaggedStream } from '../../src/devices/zmq/tagged-stream.js';
import { Vandal } from '../support/damage.js';
import { times } from '../support/signals.js';

const brief = (items) => items.map((item) => item.bytes?.length ?? item.stated ?? [item.cause, item.lostSamples]);

test('a missing native package is named, with the way to get it', () => {
  expect(() => optionalPackage('absent-package', 'zmq://x')).toThrow(/zmq:\/\/x needs.*npm install absent-package/);
});

describe('SoapySDR', () => {
  const receiverOf = (changes) => ({
    channelCount: 2,
    rangeOf: (quantity) =>
      ({ SampleRate: [{ minimum: 1e6, maximum: 20e6 }], Gain: [{ minimum: 0, maximum: 60 }] })[quantity] ?? [],
    set: (quantity, _channel, value) => (quantity === 'Gain' ? 3 * Math.floor(value / 3) : value + 0.25),
    setAntenna: (_channel, name) => name ?? 'RX2',
    setClockSource: (name) => name ?? 'internal',
    antennas: () => ['TX/RX', 'RX2'],
    clockSources: () => ['internal', 'external'],
    stageGains: () => ({ LNA: 12 }),
    stageRange: () => ({ minimum: 0, maximum: 30 }),
    turnOffAutomaticGain() {},
    ...changes,
  });
  const request = { name: 'soapy:', frequencyHz: 1e9, sampleRateHz: 2e6, receiveChannels: [0, 1] };

  test('what the device took is what is recorded', () => {
    expect(setUp(receiverOf({}), { ...request, gainDb: 20, clockSource: 'external' })).toMatchObject({
      sampleRateHz: 2e6 + 0.25,
      tuneHz: 1e9 + 0.25,
      gainDb: 18,
      gainsDb: { LNA: 12 },
      antenna: 'RX2',
      clockSource: 'external',
    });
  });

  test.each([
    [{ sampleRateHz: 5e5 }, {}, /no sample rate of 500 kS\/s. It has 1 MS\/s to 20 MS\/s/],
    [
      {},
      { set: (quantity, _, value) => (quantity === 'Frequency' ? 6e5 : value) },
      /frequency of 1 GHz, and took 600 kHz/,
    ],
    [{ antenna: 'RX1' }, {}, /no antenna "RX1". It has TX\/RX, RX2/],
    [{ clockSource: 'external' }, { setClockSource: () => 'internal' }, /would not take the clock/],
    [{ gainsDb: { LNA: 40 } }, {}, /no LNA gain of 40 dB/],
    [{ gainsDb: { VGA: 4 } }, {}, /no gain stage "VGA"/],
    [{}, { channelCount: 1 }, /not channels 0 and 1/],
  ])('%j is refused', (asked, behaviour, message) => {
    expect(() => setUp(receiverOf(behaviour), { ...request, ...asked })).toThrow(message);
  });

  test.each([
    ['CS16', 2048, 'CS16', 4],
    ['CS16', 32_767, 'CS16', 0],
    ['CS8', 128, 'CS8', 0],
    ['CS16', 3000, 'CF32', 0],
    ['CS12', 2048, 'CF32', 0],
  ])('%s with a full scale of %d is read as %s', (format, fullScale, soapyFormat, spareBits) => {
    expect(wireOf({ format, fullScale })).toMatchObject({ soapyFormat, spareBits });
  });

  function itemsOf(reads, buffers = [new Uint8Array(40)]) {
    const items = [];
    const stream = { mtu: 10, buffers, read: () => reads.shift() };
    const reading = new Reading(stream, wireOf({ format: 'CS16', fullScale: 2048 }), 1e6, (item) => items.push(item));
    while (reads.length > 0) reading.readOnce();
    reading.flush();
    return items;
  }
  const at = (microseconds) => ({ count: 10, timeNs: 1_700_000_000_000_000_000n + 1000n * BigInt(microseconds) });
  const [timeout, overflow] = [{ count: -1 }, { count: -4 }];

  test('time stamps measure a loss, and an overflow that they do not show is a gap of unknown length', () => {
    const reads = [at(0), timeout, at(10), overflow, at(157), at(200), overflow, at(210), overflow, { count: 10 }];
    const unknown = ['overrun', undefined];
    expect(brief(itemsOf(reads))).toEqual([80, ['overrun', 137], 40, ['counter', 33], 40, unknown, 40, unknown, 40]);
    expect(() => itemsOf([{ count: -2 }])).toThrow(/stream failed/);
  });

  test('two channels come by turns, with 12 bits at the top of their words', () => {
    const buffers = [
      [1, 2, 2047, -2048],
      [5, 6, 7, 2048],
    ].map((values) => new Uint8Array(Int16Array.from(values).buffer));
    const [{ bytes }] = itemsOf([{ count: 2 }], buffers);
    expect([...new Int16Array(bytes.buffer, 0, 8)]).toEqual([16, 32, 80, 96, 32_767, -32_768, 112, 32_767]);
  });
});

describe('ZeroMQ', () => {
  function itemsOf(messages, user = {}) {
    const items = [];
    const stream = new TaggedStream('zmq:', user, 8, (item) => items.push(item));
    for (const [offset, samples, ...tags] of messages)
      stream.take({
        offset,
        samples: Buffer.alloc(8 * samples),
        tags: tags.map(([offset, key, value]) => ({ offset, key, value })),
      });
    return { items: brief(items), startTime: stream.startTime };
  }

  test("an offset measures the link's loss, and rx_time the radio's", () => {
    const first = [0, 100, [0, 'rx_time', [1.7e9, 0.5]], [0, 'rx_rate', 1e6]];
    const { items, startTime } = itemsOf([first, [100, 100], [250, 100, [290, 'rx_time', [1.7e9, 0.5 + 297e-6]]]]);
    expect(items).toEqual([
      { format: 'cf32_le', sampleRateHz: 1e6 },
      800,
      800,
      ['counter', 50],
      320,
      ['overrun', 7],
      480,
    ]);
    expect(startTime).toBe(1.7e9 + 0.5);
  });

  test('a late reader starts on a whole pulse, of samples or of vectors', () => {
    expect(
      itemsOf(
        [
          [70, 100],
          [170, 100],
        ],
        { gates: 64 },
      ).items,
    ).toEqual([8 * 42, 800]);
    expect(
      itemsOf(
        [
          [7, 128],
          [9, 64],
          [12, 64],
        ],
        { gates: 64 },
      ).items,
    ).toEqual([1024, 512, ['counter', 128], 512]);
  });

  test('items of half the size are not taken for a loss of half', () => {
    expect(() => itemsOf(times(9, (k) => [200 * k, 100]))).toThrow(/Check --format/);
  });

  test('damaged messages are read within their size, or not at all', () => {
    const tag = '0500000000000000 02000772785f72617465 04412e848000000000 01';
    const message = Buffer.from(
      `f05f01 0500000000000000 0100000000000000 ${tag} 0102030405060708`.replaceAll(' ', ''),
      'hex',
    );
    expect(parseTagged(message)).toMatchObject({
      offset: 5,
      tags: [{ key: 'rx_rate', value: 1e6 }],
      samples: { length: 8 },
    });
    const vandal = new Vandal(13);
    const found = times(5000, () => parseTagged(vandal.damage(message))?.samples.length ?? 0);
    expect([Math.min(...found), Math.max(...found) < 2 * message.length]).toEqual([0, true]);
  });
});
