import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { procsync } from './host/vitest-plugin.js';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Tests in these folders need a program besides Node, and have an npm script each. */
const NEEDS_PROGRAM = ['browser', 'tshark', 'processes', 'package', 'release', 'firmware'];

export default defineConfig({
  plugins: [procsync({ include: /\/test\/states\/(?!harness|brute|examples)/ })],
  resolve: {
    alias: [
      { find: /^procsync$/, replacement: source('index.node.ts') },
      { find: /^procsync\/machines$/, replacement: source('machines/index.ts') },
      { find: /^procsync\/(\w+)$/, replacement: source('entries/$1.ts') },
    ],
  },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'node',
          include: ['test/**/*.test.{ts,tsx}'],
          exclude: ['**/node_modules/**', ...NEEDS_PROGRAM.map((name) => `test/${name}/**`)],
        },
      },
      {
        extends: true,
        test: {
          name: 'search',
          include: ['test/states/brute-force.test.ts'],
          env: { SYSTEMS: '500' },
        },
      },
      ...NEEDS_PROGRAM.map((name) => ({
        extends: true as const,
        test: { name, include: [`test/${name}/**/*.test.{ts,tsx}`], fileParallelism: false },
      })),
    ],
  },
});
