import { lineChart, type Series } from '../plots/line-chart.js';
import { type Conditions, histogramVelocities, ORACLE, type Score } from './experiment.js';

export interface Results {
  readonly conditions: Conditions;
  readonly scores: readonly Score[];
  /** Each detector at `histogramSirDb`. */
  readonly histograms: readonly Score[];
  /** No interference and no detector. */
  readonly undisturbed: Score;
}

const SIR_TITLE = 'Signal-to-interference ratio (dB)';

function curve({ scores }: Results, detector: string, name: string, value: (score: Score) => number): Series {
  const own = scores.filter((score) => score.detector === detector).sort((a, b) => a.sirDb - b.sirDb);
  return { name, x: own.map(({ sirDb }) => sirDb), y: own.map(value) };
}

const errorCurve = (results: Results, detector: string): Series =>
  curve(results, detector, detector === 'none' ? 'no detector' : detector, (score) => score.rmsErrorMps);

function sharesFigure(results: Results, detector: string): string {
  const series = [
    curve(results, detector, 'correct', (score) => 100 * score.correct),
    curve(results, detector, 'falsely flagged', (score) => 100 * score.falselyFlagged),
    curve(results, detector, 'missed', (score) => 100 * score.missed),
  ];
  return lineChart({
    title: `How ${detector} judges the hits`,
    xTitle: SIR_TITLE,
    yTitle: 'Share of all hits (%)',
    series,
    includesZero: true,
  });
}

function errorFigure(title: string, series: Series[]): string {
  return lineChart({ title, xTitle: SIR_TITLE, yTitle: 'RMS velocity error (m/s)', series, includesZero: true });
}

function histogramFigure({ conditions, histograms, undisturbed }: Results, detector: string): string {
  const x = histogramVelocities(conditions);
  const series = [undisturbed, ...histograms.filter((score) => score.detector === detector)].map((score) => ({
    name: score === undisturbed ? 'no interference' : detector,
    x,
    y: score.histogram.map((share) => 100 * share),
  }));
  const title = `Velocities from ${detector} at SIR ${conditions.histogramSirDb} dB`;
  return lineChart({ title, xTitle: 'Velocity (m/s)', yTitle: 'Share of trials (%)', series, includesZero: true });
}

/** As SVG by file name: all the detectors together, and the paper's figures 2 to 7 for whichever of its methods were run. */
export function experimentFigures(results: Results): Map<string, string> {
  const scores = results.scores.filter(({ sirDb }) => Math.abs(sirDb + 10) <= 40);
  const closeUp = scores.length > 0 ? { ...results, scores } : results;
  const curves = [...results.conditions.detectors, ORACLE].map((name): Series => {
    // Vaisala's curves lie almost on others, which show through the dashes.
    return { ...errorCurve(closeUp, name), style: name === ORACLE || name.startsWith('vaisala') ? 'dashed' : 'line' };
  });
  const figures = new Map([['detectors', errorFigure('Velocity error of each detector', curves)]]);
  for (const detector of ['conventional', 'hattori'] as const) {
    if (!results.conditions.detectors.includes(detector)) continue;
    figures.set(`shares-${detector}`, sharesFigure(results, detector));
    figures.set(
      `error-${detector}`,
      errorFigure(`Velocity error with ${detector}`, [errorCurve(results, 'none'), errorCurve(results, detector)]),
    );
    figures.set(`histogram-${detector}`, histogramFigure(results, detector));
  }
  return figures;
}

export function scoresCsv({ scores }: Results): string {
  const rows = scores.map((score) => {
    const shares = [score.correct, score.falselyFlagged, score.missed].map((share) => (100 * share).toFixed(3));
    return [score.detector, score.sirDb, ...shares, score.rmsErrorMps.toFixed(4)].join();
  });
  return `detector,sir_db,correct_percent,false_percent,missed_percent,rms_error_mps\n${rows.join('\n')}\n`;
}

export function histogramsCsv({ conditions, histograms, undisturbed }: Results): string {
  const columns = [undisturbed, ...histograms];
  const rows = histogramVelocities(conditions).map((velocity, bin) =>
    [velocity.toFixed(4), ...columns.map(({ histogram }) => (100 * histogram[bin]).toFixed(3))].join(),
  );
  return `velocity_mps,undisturbed_percent,${histograms.map(({ detector }) => `${detector}_percent`).join()}\n${rows.join('\n')}\n`;
}
