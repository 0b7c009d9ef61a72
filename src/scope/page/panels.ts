import { PALETTES } from '../../plots/colours.js';
import type { Frame } from '../messages.js';
import { byId, show } from './dom.js';
import { type Colouring, dopplerPicture, dwellPicture, History } from './pictures.js';
import { Plan } from './plan.js';
import { COLOURS, dots, line, Plot, SteadySpan } from './plot.js';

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
    const { ranges, powerDb, velocityMps, nyquistMps, chosen, hits } = frame;
    const quality = frame.quality.after;
    shown = frame;
    const halfGate = (ranges[ranges.length - 1] - ranges[0]) / (2 * ranges.length - 2) || 0.5;
    const xSpan: [number, number] = [ranges[0] - halfGate, ranges[ranges.length - 1] + halfGate];
    const alongRange = { x: ranges, xSpan, xTitle: frame.rangeTitle, marker: chosen.range };
    const powers = powerSpan.around(powerDb.before, powerDb.after);
    history.add(frame);
    power.show({
      ...alongRange,
      yTitle: 'Power (dB)',
      ySpan: powers,
      series: [powerDb.before, powerDb.after],
      quality,
    });
    velocity.show({
      ...alongRange,
      yTitle: 'Velocity (m/s, + away)',
      ySpan: [-nyquistMps, nyquistMps],
      series: [velocityMps.before, velocityMps.after],
      quality,
    });
    dwell.show({ ...alongRange, yTitle: 'Hit', ySpan: [-0.5, hits - 0.5], picture: { image: dwellPicture(frame) } });
    const { nyquistMps: foldMps, rows } = frame.rangeDoppler;
    const halfRow = foldMps / rows;
    for (const stage of ['before', 'after'] as const) {
      maps[stage].show({
        ...alongRange,
        marker: undefined, // It would hide the target that it marks.
        yTitle: 'Velocity (m/s, + away)',
        ySpan: [-foldMps - halfRow, foldMps - halfRow],
        picture: { image: dopplerPicture(frame, stage) },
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
    for (const stage of plan.isScanning ? (['before', 'after'] as const) : []) {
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
      yTitle: 'Time before now (s)',
      ySpan: [-history.seconds, 0],
      picture: history.picture(colouring),
    });

    const values = [chosen.i.before, chosen.q.before, chosen.i.after, chosen.q.after];
    const peak = 2 ** Math.ceil(Math.log2(Math.max(...values.flat().map((value) => Math.abs(value ?? 0))) || 1));
    series.show({
      xTitle: 'Hit',
      yTitle: 'I and Q (full scale 1)',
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
