import { simulate } from 'procsync';
import { describe, expect, test } from 'vitest';
import { BUGGY, CORRECT } from '../../bench/sctbench/suite.js';
import { bootOrder } from '../../examples/check/boot-order.js';
import { bufferStandoff } from '../../examples/check/buffer-standoff.js';
import { abandonedGate } from '../../examples/check/abandoned-gate.js';
import { lockOrder } from '../../examples/check/lock-order.js';
import { lostUpdate } from '../../examples/check/lost-update.js';
import { peterson } from '../../examples/check/peterson.js';
import { boot } from './handshake.js';
import { kindsOf, searched } from './support.js';

describe("Peterson's lock", () => {
  test('passes', { tags: 'slow' }, async () => {
    expect(await searched(peterson('none'))).toMatchObject({ verdict: 'passed', findings: [] });
  });

  test.each(['no flag', 'own turn', 'turn first'])('is caught with the slip "%s"', async (slip) => {
    expect(kindsOf(await searched(peterson(slip)))).toEqual(['broken-invariant']);
  });
});

test.each(['ALL', 'PAIR'])(
  'the %s handshake passes for three cores',
  { tags: 'slow' },
  async (procSync) => {
    expect(await searched(boot(procSync, 3), { time: 'exact' })).toMatchObject({
      verdict: 'passed',
      findings: [],
    });
  },
);

describe.each([
  ['a boot that hangs in one order', bootOrder(false), bootOrder(true), 'left-blocked'],
  ['lock order across two cores', lockOrder('bus'), lockOrder('dma'), 'deadlock'],
  ['an update lost to an interrupt', lostUpdate('gateNull'), lostUpdate('gateHwi'), 'exception'],
  [
    "two cores that wait for each other's buffers",
    bufferStandoff(false),
    bufferStandoff(true),
    'deadlock',
  ],
  [
    'a core that dies holding a gate',
    abandonedGate(false),
    abandonedGate(true),
    'gate-mp-abandoned',
  ],
])('%s', (_, broken, cured, kind) => {
  test(`fails with ${kind}, though some run is clean`, { tags: 'slow' }, async () => {
    expect(kindsOf(await searched(broken))[0]).toBe(kind);
    const isClean = (seed) =>
      simulate(broken, { seed }).findings.every(({ severity }) => severity !== 'error');
    expect(Array.from({ length: 30 }, (_, seed) => seed).some(isClean)).toBe(true);
  });

  test('passes with its cure', { tags: 'slow' }, async () => {
    expect((await searched(cured, { time: 'exact' })).verdict).toBe('passed');
  });
});

test.each(['account', 'bluetooth_driver', 'reorder_20', 'twostage', 'wronglock'])(
  'the bug of SCTBench %s is found',
  async (name) => {
    const { verdict, schedules } = await searched(BUGGY[name]);
    expect(verdict).toBe('failed');
    expect(schedules).toBeLessThan(200);
  },
);

test('its correct twin account_ok is proved', async () => {
  expect((await searched(CORRECT.account_ok)).verdict).toBe('passed');
});

test('a failure among twenty threads shrinks to the two that matter', async () => {
  const { schedule } = await searched(BUGGY.reorder_20);
  expect(new Set(schedule.map(({ thread }) => thread)).size).toBe(2);
  expect(schedule.filter(({ reason }) => reason).length).toBeLessThanOrEqual(2);
});
