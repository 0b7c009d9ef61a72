import type { Command } from 'commander';
import { formatRows } from '../outputs/summary.js';

export function define(program: Command): void {
  program
    .command('devices')
    .description('list the attached devices, with their addresses and profiles')
    .option('--profile <file>', 'also look for the USB ids in your own profile')
    .option('--soapy [args]', 'ask every SoapySDR module, or those that the arguments name; some search the network')
    .option('--json', 'print JSON')
    .action(async (options) => {
      const { listDevices } = await import('../sources/attached.js');
      const devices = await listDevices(options.profile, options.soapy === true ? '' : options.soapy);
      const rows = devices.map(
        ({ address, description, profiles }) =>
          [address, `${description}${profiles.length > 0 ? `; profile ${profiles.join(' or ')}` : ''}`] as const,
      );
      if (options.json) console.log(JSON.stringify(devices, null, 2));
      else if (devices.length === 0) console.log('No devices are attached. `pulsepair emulate` can play one.');
      else process.stdout.write(formatRows(rows));
    });
}
