import { InputError } from '../../core/errors.js';
import type { A121Config } from './config.js';

export interface SweepPlan {
  readonly sweeps: number;
  readonly points: number;
  readonly sweepRateHz: number;
}

/** Servers up to 1.9.0 refuse the field. */
function knowsImbalanceCompensation(rssVersion: string): boolean {
  const [major, minor, patch] = (/v?(\d+)\.(\d+)\.(\d+)/.exec(rssVersion) ?? []).slice(1).map(Number);
  return major > 1 || (major === 1 && (minor > 9 || (minor === 9 && patch > 0)));
}

export function checkPlan(config: A121Config, { sweeps, points }: SweepPlan): void {
  const capacity = config.doubleBuffering ? 2047 : 4095;
  if (sweeps * points > capacity) {
    throw new InputError(
      `The A121 holds ${capacity} samples a frame, not ${sweeps} sweeps of ${points} gates. Lower --hits or --gates.`,
    );
  }
  if (config.continuousSweeps && config.frameRateHz > 0)
    throw new InputError('The A121 cannot have both continuousSweeps and a frameRateHz.');
}

export function setupCommand(config: A121Config, plan: SweepPlan, rssVersion: string): object {
  const subsweep = {
    start_point: config.startPoint,
    num_points: plan.points,
    step_length: config.stepLength,
    profile: config.pulseProfile,
    hwaas: config.hwaas,
    receiver_gain: config.receiverGain,
    prf: config.prf,
    enable_tx: true,
    enable_loopback: false,
    phase_enhancement: false,
    ...(knowsImbalanceCompensation(rssVersion) && { iq_imbalance_compensation: false }),
  };
  const sensor = {
    sweeps_per_frame: plan.sweeps,
    sweep_rate: plan.sweepRateHz,
    frame_rate: config.frameRateHz,
    continuous_sweep_mode: config.continuousSweeps,
    double_buffering: config.doubleBuffering,
    inter_frame_idle_state: config.idleState,
    inter_sweep_idle_state: config.idleState,
    subsweeps: [subsweep],
  };
  return { cmd: 'setup', groups: [[{ sensor_id: config.sensorId, config: sensor }]] };
}
