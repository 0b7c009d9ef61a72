import { describe, expect, test } from 'vitest';
import { MessageParser } from '../../src/devices/a121/message-parser.js';
import { resultReader } from '../../src/devices/a121/replies.js';
import { CHECKSUMS } from '../../src/devices/digitizer/checksum.js';
import { FrameDecoder } from '../../src/devices/digitizer/frame-decoder.js';
import { FrameLayout } from '../../src/devices/digitizer/layout.js';
import { parserFor } from '../../src/devices/digitizer/parsers/stack.js';
import { frameReader } from '../../src/devices/kld7/driver.js';
import { PacketParser } from '../../src/devices/kld7/packet-parser.js';
import { greetingSplitter } from '../../src/devices/rtl/tcp-driver.js';
import { frameEncoder } from '../../src/emulators/frame-encoder.js';
import { A121FrameClock } from '../../src/recordings/a121/frames.js';
import { loadProfile } from '../../src/sources/profile.js';
import { Vandal } from '../support/damage.js';
import { times } from '../support/signals.js';

const STREAMS = 10_000;
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const layoutOf = (framing, gates, channels = 1, format = 'ci16_le') =>
  new FrameLayout(framing, { gates, channels, format });
const framingOf = (name) => loadProfile(name).device.framing;

function sink() {
  const items = [];
  return {
    items,
    emit: (item) => items.push(item),
    count() {},
    samples: () => items.filter(({ kind }) => kind === 'bytes').map(({ bytes }) => Buffer.from(bytes)),
  };
}

test('each checksum gives its catalogued check value for "123456789"', () => {
  const values = Object.entries(CHECKSUMS)
    .filter(([name]) => name !== 'crc32-stm32')
    .map(([name, sum]) => [name, sum(Buffer.from('123456789'))]);
  expect(Object.fromEntries(values)).toEqual({
    crc32: 0xcbf43926,
    'crc16-ccitt': 0x29b1,
    'crc16-xmodem': 0x31c3,
    'crc16-modbus': 0x4b37,
    crc8: 0xf4,
    sum8: 0xdd,
    sum16: 0x1dd,
    xor8: 0x31,
  });
});

// Both frames were built with Python's struct, zlib.crc32 and binascii.crc_hqx.
test('the reference frame of the docs is read field by field', () => {
  const framing = framingOf('reference-digitizer');
  const [frame] = parserFor(layoutOf(framing, 2)).push(
    hex('a55a5031 07000000 08000000 581b0000 3930ceff 64009cff 01000200 923603d6'),
  );
  expect(frame).toEqual({
    header: { counter: 7, length: 8, time: 7000, azimuth: 12_345, elevation: -50 },
    payload: hex('6400 9cff 0100 0200'),
  });
  const session = sink();
  new FrameDecoder(layoutOf(framing, 2), session).take(frame);
  expect(session.items[0].stamps).toEqual({
    timeSeconds: Float64Array.of(0),
    azimuthDeg: Float64Array.of(123.45),
    elevationDeg: Float64Array.of(-0.5),
  });
});

test('a big-endian frame with its channels in blocks is read, and paired up', () => {
  const framing = { ...framingOf('packed-digitizer'), pulses: 1 };
  const [frame] = parserFor(layoutOf(framing, 2, 2, 'ci8')).push(hex('eb90 0012 0000 00ff 0102 0304 0506 0708 cf89'));
  const session = sink();
  new FrameDecoder(layoutOf(framing, 2, 2, 'ci8'), session).take(frame);
  expect([frame.header, session.samples()]).toEqual([{ length: 18, counter: 255 }, [hex('0102 0506 0304 0708')]]);
});

describe(`${STREAMS} damaged streams`, () => {
  /** Feeds five frames, of which the second is damaged, and returns the samples that come out. */
  function fuzz(vandal, frames, parser, take, mostHeldBytes, reach?) {
    const stream = Buffer.concat(frames.with(1, vandal.damage(frames[1], reach)));
    for (const piece of vandal.pieces(stream)) {
      for (const parsed of parser.push(piece)) take(parsed);
      if (parser.heldBytes > mostHeldBytes) throw new Error(`The parser holds ${parser.heldBytes} bytes.`);
    }
  }

  test.each(['reference-digitizer', 'packed-digitizer'])(
    '%s accepts no damaged frame, and recovers every intact one',
    (name) => {
      const framing = framingOf(name);
      const layout = layoutOf(framing, 8 / framing.pulses);
      const { encode } = frameEncoder(framing, layout.shape);
      const vandal = new Vandal(1);
      let rejections = 0;
      for (let stream = 0; stream < STREAMS; stream++) {
        const payloads = times(5, () => vandal.noise(32));
        const frames = payloads.map((bytes, index) => encode({ bytes, index, seconds: index }));
        const session = sink();
        const decoder = new FrameDecoder(layout, session);
        fuzz(vandal, frames, parserFor(layout), (frame) => decoder.take(frame), frames[0].length);
        const found = session
          .samples()
          .map((bytes) => payloads.findIndex((payload) => payload.equals(bytes)))
          .join('');
        const isMarked = found === '0234' && session.items[1].kind === 'gap';
        if (!isMarked && found !== '01234') throw new Error(`Stream ${stream} gave frames ${found}.`);
        rejections += Number(isMarked);
      }
      expect(rejections).toBeGreaterThan(0.9 * STREAMS);
    },
  );

  test('a digitizer with no checksum recovers', () => {
    const framing = { ...framingOf('reference-digitizer'), checksum: undefined };
    const layout = layoutOf(framing, 8);
    const { encode } = frameEncoder(framing, layout.shape);
    const frames = times(5, (index) => encode({ bytes: Buffer.alloc(32, index), index, seconds: index }));
    const vandal = new Vandal(2);
    for (let stream = 0; stream < STREAMS; stream++) {
      const session = sink();
      const decoder = new FrameDecoder(layout, session);
      fuzz(vandal, frames, parserFor(layout), (frame) => decoder.take(frame), frames[0].length + 4);
      expect(
        session
          .samples()
          .slice(-3)
          .map((bytes) => bytes[31])
          .join(''),
      ).toBe('234');
    }
  });

  test('the A121 recovers', () => {
    const vandal = new Vandal(3);
    const frames = times(5, (k) =>
      Buffer.concat([
        Buffer.from(`{"status":"ok","result_info":[[{"tick":${k}}]],"payload_size":64}\n`),
        Buffer.alloc(64, k),
      ]),
    );
    let recovered = 0;
    for (let stream = 0; stream < STREAMS; stream++) {
      const session = sink();
      const clock = new A121FrameClock({ sweeps: 4, isContinuous: true, prtSeconds: 1e-3, ticksPerSecond: 250 });
      fuzz(vandal, frames, new MessageParser(), resultReader(session, clock, 64), 2 ** 17);
      recovered += Number(session.samples().at(-1).equals(Buffer.alloc(64, 4)));
    }
    // A payload_size that has gained digits swallows more than these few frames before it can be found out.
    expect(recovered).toBeGreaterThan(0.995 * STREAMS);
  });

  test('the K-LD7 recovers', () => {
    const vandal = new Vandal(4);
    const frames = times(5, (k) =>
      Buffer.concat([
        hex('52455350 01000000 00 52414443 000c0000'),
        Buffer.alloc(3072, k),
        hex(`444f4e45 04000000 0${k}000000`),
      ]),
    );
    for (let stream = 0; stream < STREAMS; stream++) {
      const session = sink();
      fuzz(vandal, frames, new PacketParser(), frameReader(session, 0), 3084, stream % 2 ? 20 : undefined);
      expect(
        session
          .samples()
          .slice(-3)
          .map((bytes) => bytes[1023])
          .join(''),
      ).toBe('234');
    }
  });

  test('rtl_tcp passes on every byte after the greeting', () => {
    const vandal = new Vandal(5);
    for (let stream = 0; stream < STREAMS; stream++) {
      const bytes = vandal.damage(Buffer.concat([hex('52544c30 00000005 0000001d'), vandal.noise(20)]));
      const samples = [];
      const split = greetingSplitter(
        () => {},
        (piece) => samples.push(piece),
      );
      for (const piece of vandal.pieces(bytes)) split(piece);
      expect(Buffer.concat(samples).equals(bytes.subarray(12))).toBe(true);
    }
  });
});
