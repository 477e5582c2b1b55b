import { simulate } from 'procsync';
import { search } from 'procsync/testing';
import { expect, test } from 'vitest';
import { defineFirmware } from '../../firmware/system.js';
import { buildFirmware } from '../../host/firmware/build.js';
import { Reader } from '../../host/firmware/reader.js';
import { pathOf } from './ipc/support.js';
import { kindsOf } from './scenarios.js';

const SCENARIOS = ['client ends', 'server ends', 'undriven', 'counter', 'periodic'];
const firmware = await buildFirmware(pathOf('servers.c'), {}, new Reader());
const systemOf = (name: string) =>
  defineFirmware(firmware, { scenario: { result: SCENARIOS.indexOf(name) } });

test.each([
  ['client ends', ['at-rest']],
  ['server ends', ['left-blocked', 'undelivered-message']],
  ['undriven', ['undriven', 'undriven', 'unraised-hwi']],
])('the waits for messages that are left in "%s" give %j', (name, kinds) => {
  expect(kindsOf(simulate(systemOf(name))).sort()).toEqual(kinds);
});

test('the cores of a device that is not known share its DDR', async () => {
  const { findings } = await search(systemOf('counter'), { budget: '10min' });
  expect(findings[0]!.kind).toBe('assertion');
});
