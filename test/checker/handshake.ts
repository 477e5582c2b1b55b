import assert from 'node:assert';
import { defineSystem, sleep } from 'procsync';

/** A boot in which every core connects to every other, and then checks that it has. */
export function boot(procSync: 'ALL' | 'PAIR', count: number, pause = true) {
  return defineSystem({ name: `boot-${procSync}`, procSync }, (system) => {
    const cores = Array.from({ length: count }, (_, id) => system.processor(`core${id}`));
    for (const core of cores) {
      const others = cores.filter((other) => other !== core);
      core.task('main', function* () {
        assert.equal(yield* core.ipc.start(), 'S_SUCCESS');
        for (const other of procSync === 'PAIR' ? others : []) {
          while ((yield* core.ipc.attach(other)) === 'E_NOTREADY') if (pause) yield* sleep(1);
        }
        for (const other of others) assert(yield* core.ipc.isAttached(other));
      });
    }
  });
}
