import { work } from 'procsync';
import { expect, test } from 'vitest';
import { runClean, runCpu } from '../support/model.js';

test('posts coalesce while a Swi waits, and posted Swis run by priority and then in order', () => {
  const { log } = runClean((cpu, log) => {
    const [a, b, urgent] = Object.entries({ a: 1, b: 1, urgent: 2 }).map(([name, priority]) =>
      cpu.swi(name, { priority }, function* () {
        log(name);
      }),
    );
    cpu.hwi('isr', { at: [1] }, function* () {
      for (const swi of [b, a, b, urgent]) yield* swi.post();
    });
  });
  expect(log).toEqual(['urgent', 'b', 'a']);
});

test('a Swi sees its trigger as it was at its start, and dec and andn post only at 0', () => {
  const { log } = runClean((cpu, log) => {
    const swi = cpu.swi('swi', { trigger: 3 }, function* () {
      log([yield* cpu.getTrigger(), (yield* cpu.currentSwi()) === swi]);
    });
    cpu.task('t', function* () {
      yield* swi.inc();
      yield* swi.or(8);
      yield* swi.dec();
      yield* swi.andn(1);
      log('not yet');
      yield* swi.andn(2);
    });
  });
  expect(log).toEqual([[4, true], [11, true], 'not yet', [0, true]]);
});

test('a priority above 15 needs more levels', () => {
  const build = (cpu) => cpu.swi('swi', { priority: 16 }, () => work(1));
  expect(() => runCpu(build)).toThrow(/A_badPriority.*Use 0 to 15/);
  expect(runClean(build, { cpu: { swiPriorities: 32 } }).threads[0].priority).toBe(16);
});

test.each(['hwi', 'swi', 'task'] as const)(
  'only the outermost restore frees the %s lock',
  (lock) => {
    const { log } = runClean((cpu, log) => {
      const ready = cpu.semaphore('ready');
      const isr = cpu.hwi('isr', () => ready.post());
      cpu.task('urgent', { priority: 2 }, function* () {
        yield* ready.pend();
        log('urgent');
      });
      cpu.task('holder', function* () {
        const outer = yield* cpu.disable(lock);
        const inner = yield* cpu.disable(lock);
        yield* isr.post();
        yield* cpu.restore(lock, inner);
        log([outer, inner]);
        yield* cpu.restore(lock, outer);
        log('restored');
      });
    });
    expect(log).toEqual([[0, 1], 'urgent', 'restored']);
  },
);
