import { orThrow, sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { linesOf, onlyFinding } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { attach, opened, runCores } from './cores.js';

test("a table keeps to TI's limits, and matches by the longest prefix", () => {
  const a = function* (cpu, log) {
    const table = orThrow(yield* cpu.nameServer.create('t', { maxRuntimeEntries: 2 }));
    for (const name of ['dev', 'dev', 'dev/uart', 'x']) log(yield* table.add(name, name.length));
    log(yield* table.match('dev/uart0'));
    log([yield* table.remove('dev'), yield* table.remove('dev'), yield* table.getLocal('dev')]);
    log(yield* refusal(() => table.add('0123456789abcdef', 1)));
    log(yield* refusal(() => table.add('long', new Uint8Array(5))));
  };
  expect(runCores({ a }).log).toEqual([
    'S_SUCCESS',
    'E_entryExists',
    'S_SUCCESS',
    'E_maxReached',
    { name: 'dev/uart', value: 8 },
    ['S_SUCCESS', 'E_INVALIDARG', 'E_NOTFOUND'],
    'A_invalidLen',
    'A_invalidLen',
  ]);
});

test('a remote answers from a Swi while its task works, in the order that is asked for', () => {
  const holder = (value) =>
    function* (cpu) {
      yield* orThrow(yield* cpu.nameServer.create('t', { maxValueLen: 8 })).add('clé', value);
      yield* work(9);
    };
  const c = function* (cpu, log) {
    const table = orThrow(yield* cpu.nameServer.create('t'));
    yield* sleep(1);
    log(yield* table.get('clé'));
    log([...(yield* table.get('clé', { processors: ['b', 'a'] }))]);
  };
  const bodies = { a: holder(0xffff_ffff), b: holder(Uint8Array.of(1, 2, 3, 4, 250)), c };
  expect(runCores(bodies).timeline).toEqual(['1 4294967295', '1 [1,2,3,4,250]']);
});

test('after a timeout the search moves on', () => {
  const b = function* (cpu) {
    yield* orThrow(yield* cpu.nameServer.create('t')).add('x', 7);
  };
  const c = function* (cpu, log) {
    const table = orThrow(yield* cpu.nameServer.create('t'));
    yield* sleep(2);
    log(yield* table.get('x', { timeout: 3 }));
  };
  const declare = ({ a }) => a.fault({ kind: 'crash', at: 1 });
  expect(runCores({ a: null, b, c }, { declare }).timeline).toEqual(['5 7']);
});

test('an open that is retried without a sleep still lets time pass', { tags: 'slow' }, () => {
  const { timeline, findings } = runCores({
    *a(cpu) {
      yield* work(5);
      yield* cpu.messageQ.create('late');
    },
    *b(cpu, log) {
      while ((yield* cpu.messageQ.open('late')) === 'E_NOTFOUND');
      log('found');
    },
  });
  expect([timeline, findings]).toEqual([['5 found'], []]);
});

test("one name on two cores is a finding, and the lower id's gate shadows the local one", () => {
  const outcome = runCores({
    a: (cpu) => cpu.gateMP.create({ name: 'log', localProtect: 'NONE' }),
    *b(cpu, log) {
      yield* sleep(1);
      yield* cpu.gateMP.create({ name: 'log' });
      log((yield* opened(cpu.gateMP, 'log')).getLocalProtect());
    },
  });
  expect(outcome.log).toEqual(['NONE']);
  expect(onlyFinding(outcome).message).toContain("a and b each have a GateMP named 'log'");
});

test.each([
  ['frames', 0, 'it was not created yet: a created it afterwards, at 1ms'],
  ['frame', 2, "nobody has that name, but a has 'frames'"],
  ['other', 2, 'it is not created yet on any processor'],
])("a failed open of '%s' at tick %i says why", (name, tick, why) => {
  const finding = onlyFinding(
    runCores({
      *a(cpu) {
        yield* sleep(1);
        yield* cpu.messageQ.create('frames');
      },
      *b(cpu) {
        yield* work(tick);
        yield* cpu.messageQ.open(name);
      },
    }),
  );
  expect(finding.message).toBe(`b.main never found the MessageQ '${name}': ${why}.`);
  expect(linesOf(finding)).toEqual(['yield* cpu.messageQ.open(name);']);
});

test('a failed open says when the name is on a core that is not attached', () => {
  const outcome = runCores(
    {
      *a(cpu) {
        yield* attach(cpu, 'b');
        yield* attach(cpu, 'c');
      },
      *b(cpu) {
        yield* attach(cpu, 'a');
        yield* cpu.messageQ.create('frames');
      },
      *c(cpu) {
        yield* attach(cpu, 'a');
        yield* cpu.messageQ.open('frames');
      },
    },
    { system: { procSync: 'PAIR' } },
  );
  expect(onlyFinding(outcome).message).toContain('it is on b, which is not attached to c');
});
