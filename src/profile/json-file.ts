import { readFileSync, statSync } from 'node:fs';
// The package's main file hides its own imports from bundlers, so package.json sends them to its other build.
import { createScanner, type ParseErrorCode, parse, printParseErrorCode, visit } from '#jsonc-parser';
import { InputError, unreadable } from '../core/errors.js';
import { checkMetadataSize } from '../core/limits.js';

const DEEPEST_NESTING = 64;

/** JSON begins with an ASCII character, so a zero in the first two bytes gives UTF-16 away even with no mark. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}

const notUnicode = (name: string): InputError =>
  new InputError(`${name} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);

/** Which code page a file is in cannot be told. That does no harm in a comment or a description, but would in a path. */
function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8') throw notUnicode(name);
  }
  const text = Buffer.from(bytes)
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '');
  const scanner = createScanner(text, true);
  for (let key = '', before = ''; scanner.scan() && scanner.getTokenOffset() < text.length; ) {
    const token = scanner.getTokenValue();
    if (/[\x80-\xff]/.test(token) && !(before === ':' && /^(core:)?description$/.test(key))) throw notUnicode(name);
    before = text[scanner.getTokenOffset()];
    if (before === '"') key = token;
  }
  return text;
}

const inWords = (code: ParseErrorCode): string =>
  printParseErrorCode(code)
    .replace(/(?<=.)[A-Z]/g, ' $&')
    .toLowerCase();

/** Reads JSON as editors save it: UTF-8 or UTF-16, any line ending, comments and trailing commas. */
export function parseJson(bytes: Uint8Array, name: string): unknown {
  const text = decodeText(bytes, name);
  if (text.trim() === '') throw new InputError(`${name} is empty.`);
  const refuse = (line: number, column: number, problem: string): never => {
    throw new InputError(`${name}, line ${line + 1}, column ${column + 1}: ${problem}.`);
  };
  const open: Set<string>[] = [];
  const enter = (_offset: number, _length: number, line: number, column: number): void => {
    if (open.push(new Set()) > DEEPEST_NESTING) refuse(line, column, `nested more than ${DEEPEST_NESTING} deep`);
  };
  const options = { allowTrailingComma: true };
  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onObjectProperty(key, _offset, _length, line, column) {
        const keys = open[open.length - 1];
        if (key === '__proto__') refuse(line, column, 'this key is not allowed');
        if (keys.has(key)) refuse(line, column, `"${key}" is given twice. Keep one`);
        keys.add(key);
      },
      onError: (code, _offset, _length, line, column) => refuse(line, column, `not valid JSON (${inWords(code)})`),
    },
    options,
  );
  return parse(text, [], options);
}

export function readJsonFile(path: string, mostBytes?: number): unknown {
  try {
    const stats = statSync(path);
    if (stats.isCharacterDevice()) throw new InputError(`${path} is a device. Name a JSON file.`);
    checkMetadataSize(path, stats.size, mostBytes);
    return parseJson(readFileSync(path), path);
  } catch (error) {
    throw unreadable(path, error);
  }
}
