import { type Notices, PACKET, readEvent, readGeoreference, readScanSegment } from './packets.js';
import type { Piece } from './splitter.js';

export function noticesAfter(notices: Notices, { bytes, type, isBigEndian = false }: Piece): Notices {
  if (type === PACKET.scanSegment) return { ...notices, ...readScanSegment(bytes, isBigEndian) };
  if (type === PACKET.georeference) {
    const position = readGeoreference(bytes, isBigEndian);
    const isFix = !position.unit && Math.abs(position.latitudeDeg) <= 90 && Math.abs(position.longitudeDeg) <= 360;
    return isFix ? { ...notices, position } : notices;
  }
  if (type !== PACKET.event) return notices;
  const { startsSweep, endsSweep, startsVolume, endsVolume, scanMode, sweep, fixedAngleDeg } = readEvent(
    bytes,
    isBigEndian,
  );
  const isVolume = startsVolume === 1 || endsVolume === 1 || notices.begins === 'volume';
  const begins = isVolume ? 'volume' : startsSweep === 1 || endsSweep === 1 ? 'sweep' : notices.begins;
  if (startsSweep !== 1 && startsVolume !== 1) return { ...notices, begins };
  return { ...notices, begins, scanMode: scanMode || notices.scanMode, sweep, fixedAngleDeg };
}
