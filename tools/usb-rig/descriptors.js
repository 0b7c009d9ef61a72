const [DEVICE, CONFIGURATION, STRING, INTERFACE, ENDPOINT] = [1, 2, 3, 4, 5];

const word = (value) => [value & 0xff, value >> 8];
const descriptor = (type, ...body) => [body.length + 2, type, ...body];

/** The standard descriptors of a high-speed device with one vendor interface; undefined for any other. */
export function descriptorOf(device, type, index) {
  if (type === DEVICE) {
    const ids = device.id.split(':').flatMap((hex) => word(Number.parseInt(hex, 16)));
    return Uint8Array.from(
      descriptor(DEVICE, ...word(0x0200), 0, 0, 0, 64, ...ids, ...word(device.release), 1, 2, 3, 1),
    );
  }
  if (type === CONFIGURATION) {
    const endpoints = [device.inAddress, device.outAddress]
      .filter(Boolean)
      .map((address) => descriptor(ENDPOINT, address, 2, ...word(512), 0));
    const rest = [...descriptor(INTERFACE, 0, 0, endpoints.length, 0xff, 0xff, 0xff, 0), ...endpoints.flat()];
    return Uint8Array.from([...descriptor(CONFIGURATION, ...word(9 + rest.length), 1, 1, 0, 0x80, 250), ...rest]);
  }
  const usEnglish = '\u0409';
  const text = type === STRING ? [usEnglish, device.manufacturer, device.product, device.serial][index] : undefined;
  return text && Uint8Array.from(descriptor(STRING, ...Buffer.from(text, 'utf16le')));
}
