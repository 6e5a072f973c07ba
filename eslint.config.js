import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The layers of src/, top first. A layer may import only from those after it. */
const LAYERS = [
  'commands',
  'cli',
  'runtime',
  'tools/imgmin',
  'tools/scale',
  'vkm',
  'vki',
  'hostkernel',
  'trace',
  'abi',
  'output',
  'input',
];

const importDirection = LAYERS.slice(1).map((layer, index) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: LAYERS.slice(0, index + 1).map((above) => ({
          regex: `^(\\.\\./)+(tools/)?${above.replace('tools/', '')}/`,
          message: `src/${layer} may not import from src/${above}, which is above it.`,
        })),
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'coverage', '.cache', 'test/fixtures'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
    rules: {
      curly: ['error', 'multi-line'],
      eqeqeq: 'error',
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['{src,bench,scripts,conformance}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  importDirection,
);
