import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/** These load native code or WebAssembly from beside themselves, and only when they are used. */
const EXTERNAL = ['serialport', 'usb', 'h5wasm', '@resvg/resvg-wasm', '@jtarrio/webrtlsdr', 'tar-stream', 'ws'];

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

/** Loading hundreds of small modules takes several times as long as starting Node, so the command is bundled. */
export async function bundleCommandLine() {
  const { metafile } = await build({
    entryPoints: ['dist/cli/main.js', 'dist/capture/processing-worker.js'],
    entryNames: '[name]',
    outdir: 'dist/bin',
    bundle: true,
    splitting: true,
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 200,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
    external: EXTERNAL,
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
    metafile: true,
  });
  writeLicences(metafile, 'dist/bin/LICENCES.txt');
}

/** Everything that the scope's page needs, so that it works offline. */
export async function bundleScopePage() {
  const { metafile } = await build({
    entryPoints: ['dist/scope/page/main.js', 'src/scope/page/style.css', 'src/scope/page/index.html'],
    entryNames: '[name]',
    outdir: 'dist/page',
    loader: { '.html': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    metafile: true,
  });
  writeLicences(metafile, 'dist/page/LICENCES.txt');
}
