// What the library needs at run time is built into its code, since a user's bundler takes code and leaves files.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** Makes `text` the default export of `#embedded/NAME`. */
export function embed(name, text) {
  mkdirSync('dist/embedded', { recursive: true });
  writeFileSync(`dist/embedded/${name}.js`, `export default ${JSON.stringify(text)};\n`);
}

export function embedPackageFacts() {
  const profiles = readdirSync('firmware-profiles')
    .filter((file) => file.endsWith('.json') && !file.endsWith('.schema.json'))
    .map((file) => [file.slice(0, -'.json'.length), readJson(`firmware-profiles/${file}`)]);
  embed(
    'package',
    JSON.stringify({ version: readJson('package.json').version, profiles: Object.fromEntries(profiles) }),
  );
}
