export const STAMP_NAMES = [
  'timeSeconds',
  'azimuthDeg',
  'elevationDeg',
  'sweep', // Any number that changes when the sweep does.
  'fixedAngleDeg', // The angle that the sweep aims to hold.
  'intervalSeconds', // The time to the next pulse, where there are two PRTs.
  'unusable', // 1 for a pulse that only keeps a place, and counts in no moment.
  'packet', // The pulse's place among the packets of an IWRF or RVP stream.
  'vertical', // 1 for a pulse that is sent as V, where H and V alternate.
  'volume', // Any number that changes when the volume scan does.
  'transition', // 1 while the antenna moves from one sweep to the next.
  'latitudeDeg',
  'longitudeDeg',
  'altitudeMetres',
] as const;
export type StampName = (typeof STAMP_NAMES)[number];

/** What a source knows about each pulse: one value per pulse, NaN where it does not know. */
export type Stamps = { readonly [Name in StampName]?: Float64Array };

/** Stamps in which every pulse has its time, in seconds from the start. */
export type TimedStamps = Stamps & { readonly timeSeconds: Float64Array };

export const stampNames = (stamps: Stamps): StampName[] => STAMP_NAMES.filter((name) => stamps[name]);

export function sliceStamps<Kind extends Stamps>(stamps: Kind, first: number, end: number): Kind {
  const slice: { -readonly [Name in StampName]?: Float64Array } = { ...stamps };
  for (const name of stampNames(stamps)) slice[name] = stamps[name]?.subarray(first, end);
  return slice as Kind;
}

export function joinStamps(parts: readonly TimedStamps[]): TimedStamps {
  if (parts.length === 1) return parts[0];
  const count = parts.reduce((sum, part) => sum + part.timeSeconds.length, 0);
  const join = (name: StampName): Float64Array => {
    const joined = new Float64Array(count).fill(Number.NaN);
    let offset = 0;
    for (const part of parts) {
      joined.set(part[name] ?? [], offset);
      offset += part.timeSeconds.length;
    }
    return joined;
  };
  const others = stampNames(parts[0]).filter((name) => name !== 'timeSeconds');
  return { timeSeconds: join('timeSeconds'), ...Object.fromEntries(others.map((name) => [name, join(name)])) };
}
