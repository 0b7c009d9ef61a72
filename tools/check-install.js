// Installs the package as a user would, from `npm pack` and from a git URL, and runs the examples and those in the docs.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const scratch = mkdtempSync(join(tmpdir(), 'pulsepair-install-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** An example waits for its emulator as long as an idle machine needs, and this one is busy. One that fails must leave nothing running. */
const PRELUDE = `sleep() { command sleep $((6 * $1)); }; trap 'kill $(jobs -p) 2> /dev/null || true' EXIT\n`;

function run(cwd, script) {
  const env = { ...process.env, PATH: [join(cwd, 'node_modules/.bin'), process.env.PATH].join(delimiter) };
  return promisify(execFile)('bash', ['-euo', 'pipefail', '-c', PRELUDE + script], {
    cwd,
    env,
    timeout: 1_200_000,
    maxBuffer: 2 ** 28,
  });
}

/** They are the same for every example, and take most of the compiler's time. */
let areDeclarationsChecked = false;

/** `sh` and `ts` blocks are run, and a block with a file name after its language is saved. `console` blocks need hardware or a clone. */
async function runExamples(folder, page) {
  let count = 0;
  for (const [, language, name, code] of readFileSync(page, 'utf8').matchAll(/^```(\w+) ?(\S*)\n(.*?)^```$/gms)) {
    if (name) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), code);
    } else if (language === 'sh') await run(folder, code);
    else if (language === 'ts') {
      writeFileSync(join(folder, 'example.mts'), code);
      const types = `--types node --typeRoots "${resolve('node_modules/@types')}"`;
      await run(
        folder,
        `"${resolve('node_modules/.bin/tsc')}" --strict ${areDeclarationsChecked ? '--skipLibCheck' : ''} --module nodenext --target es2022 ${types} example.mts && node example.mjs`,
      );
      areDeclarationsChecked = true;
    } else continue;
    count++;
  }
  if (count > 0) console.log(`${basename(folder)}: ${page}, ${count} examples`);
}

/** What each program in examples/ must print. */
const PRINTED = {
  'own-samples.mjs': /^(0\.\d+ s: 5\.00 m\/s\n){3}$/,
  'own-driver.mjs': /^4000 samples in bench\.sigmf-meta\n$/,
  'to-cfradial.mjs': /^[1-9]\d* rays in rain\.nc\n$/,
};

async function expectPrinted(folder, command, pattern) {
  const { stdout } = await run(folder, command);
  if (!pattern.test(stdout)) throw new Error(`${command} printed:\n${stdout}`);
}

/** Each runs as it is, and then bundled in both module formats, in a folder with no packages. */
async function runPrograms(folder) {
  const examples = join(folder, 'node_modules/pulsepair/examples');
  for (const name of readdirSync(examples)) {
    const code = readFileSync(join(examples, name), 'utf8');
    writeFileSync(join(folder, name), code);
    await expectPrinted(folder, `rm -f bench.* && node ${name} && rm -f bench.*`, PRINTED[name]);
    // CommonJS has no `await` at the top level.
    const contents = `${code.replace(/^import .*$/m, '$&\n(async () => {')}})();`;
    for (const [format, bundle] of Object.entries({ cjs: 'program.cjs', esm: 'program.mjs' })) {
      const elsewhere = mkdtempSync(join(scratch, 'bundled-'));
      cpSync('fixtures', join(elsewhere, 'fixtures'), { recursive: true });
      const options = { bundle: true, platform: 'node', format, external: ['usb', 'serialport'], logLevel: 'error' };
      await build({ ...options, stdin: { contents, resolveDir: folder }, outfile: join(elsewhere, bundle) });
      await expectPrinted(elsewhere, `node ${bundle}`, PRINTED[name]);
    }
    console.log(`${basename(folder)}: examples/${name}, installed and bundled`);
  }
  await expectPrinted(
    folder,
    `node -p "require('pulsepair/firmware-profiles/profile.schema.json').type"`,
    /^object\n$/,
  );
}

async function check(kind, source, pages) {
  console.log(`Installing from ${kind}`);
  const folder = join(scratch, kind);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  await run(folder, `npm install --no-audit --no-fund "${source}" && npx --no pulsepair demo`);
  if (!existsSync(join(folder, 'pulsepair-demo.png'))) throw new Error('The demo drew no picture.');
  cpSync(join(folder, 'node_modules/pulsepair/fixtures'), join(folder, 'fixtures'), { recursive: true });
  if (kind === 'pack') await runPrograms(folder);
  for (const page of pages) await runExamples(folder, page);
}

/** With the newest Node from npm's `node` package, and without the optional native modules. */
async function checkNewestNode(source) {
  const folder = join(scratch, 'newest');
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  await run(folder, `npm install --no-audit --no-fund --omit=optional node@latest "${source}"`);
  cpSync(join(folder, 'node_modules/pulsepair/fixtures'), join(folder, 'fixtures'), { recursive: true });
  const { version } = JSON.parse(readFileSync(join(folder, 'node_modules/node/package.json'), 'utf8'));
  await expectPrinted(folder, 'node --version', new RegExp(`^v${version}\n$`));
  await run(folder, 'pulsepair demo && test -s pulsepair-demo.png && cp node_modules/pulsepair/examples/* .');
  for (const [name, printed] of Object.entries(PRINTED)) await expectPrinted(folder, `node ${name}`, printed);
  console.log(`Node ${version}: the demo and the examples`);
}

const docs = readdirSync('docs', { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));
await run('.', `npm pack --pack-destination "${scratch}"`);
const packed = join(scratch, readdirSync(scratch)[0]);
await Promise.all([
  check('pack', packed, ['README.md', ...docs]),
  check('git', `git+${pathToFileURL('.')}`, ['README.md']).then(() => checkNewestNode(packed)),
]);
