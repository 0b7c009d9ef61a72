import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { embed } from './embed.js';

/** These are loaded only when they are used: they are large, or find native code or WebAssembly beside themselves. */
const EXTERNAL = ['serialport', 'usb', 'h5wasm', '@resvg/resvg-wasm', 'tar-stream', 'ws', 'xmlbuilder2', 'yauzl'];

function writeLicences(metafile, path) {
  const folders = Object.keys(metafile.inputs).flatMap(
    (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  const texts = [...new Set(folders)].sort().map((folder) => {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
  writeFileSync(path, texts.join(`\n${'-'.repeat(80)}\n`));
}

const FOR_NODE = {
  bundle: true,
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  metafile: true,
};

/** A thread's code, as one text that needs no file. */
async function bundleThread(name, entryPoint) {
  const { metafile, outputFiles } = await build({
    ...FOR_NODE,
    entryPoints: [entryPoint],
    format: 'cjs',
    banner: { js: "const threadModuleUrl = require('node:worker_threads').workerData.moduleUrl;" },
    define: { 'import.meta.url': 'threadModuleUrl' },
    write: false,
  });
  embed(name, outputFiles[0].text);
  writeLicences(metafile, `dist/embedded/${name}.LICENCES.txt`);
}

/** The threads that read SoapySDR, share the dwells, and process beside a capture. The last starts the second. */
export async function bundleWorker() {
  await bundleThread('soapy-worker', 'dist/devices/soapy/worker.js');
  await bundleThread('dwell-worker', 'dist/pipeline/threads/worker.js');
  await bundleThread('worker', 'dist/capture/processing-worker.js');
}

/** A script that is run from bytecode has no `import()` of its own, so it is lent one for the packages outside it. */
const lendImport = {
  name: 'lend-import',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) =>
      path.startsWith(resolve('dist')) && !path.startsWith(resolve('dist/embedded'))
        ? {
            contents: readFileSync(path, 'utf8').replace(/\bimport\((?!['"][.#])/g, 'importPackage('),
          }
        : undefined,
    ),
};

/** Embedded texts are half of the bundle, and each command needs few of them. So they lie beside it, and are read when loaded. */
const textsBeside = {
  name: 'texts-beside',
  setup: (bundler) =>
    bundler.onLoad({ filter: /[\\/]embedded[\\/][\w-]*(worker|page)\.js$/ }, async ({ path }) => {
      const name = `${basename(path, '.js')}.txt`;
      mkdirSync('dist/bin', { recursive: true });
      writeFileSync(join('dist/bin', name), (await import(pathToFileURL(path))).default);
      return {
        contents: `import { readFileSync } from 'node:fs';
          export default readFileSync(new URL('${name}', import.meta.url), 'utf8');`,
      };
    }),
};

/** Loading hundreds of small modules takes several times as long as starting Node, so the command is bundled. */
export async function bundleCommandLine() {
  await build({ ...FOR_NODE, entryPoints: ['dist/cli/main.js'], outdir: 'dist/bin', format: 'esm' });
  const { metafile } = await build({
    ...FOR_NODE,
    entryPoints: ['dist/cli/program.js'],
    outfile: 'dist/bin/program.cjs',
    format: 'cjs',
    external: EXTERNAL,
    plugins: [textsBeside, lendImport],
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: "(function (require, importPackage, bundleUrl) { 'use strict';" },
    footer: { js: '})' },
  });
  if (!isAscii(readFileSync('dist/bin/program.cjs')))
    throw new Error('The command is read as ASCII. Escape what is not.');
  writeLicences(metafile, 'dist/bin/LICENCES.txt');
  const trial = ['process', 'fixtures/neighbour.sigmf-meta', '--out', 'dist/bin/trial.nc', '--quiet'];
  execFileSync(process.execPath, ['tools/save-bytecode.js', ...trial]);
  rmSync('dist/bin/trial.nc');
}

/** Everything that the scope's page needs, so that it works offline. */
export async function bundleScopePage() {
  const { metafile, outputFiles } = await build({
    write: false,
    entryPoints: ['dist/scope/page/main.js', 'src/scope/page/style.css', 'src/scope/page/index.html'],
    entryNames: '[name]',
    outdir: 'dist/page',
    loader: { '.html': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    metafile: true,
  });
  embed('page', JSON.stringify(Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path), text]))));
  writeLicences(metafile, 'dist/embedded/page.LICENCES.txt');
}
