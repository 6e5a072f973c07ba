/** Says whether a recording can be trusted to show the workload at its work. */
import type { Warning } from '../../input/errors.js';
import { statusOfSignal } from '../runc/processes.js';
import type { Recording } from './record.js';

export interface Outcome {
  readonly summary: string;
  readonly warnings: readonly Warning[];
  /** What `vkimg trace` exits with. */
  readonly status: number;
}

export function judgeRecording(recording: Recording, hadProbe: boolean): Outcome {
  const { output, calls, status, probeStatus, signal, user } = recording;
  const advice = user === undefined ? '' : `; minimize it with --user ${user}`;
  const summary =
    output === null
      ? 'interrupted: nothing was written'
      : `recorded ${calls} calls in ${output}${advice}`;
  if (signal) return { summary, warnings: [], status: statusOfSignal(signal) };
  const faults = [
    status && `the workload exited with status ${status}`,
    probeStatus && `the probe exited with status ${probeStatus}`,
    hadProbe && probeStatus === undefined && 'the recording was over before the probe',
  ].filter(Boolean);
  const warnings = faults.map((fault) => ({
    message: `${fault}, so the trace may lack calls that the workload needs`,
  }));
  return { summary, warnings, status: faults.length > 0 ? 1 : 0 };
}
