// Files that hold no samples as they stand. Read as bare I/Q, they would give numbers.
import { InputError } from '../core/errors.js';
import type { RecordingFormat } from './format.js';

const refused = (name: string, remedy: string, recognises: RegExp | ((head: Buffer) => boolean)): RecordingFormat => ({
  name,
  recognises: (head) => (recognises instanceof RegExp ? recognises.test(head.toString('hex')) : recognises(head)),
  async open(reader) {
    throw new InputError(`${reader.name} is ${name}, which pulsepair does not read. ${remedy}.`);
  },
});

const compressed = (name: string, command: string, signature: RegExp): RecordingFormat =>
  refused(`compressed with ${name}`, `Unpack it first, or pipe it: ${command} FILE | pulsepair process -`, signature);

function isText(head: Buffer): boolean {
  const isWide = /^(fffe|feff)/.test(head.toString('hex', 0, 2));
  const encoding = !isWide ? 'utf-8' : head[0] === 0xff ? 'utf-16le' : 'utf-16be';
  const text = new TextDecoder(encoding).decode(head, { stream: true });
  // Quiet samples about an offset can all be printable, but they do not also fall into lines, numbers or JSON.
  const hasForm = /\n|^\s*\{\s*"/.test(text) || /^(\(?[-+]?\d[-+.\deEij]*\)?[,;\s]+){8}/.test(text);
  return text.length >= 16 && /^[\t\r\n -~\u00b0\u00b5]+$/.test(text) && hasForm;
}

export const DIGITAL_RF_REMEDY = 'Read a span with its Python package, and save that with numpy.save';

export const TEXT_FORMAT = refused(
  'text',
  'Load the numbers in NumPy or MATLAB, and save them as a complex array in .npy or .mat',
  isText,
);

export const REFUSED_FORMATS = [
  compressed('bzip2', 'bzcat', /^425a683[1-9]314159265359/),
  compressed('xz', 'xzcat', /^fd377a585a00/),
  compressed('Zstandard', 'zstdcat', /^28b52ffd/),
  compressed('LZ4', 'lz4cat', /^04224d18/),
  refused('a 7-Zip archive', 'Unpack it first', /^377abcaf271c/),
  refused('a RAR archive', 'Unpack it first', /^526172211a07/),
  refused('FLAC', 'Convert it to WAV first: flac --decode FILE', /^664c6143[08]0/),
  refused('Ogg audio', 'Record I/Q without lossy compression, as WAV', /^4f67675300/),
  refused('a PNG picture', 'Name a recording of I/Q', /^89504e470d0a1a0a/),
  refused('NetCDF', 'Name a recording of I/Q, and not of moments', /^4344460[125]00/),
  TEXT_FORMAT,
];
