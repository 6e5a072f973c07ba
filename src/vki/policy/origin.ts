/** Where a rule stands. Denials cite it as `file:line`, so it has no column. */
import type { Document, DocumentPath } from '../../input/document.js';
import type { Origin } from '../../input/errors.js';

export function ruleOrigin(document: Document, path: DocumentPath = []): Origin {
  const { file, line } = document.originOf(path);
  return line === undefined ? { file } : { file, line };
}
