import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { openSource } from '../../src/index.js';
import { loadProfile, profileNames, profileSchema } from '../../src/sources/profile.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();
const profile = { version: 1, description: 'Tromsø, 1 µs', settings: { prtSeconds: 0.002, hits: 16 } };
const text = JSON.stringify(profile, null, 2).replaceAll('\n', '\r\n');

test.each([
  ['CRLF', Buffer.from(text)],
  ['a UTF-8 mark', Buffer.from(`\ufeff${text}`)],
  ['UTF-16 LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16 BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(text, 'utf16le')],
  ['a comment and a trailing comma', Buffer.from(`// bench 2\n${text.replace('16', '16,')}`)],
])('a profile saved with %s loads', (_, bytes) => {
  expect(loadProfile(file('saved.json', bytes))).toEqual(profile);
});

test.each([
  [{ version: 1, settings: { prtSecnds: 1 } }, /unknown key "prtSecnds". Did you mean "prtSeconds"/],
  [{ version: 1, settings: { prt: 1 } }, /Did you mean "prtSeconds"/],
  [{ version: 1, hits: 32 }, /Move it inside "settings"/],
  [{ version: 1, settings: { hits: 2 } }, /settings.hits must be at least 3, not 2/],
  [{ version: 1, settings: { hits: 'many' } }, /settings.hits must be a number, not "many"/],
  [{ settings: {} }, /version is missing/],
  [{ version: 2, novelty: true }, /Upgrade pulsepair/],
  ['{"version": 1, "version": 1}', /given twice/],
  ['{\n"version" 1}', /line 2, column 11: not valid JSON \(colon expected\)/],
  [Buffer.from(text.replace('description', '$schema'), 'latin1'), /Save it as UTF-8/],
  ['['.repeat(100_000), /nested/],
])('mistake %# is named', (contents, message) => {
  expect(() => loadProfile(file('wrong.json', contents))).toThrow(message);
});

test('a misspelt name gets a suggestion', () => {
  expect(() => loadProfile('cband-wether')).toThrow(/Did you mean "c-band-weather"/);
});

test('the committed JSON Schema is current, and every shipped profile passes it', () => {
  const schema = JSON.parse(readFileSync('firmware-profiles/profile.schema.json', 'utf8'));
  expect(schema).toEqual(z.toJSONSchema(profileSchema, { io: 'input' }));
  const passes = new Ajv2020({ strict: false }).compile(schema);
  for (const name of profileNames()) {
    expect(passes(JSON.parse(readFileSync(`firmware-profiles/${name}.json`, 'utf8'))), name).toBe(true);
    expect(loadProfile(name).description).toBeTruthy();
  }
});

test("flags override the profile, which overrides the recording's metadata but not its format", async () => {
  const source = await openSource('fixtures/rain', {
    profile: { ...profile, settings: { ...profile.settings, format: 'cu8' } },
    settings: { hits: 8 },
  });
  expect(source.settings).toMatchObject({ hits: 8, prtSeconds: 0.002, frequencyHz: 5.3e9, format: 'ci16_le' });
  await source.close();
  await expect(openSource('fixtures/rain', { settings: { format: 'cu8' } })).rejects.toThrow(/fixes format at ci16_le/);
});
