/** This subsystem's hookable functions. */
export type SchedText = object;

export const schedText: SchedText = {};
