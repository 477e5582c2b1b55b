import { expect, test } from 'vitest';
import { node, ROOT } from '../support/command.js';

test("the upload queue's own searches pass", { tags: 'slow' }, () => {
  const args = ['--import', 'tsx', '--test-reporter=tap', 'examples/uploads/queue.test.ts'];
  const { status, stdout } = node(args, ROOT);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^# pass 3/m)]);
});
