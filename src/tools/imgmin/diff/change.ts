/** One way in which two policies differ. */
import { formatOrigin, type Origin } from '../../../input/errors.js';

export interface PolicyChange {
  readonly layer: 'syscall' | 'capability' | 'file' | 'network' | 'mount' | 'setting';
  /** `changed` is neither: another errno, logging, or a setting. */
  readonly direction: 'wider' | 'narrower' | 'changed';
  /** A syscall, a capability or a setting; for the other layers, a request that shows the change. */
  readonly subject: string;
  /** The arguments or the access to which the change is confined. Any one of them is enough. */
  readonly when?: readonly string[];
  readonly before: Outcome;
  readonly after: Outcome;
}

export interface Outcome {
  readonly verdict: string;
  /** The `file:line` that decides it. */
  readonly rule?: string;
}

export function outcome(verdict: string, origin: Origin | undefined): Outcome {
  return { verdict, ...(origin && { rule: formatOrigin(origin) }) };
}

/** The change, if any, between two answers that are each a refusal or none. */
export function refusalChange(
  layer: PolicyChange['layer'],
  subject: string,
  before: Origin | undefined,
  after: Origin | undefined,
): PolicyChange[] {
  if (!before === !after) return [];
  const side = (refusal: Origin | undefined): Outcome =>
    outcome(refusal ? 'deny' : 'allow', refusal);
  return [
    {
      layer,
      direction: before ? 'wider' : 'narrower',
      subject,
      before: side(before),
      after: side(after),
    },
  ];
}
