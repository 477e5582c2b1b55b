import { expect, test } from 'vitest';
import { build, pathOf } from './ipc/support.js';

const memory = ['MSMC=0x0c000000:0x400000', 'DDR3=0x80000000:0x20000000'];

test("each of IPC's modules works between two cores", async () => {
  const { printed, findings } = (await build('modules.c', { memory })).run();
  const region = 'region 90000000 4000 128 DDR 40000100';
  expect(printed.CORE0).toEqual([
    'core 0 CORE1 1 0',
    'hook 7 1',
    'attached 1 101 2',
    region,
    'again 1',
    'reserved 1',
    'empty 1',
    'poll 1 1',
    'reply 1',
    'blocks 2 0',
    'send 1 0',
  ]);
  expect(printed.CORE1).toEqual([
    'core 1 CORE0 1 0',
    'hook 7 0',
    'attached 1 100 2',
    region,
    'names fedcba98 hello 6 -5',
    'gate 2 1',
    'missing 1',
    'mem 1 1024 768',
    'multi 2 3 1',
    'item 1 0',
    'item 2 1',
    'closed 1 1',
    'got 2 3 64 0 3 1 letter 50',
    'event 0 1 9 42 f0000001',
  ]);
  expect(findings.map(({ kind }) => kind)).toEqual(['open-failed', 'allocation-failed']);
});

test("one core has messages on the script's heap, static ones, a synchronizer and listeners", async () => {
  const program = await build('local.c');
  expect(program.run({ until: '3ms' }).printed.cpu).toEqual([
    'swi 5 0 1',
    'too large 1',
    'listener 1 10',
    'listener 2 10',
    'listener 2 20',
    'unknown 1',
    'swi 6 1 65535',
    'swi 6 1 65535',
  ]);
  expect(await program.check()).toMatchObject({ verdict: 'passed', forAllTime: true });
});

test("a script's GateDualCore guards a count", async () => {
  const { printed } = (await build('dual.c', { memory })).run();
  expect(printed).toEqual({ CORE0: ['2'], CORE1: ['2'] });
});

test('a processor with no program attaches, so that the other gets past Ipc_start', async () => {
  const core = [`CORE0=${pathOf('modules.cfg')}`];
  const { assumptions, run } = await build('modules.c', { memory, core });
  expect(assumptions.join()).toContain('No program was given for CORE1, so it starts IPC');
  expect(run({ until: '5ms' }).printed).toEqual({ CORE0: ['core 0 CORE1 1 -1', 'hook 7 1'] });
});

test("a script that asks for the device's processors needs the device", async () => {
  await expect(build('local.c', { files: [pathOf('device.cfg')] })).rejects.toThrow(
    'The list of processors in device.cfg is not known. Settle it with --device',
  );
});

test('an abort names the call that failed just before it', async () => {
  const [finding] = (await build('memory.c', { memory, define: ['REFUSED'] })).run().findings;
  expect(finding).toMatchObject({
    kind: 'abort',
    message: expect.stringContaining('gave E_EVTNOTREGISTERED'),
  });
});

test.each([
  ['COUNT=0', 'assertion'],
  ['BULK', 'assertion'],
  ['EARLY_FREE', 'use-after-free'],
  ['LATE_READ', 'use-after-put'],
  ['LATE_FREE', 'use-after-put'],
])('in shared memory, check finds %s', async (macro, kind) => {
  const { verdict, findings } = await (
    await build('memory.c', { memory, define: [macro] })
  ).check();
  expect([verdict, findings[0]!.kind]).toEqual(['failed', kind]);
  expect(findings[0]!.sites[0]!.file).toMatch(/memory\.c$/);
});

test.each(['COUNT=1', 'PING_PONG'])('in shared memory, %s passes for all time', async (macro) => {
  const result = await (await build('memory.c', { memory, define: [macro] })).check();
  expect(result).toMatchObject({ verdict: 'passed', forAllTime: true });
});

test("the report says that a variable which a pragma places is still each core's own", async () => {
  const { assumptions } = await build('memory.c', { memory, define: ['COUNT=1'] });
  expect(assumptions.join()).toContain('Each core has its own placed,');
});
