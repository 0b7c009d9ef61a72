import { PALETTES } from '../../plots/colours.js';
import type { Frame, Status } from '../messages.js';
import { byId, show } from './dom.js';
import { type Colouring, dopplerPicture, dwellPicture, History } from './pictures.js';
import { Plan } from './plan.js';
import { COLOURS, dots, line, Plot, SteadySpan } from './plot.js';

const STAGES = ['before', 'after'] as const;

/** Returns the function that draws the spectrum of the raw stream. */
export function createRawPanel(): (status: Status) => void {
  const [plot, span] = [new Plot('raw', [line(COLOURS.after)]), new SteadySpan()];
  return ({ rawSpectrum }) => {
    if (!rawSpectrum) return;
    const { title, offsets, powerDb, peakDb } = rawSpectrum;
    plot.show({ xTitle: title, yTitle: 'Power (dB)', x: offsets, ySpan: span.around(powerDb), series: [powerDb] });
    show('raw-peak', peakDb === null ? 'silent' : `peak sample ${peakDb.toFixed(1)} dB`);
  };
}

/** Sets up the plots, and returns the function that draws a frame on them. */
export function createPanels(choose: (gate: number) => void): (frame: Frame) => void {
  let shown: Frame | undefined;
  const chooseNear = (place: number): void => {
    const distances = shown?.ranges.map((range) => Math.abs(range - place)) ?? [];
    if (shown) choose(shown.gates[distances.indexOf(Math.min(...distances))]);
  };
  const { before, after, quadrature } = COLOURS;
  const power = new Plot('power', [line(before), line(after)], chooseNear);
  const velocity = new Plot('velocity', [dots(before), dots(after)], chooseNear);
  const dwell = new Plot('dwell', [], chooseNear);
  const rangeTime = new Plot('history', [], chooseNear);
  const series = new Plot('series', [line(before), line(before), line(after), line(quadrature)]);
  const spectrum = new Plot('spectrum', [line(before), line(after)]);
  const [powerSpan, spectrumSpan, history] = [new SteadySpan(), new SteadySpan(), new History()];
  const plan = new Plan();
  const plans = { before: new Plot('plan-before', []), after: new Plot('plan-after', []) };
  const maps = { before: new Plot('doppler-before', [], chooseNear), after: new Plot('doppler-after', [], chooseNear) };
  const historyField = byId<HTMLSelectElement>('history-field');

  function draw(frame: Frame): void {
    const { ranges, powerDb, nyquistMps, chosen, hits } = frame;
    const quality = frame.quality.after;
    shown = frame;
    const halfGate = (ranges[ranges.length - 1] - ranges[0]) / (2 * ranges.length - 2) || 0.5;
    const xSpan: [number, number] = [ranges[0] - halfGate, ranges[ranges.length - 1] + halfGate];
    const alongRange = { x: ranges, xSpan, xTitle: frame.rangeTitle, marker: chosen.range };
    const powers = powerSpan.around(powerDb.before, powerDb.after);
    history.add(frame);
    // One gate has no range to draw along, so time takes its place.
    const isOneGate = ranges.length === 1;
    document.body.classList.toggle('one-gate', isOneGate);
    const { frames, seconds } = history;
    const alongTime = {
      x: frames.map(({ timeSeconds }) => timeSeconds - frame.timeSeconds),
      xSpan: [-seconds, 0] as [number, number],
      xTitle: 'Time before now (s)',
    };
    function traceOf(field: 'powerDb' | 'velocityMps') {
      if (!isOneGate) return { ...alongRange, series: [frame[field].before, frame[field].after], quality };
      return {
        ...alongTime,
        series: STAGES.map((stage) => frames.map((past) => past[field][stage][0])),
        quality: frames.map((past) => past.quality.after[0]),
      };
    }
    const powerTrace = traceOf('powerDb');
    power.show({
      ...powerTrace,
      yTitle: 'Power (dB)',
      ySpan: isOneGate ? powerSpan.around(...powerTrace.series) : powers,
    });
    velocity.show({ ...traceOf('velocityMps'), yTitle: 'm/s, + away', ySpan: [-nyquistMps, nyquistMps] });
    dwell.show({ ...alongRange, yTitle: 'Hit', ySpan: [-0.5, hits - 0.5], picture: { image: dwellPicture(frame) } });
    const { nyquistMps: foldMps, rows } = frame.rangeDoppler;
    const halfRow = foldMps / rows;
    for (const stage of STAGES) {
      maps[stage].show({
        ...(isOneGate ? alongTime : alongRange),
        marker: undefined, // It would hide the target that it marks.
        yTitle: 'm/s, + away',
        ySpan: [-foldMps - halfRow, foldMps - halfRow],
        picture: { image: isOneGate ? history.spectrogram(stage) : dopplerPicture(frame, stage) },
      });
    }
    const colourings: Record<string, Colouring> = {
      velocityMps: { field: 'velocityMps', palette: PALETTES.velocity, span: [-nyquistMps, nyquistMps] },
      powerDb: { field: 'powerDb', palette: PALETTES.power, span: powers },
      quality: { field: 'quality' },
    };
    const colouring = colourings[historyField.value];
    plan.add(frame);
    document.body.classList.toggle('scanning', plan.isScanning);
    const reach = xSpan[1];
    for (const stage of plan.isScanning ? STAGES : []) {
      const titles = {
        xTitle: frame.rangeTitle.replace('Range', 'East'),
        yTitle: frame.rangeTitle.replace('Range', 'North'),
      };
      plans[stage].show({
        ...titles,
        x: [-reach, reach],
        ySpan: [-reach, reach],
        isSquare: true,
        picture: plan.picture(colouring, stage, reach),
      });
    }
    rangeTime.show({
      ...alongRange,
      yTitle: 'Time (s)',
      ySpan: [-history.seconds, 0],
      picture: history.picture(colouring),
    });

    const values = [chosen.i.before, chosen.q.before, chosen.i.after, chosen.q.after];
    const peak = 2 ** Math.ceil(Math.log2(Math.max(...values.flat().map((value) => Math.abs(value ?? 0))) || 1));
    series.show({
      xTitle: 'Hit',
      yTitle: 'I and Q',
      x: chosen.i.after.map((_, hit) => hit),
      ySpan: [-peak, peak],
      series: values,
    });
    const spectra = [chosen.spectrumDb.before, chosen.spectrumDb.after];
    spectrum.show({
      xTitle: 'Velocity (m/s, + away)',
      yTitle: 'Power (dB)',
      x: chosen.velocitiesMps,
      ySpan: spectrumSpan.around(...spectra),
      series: spectra,
    });
    show('series-title', `Gate ${chosen.gate}`);
  }

  historyField.addEventListener('change', () => shown && draw(shown));
  return draw;
}
