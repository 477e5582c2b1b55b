import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';
import { DELEGATES, start, startRedis } from './fixtures.js';

test.each(DELEGATES)('examples/shared-gate/main.ts tells its story under %s', async (name) => {
  const url = name === 'Redis' ? [(await startRedis()).url] : [];
  const script = join(ROOT, 'examples/shared-gate/main.ts');
  const { nextLine, exited } = start(process.execPath, ['--import', 'tsx', script, ...url]);
  expect([await nextLine(), await nextLine(), await nextLine(), (await exited)[0]]).toEqual([
    '2 processes share the gate.',
    'Each added 100, and the total is 200.',
    'The child was killed inside the gate. We got in; wasAbandoned is true.',
    0,
  ]);
});
