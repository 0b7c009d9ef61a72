// Rewrites the generated files that are committed: the JSON Schemas, the table of settings and the fixtures' recordings.
import { readFileSync, writeFileSync } from 'node:fs';
import * as z from 'zod';
import { choicesOf, DEFAULT_SETTINGS, flagName, flagOf, settingsSchema } from '../dist/profile/settings.js';
import { FIXTURE_SCENES, loadScene } from '../dist/simulate/presets.js';
import { sceneSchema } from '../dist/simulate/scene.js';
import { writeScene } from '../dist/simulate/write-scene.js';
import { profileSchema } from '../dist/sources/profile.js';
import { caseSchema } from '../dist/verify/case.js';

const SCHEMAS = { profile: profileSchema, scene: sceneSchema, case: caseSchema };

for (const [name, schema] of Object.entries(SCHEMAS)) {
  const text = JSON.stringify(z.toJSONSchema(schema, { io: 'input' }), null, 2);
  writeFileSync(`firmware-profiles/${name}.schema.json`, `${text}\n`);
}
const rows = Object.entries(settingsSchema.shape).map(([name, schema]) => {
  const choices = choicesOf(name)
    .map((choice, k) => `${k ? ',' : ':'} \`${choice}\``)
    .join('');
  const fallback = DEFAULT_SETTINGS[name] ? ` (default ${DEFAULT_SETTINGS[name]})` : '';
  return `| \`${name}\` | ${flagOf(name) ? `\`${flagName(name)}\`` : ''} | ${schema.description}${choices}${fallback} |\n`;
});
const table = `| Key | Flag | Meaning |\n|---|---|---|\n${rows.join('')}`;
const page = readFileSync('docs/profiles.md', 'utf8');
writeFileSync('docs/profiles.md', page.replace(/(?<=<!-- settings -->\n).*(?=<!-- \/settings -->)/s, table));

for (const name of Object.keys(FIXTURE_SCENES)) await writeScene(loadScene(name), `fixtures/${name}`);
