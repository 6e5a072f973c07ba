/** The hardware of the emulated host. */
export interface Machine {
  readonly cpus: number;
  readonly memoryBytes: number;
  readonly swapBytes: number;
  /** Seeds everything random, so that the same input gives the same output. */
  readonly seed: number;
}

export const DEFAULT_MACHINE: Machine = {
  cpus: 4,
  memoryBytes: 8 * 2 ** 30,
  swapBytes: 0,
  seed: 1,
};
