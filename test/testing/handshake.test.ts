import { checkHandshake } from 'procsync/testing';
import { expect, test } from 'vitest';
import { errorOf } from './error-of.js';
import { handshakeWith, type Flaw } from './handshakes.js';

const SET_UP = ['core0 attaches to core1', 'core1 attaches to core0', 'core0 attaches to core1'];
const JOINED = [...SET_UP, 'core1 attaches to core0'];

test('a correct handshake passes, on paths through every state of the chart', async () => {
  const { coverage } = await checkHandshake(handshakeWith());
  expect(coverage.map(({ machine, states }) => [machine, states.missed])).toEqual([
    ['handshake', []],
  ]);
});

test(
  "among three processors, the paths also meet the rules about region 0's owner",
  { tags: 'slow' },
  async () => {
    const { coverage } = await checkHandshake(handshakeWith(), { processors: 3, walks: 5 });
    expect(coverage[0].transitions.reached).toEqual(
      expect.arrayContaining(['detached: attach [lacksOwner]', 'attached: detach [strandsOthers]']),
    );
  },
);

test.each<[Flaw, number, string[], string[]]>([
  ['doesNotWait', 2, SET_UP, ['core0 gets S_SUCCESS']],
  ['forgetsToWake', 2, JOINED, ['core1 gets S_SUCCESS']],
  ['detachesInAnyOrder', 2, [...JOINED, 'core0 detaches from core1'], ['core0 gets S_SUCCESS']],
  [
    'doesNotCount',
    2,
    [...JOINED, 'core0 attaches to core1', 'core0 detaches from core1'],
    ['core0 gets E_NOTREADY'],
  ],
  ['ignoresTheOwner', 3, ['core1 attaches to core2'], ['core1 gets E_NOTREADY']],
])(
  'a handshake that %s fails among %i processors',
  { tags: 'slow' },
  async (flaw, processors, path, actual) => {
    const { failure } = await errorOf(
      checkHandshake(handshakeWith(flaw), { processors, timeout: 5 }),
    );
    expect(failure).toMatchObject({ path, actual });
  },
);

test('more processors than it can search are refused', async () => {
  await expect(checkHandshake(handshakeWith(), { processors: 8 })).rejects.toThrow('from 2 to 3');
});
