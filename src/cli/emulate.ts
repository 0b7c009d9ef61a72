import type { Command } from 'commander';
import { parseAddress } from '../devices/catalogue.js';
import { Emulation } from '../emulators/emulation.js';
import { FAULT_KINDS, parseFault } from '../emulators/faults.js';
import { serve } from '../emulators/serve.js';
import { deviceConfigFor } from '../sources/device.js';
import { loadProfile } from '../sources/profile.js';
import { catchInterrupts, interrupted } from './interrupt.js';
import { addSettingOptions, repeatable, settingsFrom } from './options.js';
import { report } from './terminal.js';

export function define(program: Command): void {
  const command = program
    .command('emulate')
    .description('play a scene or a recording as a device, until Ctrl-C')
    .argument('<address>', 'where to be that device: serial:PORT, or tcp, udp or rtl-tcp on ://127.0.0.1:PORT')
    .argument('[input]', 'a scene or a recording (default: one receding target)')
    .option('--profile <name|file>', 'which serial device or digitizer to be')
    .option('--fault <kind@time>', `such as garbage@1.5s; repeatable. Kinds: ${FAULT_KINDS.join(', ')}`, repeatable)
    .option('--loop', 'start again at the end, instead of falling silent')
    .option('--fast', "send as fast as the reader takes it, not at the samples' pace");

  addSettingOptions(command, ['format', 'frequencyHz', 'prtSeconds', 'sampleRateHz', 'gates', 'swapIq']).action(
    async (text: string, play: string | undefined, options) => {
      catchInterrupts();
      const address = parseAddress(text);
      const profile = loadProfile(options.profile ?? { version: 1 });
      const emulation = await Emulation.open(
        { ...profile, device: deviceConfigFor(address, profile.device) },
        {
          play,
          settings: settingsFrom(options),
          faults: options.fault?.map(parseFault),
          loop: options.loop,
          realtime: !options.fast,
        },
      );
      try {
        const served = await serve(address, emulation);
        report(`Emulating ${emulation.config.driver} at ${served.address}\n`);
        await Promise.race([interrupted(), served.failure]).finally(() => served.close());
      } finally {
        await emulation.playback.close();
      }
    },
  );
}
