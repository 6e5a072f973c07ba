/** Puts the text of examples/security in place of the module that reads it. */
import type { Plugin } from 'esbuild';
import { ATTACK_FILES } from '../../src/runtime/audit/attack-files.js';

export const embeddedAttacks: Plugin = {
  name: 'embedded-attacks',
  setup(build) {
    build.onLoad({ filter: /[\\/]audit[\\/]attack-files\.ts$/ }, () => ({
      contents: `export const ATTACK_FILES = ${JSON.stringify(ATTACK_FILES)};`,
    }));
  },
};
