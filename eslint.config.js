import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  { files: ['test/**', 'bench/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  mayNotImport('c', ['rules', 'check', 'github', 'bot', 'cli']),
  mayNotImport('rules', ['check', 'github', 'bot', 'cli']),
  mayNotImport('check', ['github', 'bot', 'cli']),
  mayNotImport('github', ['bot', 'cli']),
  mayNotImport('bot', ['cli']),
);

/** Imports point one way; see docs/architecture.md. */
function mayNotImport(folder, others) {
  const patterns = [{ regex: `^(\\.\\./)+(${others.join('|')})/` }];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}
