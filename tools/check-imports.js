// The import rules of src/, stated here and nowhere else.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

/** A folder imports only from itself and from those before it. */
const ORDER = [
  'core',
  'kernels',
  'interference',
  'moments',
  'profile',
  'pipeline',
  'measurements',
  'recordings',
  'devices',
  'sources',
  'plots',
  'outputs',
  'capture',
  'simulate',
  'emulators',
  'verify',
  'scope',
  'index.ts',
  'cli',
];

const MATHEMATICS = ['kernels', 'interference', 'moments'];

/** What some folders may not import besides, and why. */
const BARRED = [
  [['core', ...MATHEMATICS], (target) => target === 'rxjs', 'the foundations and the mathematics know no RxJS'],
  [MATHEMATICS, (target) => target.startsWith('node:'), 'the mathematics knows no files or devices'],
  [
    ['recordings', 'devices', 'sources'],
    (target) => MATHEMATICS.includes(target),
    'inputs know no detectors or moments',
  ],
  [['plots'], (target) => ORDER.includes(target) && target !== 'core', 'plots need only core'],
];

const folderOf = (path) => relative('src', path).split(sep)[0].replace(/\.js$/, '.ts');

function objection(folder, target) {
  if (!ORDER.includes(folder)) return `${folder} has no place in the order`;
  if (target === folder) return undefined;
  if (ORDER.indexOf(target) > ORDER.indexOf(folder)) return `${target} comes after ${folder}`;
  return BARRED.find(([folders, isBarred]) => folders.includes(folder) && isBarred(target))?.[2];
}

const paths = readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'));
for (const path of paths.map((name) => join('src', name))) {
  for (const [, specifier] of readFileSync(path, 'utf8').matchAll(/\b(?:from |import ?\(?)'([^']+)'/g)) {
    const target = specifier.startsWith('.') ? folderOf(join(dirname(path), specifier)) : specifier.split('/')[0];
    const reason = objection(folderOf(path), target);
    if (!reason) continue;
    console.error(`${path} imports ${specifier}, but ${reason}.`);
    process.exitCode = 1;
  }
}
