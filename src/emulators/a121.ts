import { type Line, type LineDevice, Streaming } from './emulator.js';
import { damaged } from './faults.js';
import { type EmulatorKind, needsOneChannel } from './kind.js';
import type { Playback } from './playback.js';

/** The figures of a real XM125 module. */
const SYSTEM_INFO = {
  rss_version: 'a121-v1.1.1',
  sensor: 'a121',
  sensor_count: 1,
  ticks_per_second: 1000,
  hw: 'emulated',
  max_baudrate: 2_000_000,
};
const BASE_STEP_METRES = 0.00250227400101721;
/** Close to where the tick wraps, so that every longer run crosses it. */
const FIRST_TICK = 2 ** 32 - 300;
const LONGEST_COMMAND = 2 ** 14;

interface Command {
  readonly cmd?: string;
  readonly baudrate?: number;
  readonly groups?: { config: { sweeps_per_frame: number; subsweeps: { num_points: number }[] } }[][];
}

/** Acconeer's exploration server. */
export function emulateA121(playback: Playback, line: Line): LineDevice {
  const { gates = 1 } = playback.settings;
  const streaming = new Streaming();
  let sweeps = 0;
  let unread = '';
  const lineOf = (header: object): Buffer => Buffer.from(`${JSON.stringify(header)}\n`);
  const reply = (header: object): Promise<void> => line.send(lineOf(header));
  const refuse = (message: string): Promise<void> => reply({ status: 'error', message });

  function setUp({ groups }: Command): Promise<void> {
    const config = groups?.[0]?.[0]?.config;
    if (config?.subsweeps[0]?.num_points !== gates) {
      const log = {
        status: 'log',
        level: 'ERROR',
        timestamp: 0,
        module: 'emulator',
        log: `the emulator plays ${gates} points`,
      };
      return reply(log).then(() => refuse('Setup failed'));
    }
    sweeps = config.sweeps_per_frame;
    const metadata = {
      frame_data_length: sweeps * gates,
      sweep_data_length: gates,
      subsweep_data_offset: [0],
      subsweep_data_length: [gates],
      calibration_temperature: 25,
      base_step_length_m: BASE_STEP_METRES,
      max_sweep_rate: 100_000,
    };
    return reply({ status: 'ok', tick_period: 0, metadata: [[metadata]] });
  }

  async function startStreaming(): Promise<void> {
    if (sweeps === 0) return refuse('no session is set up');
    await reply({ status: 'start' });
    void playback.stream(
      { samples: sweeps * gates, format: 'ci16_le', swapIq: true },
      streaming.start(),
      async ({ bytes, seconds, faults }) => {
        if (faults.includes('unplug')) return line.unplug();
        const tick = (FIRST_TICK + Math.round(1000 * seconds)) % 2 ** 32;
        const info = {
          tick,
          data_saturated: false,
          frame_delayed: faults.includes('overrun'),
          calibration_needed: false,
          temperature: 25,
        };
        const header = lineOf({ status: 'ok', result_info: [[info]], payload_size: bytes.length });
        await line.send(damaged(Buffer.concat([header, bytes]), faults), faults.includes('short'));
      },
    );
  }

  async function obey(text: string): Promise<void> {
    const command: Command = JSON.parse(text);
    if (command.cmd === 'stop_streaming') streaming.stop();
    if (streaming.isOn) return refuse('the session is streaming');
    switch (command.cmd) {
      case 'get_system_info':
        return reply({ status: 'ok', system_info: SYSTEM_INFO });
      case 'get_sensor_info':
        return reply({ status: 'ok', sensor_info: [{ connected: true, serial: null }] });
      case 'set_uart_baudrate':
        await reply({ status: 'ok', message: 'set baudrate' });
        return line.setBaudRate(Number(command.baudrate));
      case 'setup':
        return setUp(command);
      case 'start_streaming':
        return startStreaming();
      case 'stop_streaming':
        return reply({ status: 'stop' });
      default:
        return refuse('unknown command');
    }
  }

  return {
    get isStreaming() {
      return streaming.isOn;
    },
    receive(bytes) {
      const lines = (unread + Buffer.from(bytes).toString('latin1')).split('\n');
      unread = (lines.pop() ?? '').slice(-LONGEST_COMMAND);
      for (const text of lines)
        obey(text)
          .catch(() => refuse('bad command'))
          .catch(() => {});
    },
    stop: () => streaming.stop(),
  };
}

export const a121Emulator: EmulatorKind = ({ driver }) =>
  driver === 'a121' && {
    nativeSettings: { frequencyHz: 60.5e9 },
    firstLine: { baudRate: 115_200, parity: 'none', rtscts: true },
    needs: needsOneChannel,
    onLine: emulateA121,
  };
