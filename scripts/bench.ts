/** `npm run bench [NAME...]`: runs each script in bench/. Exits 1 if a ratio misses its target. */
import { cpus } from 'node:os';
import { runScripts } from './run-scripts.js';

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}\n`);
process.exitCode = runScripts('bench', process.argv.slice(2));
