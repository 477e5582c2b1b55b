import { defineSystem, sleep, work } from 'procsync';
import { driverMachine } from 'procsync/machines';
import { expect, test } from 'vitest';
import { searched } from '../checker/support.js';
import { linesOf, onlyFinding, runClean, runCpu } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { TakenTransitions } from '../support/transitions.js';

const taken = new TakenTransitions();
const { observe } = taken;

/** A task for each of these transfers, all made at once. */
function transfers(options, each: object[]) {
  return runCpu(
    (cpu, log) => {
      const i2c = cpu.driver('i2c', { duration: '1500us', ...options });
      each.forEach((transfer, i) =>
        cpu.task(`task${i}`, function* () {
          log(`${i} ${yield* i2c.transfer(transfer)}`);
        }),
      );
    },
    { observe },
  );
}

test('tasks take turns, and each waits for the interrupt of its own transfer', () => {
  const { timeline, kinds } = transfers({ results: ['ACK'] }, [{}, { duration: '200us' }]);
  expect([timeline, kinds]).toEqual([['1.5 0 ACK', '1.7 1 ACK'], []]);
});

test('a timeout cancels a transfer, whether it is under way or waits for its turn', () => {
  expect(transfers({}, [{ timeout: 1 }, { timeout: 1 }]).log).toEqual([
    '0 E_TIMEOUT',
    '1 E_TIMEOUT',
  ]);
  expect(transfers({}, [{ timeout: 1 }, {}]).timeline).toEqual([
    '1 0 E_TIMEOUT',
    '2.5 1 S_SUCCESS',
  ]);
  expect(transfers({}, [{}, { timeout: 1 }]).timeline).toEqual([
    '1 1 E_TIMEOUT',
    '1.5 0 S_SUCCESS',
  ]);
});

test('a lost completion is a timeout, or with none, a hang at the line of the transfer', () => {
  expect(transfers({ loss: 1 }, [{ timeout: 5 }])).toMatchObject({
    timeline: ['5 0 E_TIMEOUT'],
    kinds: [],
  });
  const lost = transfers({ loss: 1 }, [{}]).findings.find(({ kind }) => kind === 'lost-completion');
  expect(linesOf(lost)).toEqual(['log(`${i} ${yield* i2c.transfer(transfer)}`);']);
});

test('the completion is an interrupt, which waits while interrupts are off', () => {
  const { timeline } = runClean((cpu, log) => {
    const spi = cpu.driver('spi', { duration: '100us' });
    cpu.task('reader', { priority: 2 }, function* () {
      log(yield* spi.transfer());
    });
    cpu.task('hog', () => hog.hold(() => work('700us')));
    const hog = cpu.gateHwi('gate');
  });
  expect(timeline).toEqual(['0.7 S_SUCCESS']);
});

test('only a task with no lock held may wait, and the driver outlives its waiters', () => {
  const { log } = runClean(
    (cpu, log) => {
      const uart = cpu.driver('uart', { duration: 2 });
      function* attempt() {
        log(yield* refusal(() => uart.transfer()));
      }
      const [swi, gate] = [cpu.swi('swi', attempt), cpu.gateTask('gate')];
      cpu.task('user', { priority: 2 }, function* () {
        yield* sleep(1);
        yield* uart.transfer();
        yield* uart.delete();
      });
      cpu.task('other', function* () {
        for (let i = 0; i < 2; i++) {
          yield* swi.post();
          yield* gate.hold(attempt);
          yield* sleep(1);
        }
        log(yield* refusal(() => uart.delete()));
      });
    },
    { observe },
  );
  const refusals = ['A_badContext', 'A_pendTaskDisabled'];
  expect(log).toEqual([...refusals, ...refusals, 'A_unchecked']);
});

test.each([
  [{}, {}, /has no duration/],
  [{ duration: 1 }, { timeout: 0 }, /timeout of 0/],
  [{ duration: 1 }, { timout: 1 }, /mean 'timeout'/],
])('bad options are named: %o %o', (options, transfer, words) => {
  const { message, cure } = onlyFinding(transfers({ duration: undefined, ...options }, [transfer]));
  expect(`${message} ${cure}`).toMatch(words);
});

test('check tries the loss however unlikely it is, and every result', async () => {
  const model = (timeout, results = ['ACK']) =>
    defineSystem({ name: 'sensor' }, (system) => {
      const cpu = system.processor('cpu');
      const i2c = cpu.driver('i2c', { duration: '200us', loss: 1e-9, results });
      cpu.task('reader', function* () {
        if ((yield* i2c.transfer({ timeout })) === 'NACK') throw new Error('unhandled');
      });
    });
  const kindsOf = async (system) => (await searched(system)).findings.map(({ kind }) => kind);
  expect(await kindsOf(model(undefined))).toContain('lost-completion');
  expect(await kindsOf(model(5, ['ACK', 'NACK']))).toEqual(['exception']);
  expect((await searched(model(5))).verdict).toBe('passed');
});

test('the tests above take every transition', () => {
  expect(taken.missed(driverMachine)).toEqual([]);
});
