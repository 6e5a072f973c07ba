/** The runc engine's entry, which is loaded only when a real program is to run. */
export { blueprintOfBundle } from './from-bundle.js';
export { blueprintOfSpec } from './from-spec.js';
export { runReal } from './run.js';
export { probeHost } from './support.js';
