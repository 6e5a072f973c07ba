/** `npm run docs [NAME...]`: rewrites the generated pages, by running each script in scripts/docs/. */
import { runScripts } from './run-scripts.js';

process.exitCode = runScripts('scripts/docs', process.argv.slice(2));
