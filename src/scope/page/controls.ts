import { counted, formatQuantity } from '../../core/quantity.js';
import type { Controls, Request, Status } from '../messages.js';
import { byId, show } from './dom.js';

type Threshold = Exclude<keyof Controls, 'detector' | 'clutter'>;

const thresholdsOf = (detector = ''): Threshold[] => {
  if (detector.startsWith('vaisala')) return ['c1Db', 'c2Db'];
  return detector === 'hattori'
    ? ['thr1Db', 'thr2Db', 'thr3Db', 'thr4Db']
    : detector === 'conventional'
      ? ['thr1Db', 'thr2Db']
      : [];
};

/** Leaves alone a field that the user is in. */
export function setUnlessEditing(id: string, value: string | number): void {
  if (document.activeElement !== byId(id)) byId<HTMLInputElement>(id).value = String(value);
}

const isPressed = (id: string): boolean => byId(id).getAttribute('aria-pressed') === 'true';

export function setPressed(id: 'pause' | 'record', pressed: boolean): void {
  byId(id).setAttribute('aria-pressed', String(pressed));
  byId(id).textContent = { pause: ['Pause', 'Resume'], record: ['Record', 'Stop recording'] }[id][Number(pressed)];
}

function showHealth(status: Status): void {
  const { connection, isLocked, gaps, lostPulses, clippedSamples } = status;
  show('source', status.source);
  show('connection', connection, connection !== 'live' && connection !== 'replaying');
  show('rate', formatQuantity(status.samplesPerSecond ?? 0, 'S/s', 3));
  show('clipped', counted(clippedSamples, 'sample'), clippedSamples > 0);
  show('lock', isLocked === null ? 'not needed' : isLocked ? 'locked' : 'searching', isLocked === false);
  show('loss', `${counted(gaps, 'gap')}, ${counted(lostPulses, 'pulse')}`, gaps > 0);
  show('recorded', status.recordedAs && !status.isRecording ? `Saved ${status.recordedAs}` : '');
  show('message', status.message);
}

/** Wires the header to the server, and returns the function that shows its status. */
export function createControls(send: (request: Request) => void): (status: Status) => void {
  const onChange = (input: HTMLInputElement, request: () => Request): void =>
    input.addEventListener('change', () => input.value !== '' && input.reportValidity() && send(request()));
  const gate = byId<HTMLInputElement>('gate');
  onChange(gate, () => ({ kind: 'choose', gate: gate.valueAsNumber }));
  for (const name of ['detector', 'clutter']) {
    const select = byId<HTMLInputElement>(name);
    onChange(select, () => ({ kind: 'control', controls: { [name]: select.value } }));
  }
  byId('record').addEventListener('click', () => send({ kind: 'record', isOn: !isPressed('record') }));
  byId('pause').addEventListener('click', () => {
    setPressed('pause', !isPressed('pause'));
    send({ kind: 'pause', isPaused: isPressed('pause') });
  });

  function thresholdField(name: Threshold): HTMLElement {
    const input = Object.assign(document.createElement('input'), {
      id: name,
      type: 'number',
      min: '0',
      max: '100',
      step: 'any',
    });
    onChange(input, () => ({ kind: 'control', controls: { [name]: input.valueAsNumber } }));
    const label = document.createElement('label');
    label.append(`${name.replace('Db', '')} `, input, ' dB');
    return label;
  }

  let shownDetector: string | undefined;
  return (status) => {
    const { controls, choices } = status;
    for (const name of ['detector', 'clutter'] as const) {
      if (byId(name).childElementCount === 0) byId(name).append(...choices[name].map((choice) => new Option(choice)));
      setUnlessEditing(name, controls[name] ?? '');
    }
    if (controls.detector !== shownDetector)
      byId('thresholds').replaceChildren(...thresholdsOf(controls.detector).map(thresholdField));
    shownDetector = controls.detector;
    for (const name of thresholdsOf(controls.detector)) setUnlessEditing(name, controls[name] ?? '');
    setPressed('record', status.isRecording);
    showHealth(status);
  };
}
