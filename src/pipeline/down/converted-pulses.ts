import { type StreamEvent, warning } from '../../core/events.js';
import { joinIq, sliceIq } from '../../core/iq.js';
import { fold, nyquistVelocity } from '../../core/physics.js';
import type { Pulses, Radar } from '../../core/signal.js';
import type { FrontEnd } from '../../profile/front-end.js';
import type { ResolvedSettings } from '../../profile/settings.js';
import { rangeRateOf } from '../../profile/waveform.js';
import type { Emit } from '../stage.js';
import { DownConverter } from './down-converter.js';

/** Under this share of a cycle a pulse, it does not matter whether the oscillator runs on. */
const HARMLESS_CYCLES = 0.002;

/**
 * Converts each pulse down by itself. Where the pulses fill the whole PRT they are one stream, whose oscillator runs
 * on. Otherwise it is taken to start afresh with each, as when the trigger is locked to it.
 */
export function convertingPulses(
  frontEnd: FrontEnd,
  stored: ResolvedSettings,
  radar: Radar,
  emit: Emit<Pulses | StreamEvent>,
): Emit<Pulses | StreamEvent> {
  const { gates: samples = 1, format, ifHz = 0, swapIq } = stored;
  const converter = new DownConverter(frontEnd, format);
  const gates = radar.rangeMetres.length;
  const isUnbroken = Math.abs(radar.prtSeconds * (rangeRateOf(stored) ?? 0) - samples) < 0.5;
  const cyclesAPulse = isUnbroken ? frontEnd.cycles * samples : 0;
  const slip = fold(ifHz * radar.prtSeconds, 0.5);
  if (!isUnbroken && Math.abs(slip) > HARMLESS_CYCLES) {
    const offsetMps = (swapIq ? 2 : -2) * slip * nyquistVelocity(radar.frequencyHz, radar.prtSeconds);
    emit(
      warning(
        `The IF is taken to start each pulse at the same phase. If it runs on between them, every velocity is off by ${offsetMps.toPrecision(3)} m/s.`,
      ),
    );
  }
  let cycles = 0;
  // The pulses' times may have shown a second PRT.
  let last = { from: radar, to: radar };
  function radarFor(from: Radar): Radar {
    if (from !== last.from) last = { from, to: { ...from, rangeMetres: radar.rangeMetres } };
    return last.to;
  }

  return (input) => {
    if (input.kind === 'gap') cycles += cyclesAPulse * (input.lostPulses ?? 0);
    if (input.kind !== 'pulses') return emit(input);
    let clipped: Uint8Array | undefined;
    const rows = Array.from({ length: input.count }, (_, pulse) => {
      const row = converter.convertPulse(
        input.channels.map((iq) => sliceIq(iq, pulse * samples, (pulse + 1) * samples)),
        cycles,
      );
      cycles = (cycles + cyclesAPulse) % 1;
      if (row.clipped) clipped ??= new Uint8Array(input.count * gates);
      clipped?.set(row.clipped ?? [], pulse * gates);
      return row.channels;
    });
    emit({
      ...input,
      radar: radarFor(input.radar),
      clipped,
      channels: input.channels.map((_, channel) => joinIq(rows.map((row) => row[channel]))),
    });
  };
}
