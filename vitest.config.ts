import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { procsync } from './host/vitest-plugin.js';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Tests in these folders need a program besides Node, and have an npm script each. */
const NEEDS_PROGRAM = ['browser', 'tshark', 'processes', 'package', 'release', 'firmware'];

/** These change their modules for good. All other files share a worker, and the modules that it has loaded. */
const ISOLATED = ['test/streams/{determinism,specialise}.test.ts'];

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
    // A timeout is there to end a hang. It must not judge a busy machine.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    env: { PROCSYNC_CACHE: source('node_modules/.cache/procsync') },
    expect: { poll: { timeout: 120_000 } },
    // A search makes much short-lived garbage.
    execArgv: ['--max-semi-space-size=64'],
    tags: [
      {
        name: 'slow',
        description: 'It takes over half a second, so `test:slow` runs it, and `test` does not.',
        timeout: 3_600_000,
      },
    ],
    projects: [
      {
        extends: true,
        test: {
          name: 'node',
          include: ['test/**/*.test.{ts,tsx}'],
          exclude: [
            '**/node_modules/**',
            ...ISOLATED,
            ...NEEDS_PROGRAM.map((name) => `test/${name}/**`),
          ],
          isolate: false,
        },
      },
      { extends: true, test: { name: 'isolated', include: ISOLATED } },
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
