// The twin of periodic.c.
import { defineSystem, sleep } from 'procsync';

export default defineSystem({ name: 'periodic' }, (system) => {
  const cpu = system.processor('cpu');
  const lock = cpu.semaphore('lock', { count: 1 });
  const count = system.shared('count', 0);
  for (const [i, period] of [2, 3, 5].entries()) {
    cpu.task(`worker${i}`, { priority: 3 - i }, function* () {
      for (;;) {
        yield* sleep(period);
        yield* lock.pend();
        yield* count.write(((yield* count.read()) + 1) % 16);
        yield* lock.post();
      }
    });
  }
});
