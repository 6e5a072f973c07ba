/** A co-run matrix, and the intensity and sensitivity that follow from it. */

/** One quantity, such as run time, measured for each program alone and beside every other. */
export interface CorunMatrix {
  readonly programs: readonly string[];
  readonly alone: readonly number[];
  /** `beside[i][j]` is program j's reading while program i runs on the cache's other core. */
  readonly beside: readonly (readonly number[])[];
}

export interface ProgramClass {
  readonly name: string;
  /** How much it slows others: the norm of its row of the degradation matrix. */
  readonly intensity: number;
  /** How much others slow it: the norm of its column. */
  readonly sensitivity: number;
  /** `memory` when its intensity is above the programs' mean. */
  readonly class: 'memory' | 'cpu';
}

export function classifyPrograms(matrix: CorunMatrix): ProgramClass[] {
  const degradation = matrix.beside.map((row) =>
    row.map((reading, j) => reading / (matrix.alone[j] ?? NaN) - 1),
  );
  const intensities = degradation.map((row) => Math.hypot(...row));
  const threshold = mean(intensities);
  return matrix.programs.map((name, j) => {
    const intensity = intensities[j] ?? NaN;
    const sensitivity = Math.hypot(...degradation.map((row) => row[j] ?? NaN));
    return { name, intensity, sensitivity, class: intensity > threshold ? 'memory' : 'cpu' };
  });
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
