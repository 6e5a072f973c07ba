/** This subsystem's hookable functions. */
export type MmText = object;

export const mmText: MmText = {};
