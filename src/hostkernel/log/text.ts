/** This subsystem's hookable functions. */
export type LogText = object;

export const logText: LogText = {};
