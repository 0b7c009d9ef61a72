// Looks at the first bytes of a stream, and says how its frames differ from the profile's.
import { mode, pairs } from 'd3-array';
import { counted } from '../../core/quantity.js';
import { countingOf } from './frame-decoder.js';
import { CHECKSUM_BYTES, type ChecksumType } from './framing.js';
import { FrameLayout, type Header } from './layout.js';
import { STUFFINGS } from './parsers/stuffing.js';
import { fitsFormat, headerColumnsOf, NEWLINE, wordsOf } from './parsers/text-line.js';

/** Fewer frames alike than this show nothing. */
const FEWEST_ALIKE = 3;
const MOST_FRAMES = 64;

/** The value that at least half have. */
function usual<Value>(values: readonly Value[]): Value | undefined {
  const commonest = values.length > 0 ? mode(values as unknown as number[]) : undefined;
  const alike = values.filter((value) => value === commonest);
  return alike.length >= Math.max(FEWEST_ALIKE, values.length / 2) ? alike[0] : undefined;
}

/** The stretches from each `marker` to the next. */
function between(bytes: Buffer, marker: Buffer | number): Buffer[] {
  const places: number[] = [];
  for (let at = bytes.indexOf(marker); at >= 0 && places.length <= 2 * MOST_FRAMES; at = bytes.indexOf(marker, at + 1))
    places.push(at);
  return pairs(places, (from, to) => bytes.subarray(from, to));
}

/** What looks like frames, whatever their size. */
function candidatesIn(
  bytes: Buffer,
  { framing: { encoding }, sync, trailer }: FrameLayout,
  packets: readonly Buffer[],
): Buffer[] {
  if (encoding === 'slip' || encoding === 'cobs') {
    const { delimiter, undo } = STUFFINGS[encoding];
    return between(bytes, delimiter).flatMap((packet) => (packet.length > 1 && undo(packet.subarray(1))) || []);
  }
  if (sync.length > 0) return between(bytes, sync);
  if (packets.length > 0) return [...packets];
  return trailer.length > 0
    ? between(bytes, trailer).map((frame) => Buffer.concat([frame.subarray(trailer.length), trailer]))
    : [];
}

const spaced = (bytes: Buffer): string => bytes.toString('hex').replace(/..(?!$)/g, '$& ');

function sizeMisfit(
  frames: readonly Buffer[],
  size: number,
  { frameBytes, instantBytes, framing, shape }: FrameLayout,
): string[] {
  if (size === frameBytes) return [];
  const gates = shape.gates + (size - frameBytes) / instantBytes / framing.pulses;
  const asGates = Number.isInteger(gates) && gates > 0 && !framing.samples ? `are there ${gates} gates?` : undefined;
  if (size < frameBytes)
    return [
      `every frame is ${counted(frameBytes - size, 'byte')} short of ${frameBytes}: ${asGates ?? 'check the header, the checksum and the format'}`,
    ];
  const ending = size - frameBytes <= 16 ? usual(frames.map((frame) => spaced(frame.subarray(frameBytes)))) : undefined;
  const guess = ending
    ? `is "${ending}" a trailer?`
    : (asGates ?? 'is a field or a checksum missing from the profile?');
  return [`${counted(size - frameBytes, 'extra byte')} after every frame: ${guess}`];
}

function counterMisfit(layout: FrameLayout, headers: readonly Header[], reversed: readonly Header[]): string[] {
  const counting = countingOf(layout.framing);
  const stepOf = (all: readonly Header[]): number | undefined =>
    usual(pairs(all, (a, b) => Number(b.counter) - Number(a.counter)));
  const step = stepOf(headers);
  if (!counting || step === undefined || step === counting.step) return [];
  if (step === 0) return ['the counter does not change: is it in its place in the header?'];
  const other = layout.framing.byteOrder === 'little' ? 'big' : 'little';
  const guess =
    stepOf(reversed) === counting.step
      ? `is it ${other}-endian?`
      : step > 0
        ? `should its "step" be ${step}?`
        : 'is it a counter?';
  return [`the counter steps by ${step}: ${guess}`];
}

function lengthMisfit(layout: FrameLayout, headers: readonly Header[], reversed: readonly Header[]): string[] {
  const length = usual(headers.map((header) => Number(header.length)));
  if (!length || length === layout.expectedLength) return [];
  const remedy =
    Number(reversed[0].length) === layout.expectedLength
      ? 'is the byte order the other one?'
      : 'check --gates and --format';
  return [`its frames give a length of ${length}, where the settings make it ${layout.expectedLength}: ${remedy}`];
}

function checksumMisfit(frames: readonly Buffer[], { framing, shape, frameBytes }: FrameLayout): string[] {
  const passes = (layout: FrameLayout): boolean =>
    layout.frameBytes === frameBytes &&
    frames.filter((frame) => layout.passesChecksum(frame)).length >= frames.length / 2;
  if (!framing.checksum || frames[0].length < frameBytes || passes(new FrameLayout(framing, shape))) return [];
  const others = (Object.keys(CHECKSUM_BYTES) as ChecksumType[]).flatMap((type) =>
    (['sync', 'header', 'payload'] as const).flatMap((from) =>
      (['little', 'big'] as const).map((byteOrder) => ({ type, from, byteOrder })),
    ),
  );
  const fitting = others.find((checksum) => passes(new FrameLayout({ ...framing, checksum }, shape)));
  return [
    `the frames fail their checksum: ${fitting ? `${JSON.stringify(fitting)} fits them` : "check the profile's checksum, format and gates"}`,
  ];
}

function textMisfits(bytes: Buffer, layout: FrameLayout): string[] {
  const lines = between(bytes, NEWLINE).flatMap((line) => (line.length > 2 ? [wordsOf(line, layout)] : []));
  const [columns, wanted] = [usual(lines.map((words) => words?.length ?? 0)), headerColumnsOf(layout) + layout.values];
  if (columns === undefined) return [];
  if (columns === 0) return ['the lines lack the sync word or the trailer'];
  if (columns !== wanted)
    return [
      `the lines have ${counted(columns, 'number')}, where the profile makes it ${wanted}: check the header and --gates`,
    ];
  const { format } = layout.shape;
  const strays = lines.flatMap(
    (words) => words?.slice(headerColumnsOf(layout)).find((word) => !fitsFormat(word, format)) ?? [],
  );
  if (strays.length >= lines.length / 2)
    return [`"${strays[0].slice(0, 20)}" is no value of ${format}: check --format`];
  const place = layout.framing.header.findIndex(({ field }) => field === 'counter');
  const column = headerColumnsOf(
    new FrameLayout({ ...layout.framing, header: layout.framing.header.slice(0, place) }, layout.shape),
  );
  return counterMisfit(
    layout,
    lines.map((words) => ({ counter: Number(words?.[column]) })),
    [],
  );
}

/** Empty where they fit, and where nothing in the bytes looks like frames. `packets` are the same bytes, if they came as datagrams. */
export function misfitsIn(bytes: Buffer, layout: FrameLayout, packets: readonly Buffer[] = []): string[] {
  const { framing, shape, sync, payloadStart, frameBytes } = layout;
  if (framing.encoding === 'text') return textMisfits(bytes, layout);
  const candidates = candidatesIn(bytes, layout, packets);
  const size = usual(candidates.map(({ length }) => length));
  if (size === undefined || size < payloadStart) {
    const isReversed =
      sync.length > 1 && usual(between(bytes, Buffer.from(sync).reverse()).map(({ length }) => length));
    return isReversed
      ? ['the sync word comes with its bytes reversed: write them in the order in which they are sent']
      : [];
  }
  const frames = candidates.filter(({ length }) => length === size).slice(0, MOST_FRAMES);
  const isSeveral = packets.length > 0 && sync.length === 0 && size % frameBytes === 0;
  const other = new FrameLayout({ ...framing, byteOrder: framing.byteOrder === 'little' ? 'big' : 'little' }, shape);
  const [headers, reversed] = [layout, other].map((reading) => frames.map((frame) => reading.headerOf(frame)));
  return [
    ...lengthMisfit(layout, headers, reversed),
    ...(isSeveral ? [] : [...sizeMisfit(frames, size, layout), ...counterMisfit(layout, headers, reversed)]),
    ...checksumMisfit(frames, layout),
  ];
}
