// Runs a shell script in a Linux guest whose USB devices are our emulators. No hardware and no network are involved.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { buildImage } from './image.js';
import { UsbPort } from './usbredir.js';

const TIME_LIMIT_MS = 380_000;
const RESULTS_BYTES = 2 ** 27;

/**
 * The script has `pulsepair`, `plug NAME`, `unplug NAME`, and `step NAME COMMAND…`, which saves NAME.log and
 * NAME.status. What it leaves in its folder ends up in `folder`/out. Resolves with what each step sent to each
 * device, and whether it left the device streaming.
 */
export async function runInGuest({ folder, script, devices, files = {} }) {
  const { kernel, initramfs } = buildImage(folder, script, files);
  const disk = join(folder, 'results.tar');
  writeFileSync(disk, '');
  truncateSync(disk, RESULTS_BYTES);
  const ports = Object.fromEntries(
    Object.entries(devices).map(([name, makeDevice]) => [name, new UsbPort(makeDevice)]),
  );
  for (const [name, port] of Object.entries(ports)) await port.listen(join(folder, `${name}.socket`));

  const qemu = spawn(
    'qemu-system-x86_64',
    [
      ...'-accel tcg -cpu max -m 1536 -nic none -display none -no-reboot -serial stdio -device qemu-xhci,p2=8'.split(
        ' ',
      ),
      ...['-kernel', kernel, '-initrd', initramfs, '-append', 'console=ttyS0 quiet panic=-1 mitigations=off'],
      ...['-drive', `file=${disk},format=raw,if=virtio`],
      ...Object.keys(ports).flatMap((name) => [
        '-chardev',
        `socket,id=${name},path=${join(folder, `${name}.socket`)}`,
        '-device',
        `usb-redir,chardev=${name}`,
      ]),
    ],
    { timeout: TIME_LIMIT_MS, killSignal: 'SIGKILL', stdio: ['ignore', 'pipe', 'pipe'] },
  );
  const steps = {};
  const transcript = [];
  qemu.stderr.on('data', (text) => transcript.push(String(text)));
  createInterface({ input: qemu.stdout }).on('line', (line) => {
    transcript.push(`${process.uptime().toFixed(1)} ${line}`);
    const [, verb, name] = /@(plug|unplug|done) (\S+)/.exec(line) ?? [];
    if (verb === 'done') {
      const states = Object.entries(ports).map(([device, port]) => [
        device,
        { requests: port.requests.splice(0), isStreaming: port.isStreaming },
      ]);
      steps[name] = Object.fromEntries(states);
    } else if (verb) ports[name][verb]();
  });
  await once(qemu, 'close').finally(() => {
    for (const port of Object.values(ports)) port.close();
  });
  if (!transcript.some((line) => line.includes('@finished')))
    throw new Error(`The guest did not finish:\n${transcript.join('\n')}`);
  mkdirSync(join(folder, 'out'));
  execFileSync('tar', ['-xf', disk, '-C', join(folder, 'out')]);
  return steps;
}
