/** Calls back with the place of each byte that is not 0. Few are, so it looks at four at a time where it can. */
export function forEachMark(marks: Uint8Array, visit: (at: number) => void): void {
  const wordCount = marks.byteOffset % 4 === 0 ? marks.length >> 2 : 0;
  const words = new Int32Array(marks.buffer, wordCount && marks.byteOffset, wordCount);
  for (let word = 0; word < wordCount; word++) {
    if (words[word] === 0) continue;
    for (let at = 4 * word; at < 4 * word + 4; at++) if (marks[at] !== 0) visit(at);
  }
  for (let at = 4 * wordCount; at < marks.length; at++) if (marks[at] !== 0) visit(at);
}
