// Two ways to keep a delimiter out of a packet. Each undoes its own, and gives undefined for what cannot be its work.

const [ESCAPE, ESCAPED_END, ESCAPED_ESCAPE] = [0xdb, 0xdc, 0xdd];
const SLIP_END = 0xc0;

/** RFC 1055. */
function unslip(packet: Buffer): Buffer | undefined {
  const bytes = Buffer.allocUnsafe(packet.length);
  let length = 0;
  for (let at = 0; at < packet.length; at++) {
    if (packet[at] !== ESCAPE) bytes[length++] = packet[at];
    else if (packet[++at] === ESCAPED_END) bytes[length++] = SLIP_END;
    else if (packet[at] === ESCAPED_ESCAPE) bytes[length++] = ESCAPE;
    else return undefined;
  }
  return bytes.subarray(0, length);
}

/** Consistent Overhead Byte Stuffing: each code byte is the distance to the next zero, or 255 for "none yet". */
function uncobs(packet: Buffer): Buffer | undefined {
  const bytes = Buffer.alloc(packet.length);
  let length = 0;
  for (let at = 0; at < packet.length; ) {
    const code = packet[at];
    if (at + code > packet.length) return undefined;
    length += packet.copy(bytes, length, at + 1, at + code);
    at += code;
    if (code < 0xff && at < packet.length) length++;
  }
  return bytes.subarray(0, length);
}

export const STUFFINGS = {
  slip: { delimiter: SLIP_END, undo: unslip },
  cobs: { delimiter: 0, undo: uncobs },
};
