import { expect, test } from 'vitest';
import { tryBoots } from '../../config/boot.js';
import { search } from '../../host/check.js';
import { cfg, ipcCore, PAIR, pair, place, read, region, THREE } from './project.js';

const sync = (mode) => `Ipc.procSync = Ipc.ProcSync_${mode};`;

async function boot(files, budget = '10min') {
  const { configuration } = await read(files);
  const result = await tryBoots(configuration, (system) =>
    search(system, { time: 'exact', budget }),
  );
  const added = result.findings.filter((each) => each.message.startsWith('In the trial boot'));
  return { ...(result.boots[0] as any), added, assumed: result.assumptions.join('\n') };
}

test.each([
  ['ALL', pair([]), /calls Ipc_start on every core/],
  ['PAIR', pair([sync('PAIR')]), /attaches to region 0's owner and then/],
  ['ALL against PAIR', pair([], [sync('PAIR')]), /attaches to region 0's owner and then/],
  ['NONE', pair([sync('NONE')]), /lower id of each pair attaches first/],
  [
    'NONE with the higher id as owner',
    pair([sync('NONE'), region(0, 'ownerProcId: 1')]),
    /owner has started/,
  ],
  ['one image on both cores', ipcCore(null, PAIR), /runs on CORE0 and CORE1/],
  [
    'one script whose partner was not read',
    ipcCore('CORE0', PAIR, 'Ipc.setEntryMeta({ remoteProcId: 1, setupMessageQ: false });'),
    /CORE1 is taken to run with settings that match/,
  ],
])(
  '%s comes up in every order, and says what it assumed',
  { tags: 'slow' },
  async (_, files, words) => {
    const { verdict, schedules, added, assumed } = await boot(files);
    expect(added).toEqual([]);
    expect(verdict).toBe('passed');
    expect(schedules).toBeGreaterThan(1);
    expect(assumed).toMatch(words);
  },
);

test.each([
  [
    'a listed core that never runs',
    { 'a.cfg': ipcCore('CORE0', THREE), 'b.cfg': ipcCore('CORE1', THREE) },
  ],
  ['NONE against ALL', pair([], [sync('NONE')])],
  ['no heap in region 0', pair([region(0, 'createHeap: false')])],
  [
    'a region 0 too small for the handshake, which no rule of the reader sees',
    pair([region(0, 'len: 0x200')]),
  ],
])('the boot fails with %s, at lines of the scripts', async (_, files) => {
  const { verdict, added } = await boot(files);
  expect(verdict).toBe('failed');
  expect(added[0].severity).toBe('error');
  expect(added[0].sites.map(place).join()).toMatch(/^[ab]\.cfg:\d(,b\.cfg:\d)?$/);
});

test.each([
  [
    'an unknown list',
    cfg('MultiProc.setConfig(null, MultiProc.getDeviceProcNames());', region(0)),
    /list of processors is not known/,
  ],
  [
    'two images that take their ids at boot',
    { 'a.cfg': ipcCore(null, THREE), 'b.cfg': ipcCore(null, THREE) },
    /--core/,
  ],
  [
    'an unknown owner',
    pair([region(0, 'ownerProcId: Program.build.cfgArgs.owner')]),
    /region 0 of CORE0 and CORE1 is not known/,
  ],
  ['a build that would fail', pair(['Notify.numEvents = 40;']), /no system to build/],
])('the boot is not tried with %s, and says why', async (_, files, words) => {
  expect(await boot(files)).toMatchObject({
    verdict: 'not tried',
    reason: expect.stringMatching(words),
  });
});

test('a search that runs out of budget says so, and still tries each order of leaving reset', async () => {
  const result = await boot(ipcCore(null, [...THREE, 'CORE3']), '1ms');
  expect(result).toMatchObject({ verdict: 'inconclusive', orders: 24, added: [] });
});
