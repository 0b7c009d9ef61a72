// Builds what the guest boots: Debian's kernel, and an initramfs of busybox, udev, Node and the vendors' tools.
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';

const CACHE = resolve('.cache/usb-rig');
const TOOLS = ['hackrf_info', 'hackrf_transfer', 'rtl_sdr'];
const MODULES = ['xhci-pci', 'virtio_pci', 'virtio_blk'];
/** What the bundled command loads from outside itself, for devices. */
const PACKAGES = ['usb', 'node-gyp-build', 'serialport', '@serialport', 'debug', 'ms'];

const shell = (script, cwd) =>
  execFileSync('bash', ['-euo', 'pipefail', '-c', script], { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();

function copyLibraries(program, root) {
  for (const library of shell(`ldd "${program}" || true`).match(/\/\S+(?= \(0x)/g) ?? [])
    cpSync(library, join(root, library), { dereference: true });
}

function copyProgram(program, root, name) {
  cpSync(program, join(root, 'bin', name), { dereference: true });
  copyLibraries(program, root);
}

const archive = (root, path) => shell(`find . | cpio --quiet -o -H newc > "${path}"`, root);

/** Two test files may do this at once, so each works apart, and moves only whole files into the cache. */
function buildSystem() {
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'work-'));
  const root = join(work, 'root');
  mkdirSync(join(root, 'modules'), { recursive: true });
  const [kernelPackage] = shell('apt-cache depends linux-image-amd64').match(/linux-image-\d\S+/);
  shell(`apt-get download ${kernelPackage} udev && for file in *.deb; do dpkg-deb -x "$file" debian; done`, work);
  const debian = join(work, 'debian');
  const inDebian = (path) => [join(debian, path), join(debian, 'usr', path)].find(existsSync);
  const [version] = readdirSync(inDebian('lib/modules'));
  const base = resolve(inDebian('lib/modules'), '../..');
  shell(`/sbin/depmod -b "${base}" ${version}`);
  const modules = new Set(
    shell(`/sbin/modprobe -d "${base}" -S ${version} -a --show-depends ${MODULES.join(' ')}`).match(/\/\S+\.ko\S*/g),
  );
  for (const [order, path] of [...modules].entries()) {
    shell(`${path.endsWith('.xz') ? 'xzcat' : 'cat'} "${path}" > modules/${String(order).padStart(2, '0')}.ko`, root);
  }

  copyProgram(shell('command -v busybox'), root, 'busybox');
  copyProgram(process.execPath, root, 'node');
  // Without udevd, libusb never hears that a device has been plugged in again.
  copyProgram(inDebian('bin/udevadm'), root, 'systemd-udevd');
  for (const tool of TOOLS) copyProgram(shell(`command -v ${tool}`), root, tool);
  copyLibraries(shell('ls node_modules/usb/prebuilds/linux-x64/*glibc*.node'), root);

  archive(root, join(work, 'system.cpio'));
  renameSync(join(debian, 'boot', `vmlinuz-${version}`), join(CACHE, 'kernel'));
  renameSync(join(work, 'system.cpio'), join(CACHE, 'system.cpio'));
  rmSync(work, { recursive: true });
}

const INIT = (script) => `#!/bin/busybox sh
/bin/busybox --install -s /bin
export PATH=/bin
mkdir -p /proc /sys /dev /run /tmp /out
mount -t proc proc /proc; mount -t sysfs sys /sys; mount -t devtmpfs dev /dev
for module in /modules/*; do insmod $module; done
systemd-udevd --daemon --resolve-names=never
printf '#!/bin/sh\\nexec node /app/dist/bin/main.js "$@"\\n' > /bin/pulsepair; chmod +x /bin/pulsepair
attached() { ls /dev/bus/usb/*/* | wc -l; }
change() { before=$(attached); echo "@$1 $2"; while [ $(attached) = $before ]; do sleep 0.1; done; sleep 0.5; }
plug() { change plug $1; }
unplug() { change unplug $1; }
step() { name=$1; shift; timeout -s KILL 120 "$@" > $name.log 2>&1; echo $? > $name.status; cat $name.log; echo "@done $name"; sleep 0.2; }
cd /out
${script}
tar cf /dev/vda . && sync
echo @finished
poweroff -f
`;

/** Returns the paths of the kernel and of an initramfs that runs `script` in /out, where `files` are put. */
export function buildImage(folder, script, files) {
  if (!existsSync(join(CACHE, 'system.cpio'))) buildSystem();
  const root = join(folder, 'root');
  for (const path of [
    'package.json',
    'dist/bin',
    'firmware-profiles',
    ...PACKAGES.map((name) => `node_modules/${name}`),
  ]) {
    cpSync(path, join(root, 'app', path), {
      recursive: true,
      filter: (source) => !/prebuilds\/(?!linux-x64)|usb\/libusb/.test(source),
    });
  }
  mkdirSync(join(root, 'out'));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(root, 'out', name), contents);
  writeFileSync(join(root, 'init'), INIT(script), { mode: 0o755 });
  const initramfs = join(folder, 'initramfs');
  archive(root, initramfs);
  writeFileSync(initramfs, Buffer.concat([join(CACHE, 'system.cpio'), initramfs].map((path) => readFileSync(path))));
  return { kernel: join(CACHE, 'kernel'), initramfs };
}
