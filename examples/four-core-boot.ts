import { defineSystem, sleep, work, type ProcSync, type SystemDefinition } from 'procsync';

const BOOTS = { host: '0ms', dsp: '3ms', ipu0: '1ms', ipu1: '7ms' };

/**
 * Four cores come out of reset at different times, and each connects to all the others. The host
 * owns region 0. This file runs PAIR; the two beside it run the same boot under ALL and NONE.
 */
export function fourCoreBoot(procSync: ProcSync): SystemDefinition {
  return defineSystem({ name: `four cores, ${procSync}`, procSync }, (system) => {
    const cores = Object.entries(BOOTS).map(([name, boot]) => system.processor(name, { boot }));
    const turn = system.shared('turn', 0);

    for (const [id, core] of cores.entries()) {
      core.task('boot', function* () {
        // NONE waits for nobody, so the design itself must let the lower ids go first.
        if (procSync === 'NONE') while ((yield* turn.read()) !== id) yield* sleep(1);

        // Under ALL, this call makes every connection.
        yield* core.ipc.start();

        // Otherwise everyone attaches in one order, the owner first.
        if (procSync !== 'ALL') {
          for (const remote of cores.filter((each) => each !== core)) {
            while ((yield* core.ipc.attach(remote)) === 'E_NOTREADY') yield* sleep(1);
          }
        }

        if (procSync === 'NONE') yield* turn.write(id + 1);
        yield* work('1ms');
      });
    }
  });
}

export default fourCoreBoot('PAIR');
