"""Writes sixteen frames in each framing, from the formats' own definitions. It shares nothing with the driver."""
import json
import struct
import zlib
from pathlib import Path

GATES, PULSES = 4, 16
SYNC = b"\xa5\x5a"


def samples(pulse, bits=16):
    """I and Q of each gate. They reach both signs, and hold the bytes that SLIP and COBS must hide."""
    return [[(((pulse * GATES + gate) * 2 + part) * 0xC0DB00C7 + 192) % 2**bits - 2 ** (bits - 1) for part in (0, 1)] for gate in range(GATES)]


def flat(pulse, bits=16):
    return [value for pair in samples(pulse, bits) for value in pair]


def shorts(values):
    return struct.pack(f"<{len(values)}h", *values)


def crc(data, width, polynomial, value, reflected, xor_out):
    for byte in data:
        for bit in range(8):
            incoming = byte >> (bit if reflected else 7 - bit) & 1
            value = (value << 1 ^ (polynomial if value >> (width - 1) ^ incoming else 0)) % 2**width
    return (int(f"{value:0{width}b}"[::-1], 2) if reflected else value) ^ xor_out


def stm32(data):
    value = 0xFFFFFFFF
    for (word,) in struct.iter_unpack("<I", data):
        value ^= word
        for _ in range(32):
            value = (value << 1 ^ (0x04C11DB7 if value >> 31 else 0)) % 2**32
    return value


def cobs(data):
    return b"".join(bytes([len(run) + 1]) + run for run in data.split(b"\0")) + b"\0"


def slip(data):
    return b"\xc0" + data.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"


def packed(pulse, bits, order):
    pairs = [(i % 2**bits, q % 2**bits) for i, q in samples(pulse, bits)]
    return b"".join((i | q << bits if order == "little" else i << bits | q).to_bytes(bits // 4, order) for i, q in pairs)


def counted(pulse, payload=None, count=None):
    return SYNC + struct.pack("<H", pulse if count is None else count) + (payload or shorts(flat(pulse)))


def summed(frame, of, layout):
    return frame + struct.pack(layout, of(frame))


assert crc(b"123456789", 16, 0x1021, 0xFFFF, True, 0xFFFF) == 0x906E  # The catalogue's CRC-16/IBM-SDLC.
assert stm32(struct.pack("<I", 0x12345678)) == 0xDF8A8A2B

COUNTER = {"field": "counter", "type": "u16"}
USUAL = {"sync": "a55a", "header": [COUNTER]}
SDLC = {"type": "crc", "width": 16, "polynomial": "0x1021", "initial": "0xffff", "reflectIn": True, "xorOut": "0xffff", "byteOrder": "big"}
CASES = {
    "trailer": ("ci16_le", {**USUAL, "trailer": "0d0a"}, lambda n: counted(n) + b"\r\n"),
    "trailer alone": ("ci16_le", {"header": [COUNTER], "trailer": "0d0a"}, lambda n: counted(n)[2:] + b"\r\n"),
    "slip": ("ci16_le", {"encoding": "slip", "header": [COUNTER], "checksum": {"type": "crc32"}}, lambda n: slip(summed(counted(n)[2:], zlib.crc32, "<I"))),
    "cobs": ("ci16_le", {"encoding": "cobs", "header": [COUNTER], "checksum": {"type": "crc32"}}, lambda n: cobs(summed(counted(n)[2:], zlib.crc32, "<I"))),
    "text": ("ci16_le", {"encoding": "text", "header": [COUNTER]}, lambda n: (", ".join(map(str, [n, *flat(n)])) + "\r\n").encode()),
    "12 bits": ("ci16_le", {**USUAL, "packedBits": 12}, lambda n: counted(n, packed(n, 12, "little"))),
    "12 bits, big-endian": ("ci16_be", {**USUAL, "packedBits": 12}, lambda n: counted(n, packed(n, 12, "big"))),
    "24 bits": ("ci32_le", {**USUAL, "packedBits": 24}, lambda n: counted(n, packed(n, 24, "little"))),
    "24 bits, big-endian": ("ci32_be", {**USUAL, "packedBits": 24}, lambda n: counted(n, packed(n, 24, "big"))),
    "Q first": ("ci16_le", {**USUAL, "iqOrder": "qi"}, lambda n: counted(n, shorts([v for i, q in samples(n) for v in (q, i)]))),
    "I block, Q block": ("ci16_le", {**USUAL, "iqLayout": "blocks"}, lambda n: counted(n, shorts(flat(n)[0::2] + flat(n)[1::2]))),
    "counter of 4 to 999": ("ci16_le", {**USUAL, "header": [{**COUNTER, "step": 4, "modulus": 1000}]}, lambda n: counted(n, count=(970 + 4 * n) % 1000)),
    "STM32": ("ci16_le", {**USUAL, "checksum": {"type": "crc32-stm32"}}, lambda n: summed(counted(n), stm32, "<I")),
    "CRC by parameters": ("ci16_le", {**USUAL, "checksum": SDLC}, lambda n: summed(counted(n), lambda data: crc(data, 16, 0x1021, 0xFFFF, True, 0xFFFF), ">H")),
}

written = {}
for name, (form, framing, frame) in CASES.items():
    bits = framing.get("packedBits", 16)
    written[name] = {"format": form, "framing": framing, "frames": " ".join(frame(n).hex() for n in range(PULSES))}
    written[name]["values"] = " ".join(f"{value}" for n in range(PULSES) for value in flat(n, bits))
Path(__file__).with_name("frames.json").write_text(json.dumps(written, indent=2) + "\n")
