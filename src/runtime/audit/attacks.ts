/** The known attack paths. Each is a file of examples/security, and each scenario in it a route. */
import { parseDocuments } from '../../input/document.js';
import { readScenario, type LoadedScenario } from '../scenario/read.js';
import { ATTACK_FILES } from './attack-files.js';

export interface AttackPath {
  readonly id: string;
  /** The first is the plainest. Any one of them is enough for an intruder. */
  readonly routes: readonly LoadedScenario[];
}

let loaded: Promise<AttackPath[]> | undefined;

export function attackPaths(): Promise<AttackPath[]> {
  return (loaded ??= Promise.all(
    Object.entries(ATTACK_FILES).map(async ([id, text]) => {
      const documents = parseDocuments(text, `examples/security/${id}.yaml`);
      return { id, routes: await Promise.all(documents.map(readScenario)) };
    }),
  ));
}
