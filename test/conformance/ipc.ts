import { defineSystem, simulate, sleep, work } from 'procsync';
import { refusal } from '../support/refusal.js';
import type { Format } from './format.js';

const TICK = 1e6;
/** A recording says nothing of a thread that is left waiting. */
const findings = { hang: 'allow', deadlock: 'allow', 'stop-while-attached': 'allow' } as const;

/** Runs the case's processors. `declare` fills each in, and can ask for the present tick. */
function run(recorded, optionsOf, declare) {
  const { id: name, procSync, numProcs, owner } = recorded;
  const ipc = { regions: [{ id: 0, owner }] };
  const model = defineSystem({ name, procSync, ipc, findings }, (system) => {
    let tick = 0;
    system.events$.subscribe(({ time }) => (tick = time / TICK));
    for (let id = 0; id < numProcs; id++) {
      declare(system.processor(`p${id}`, optionsOf(id)), id, () => tick);
    }
  });
  return simulate(model).findings.find(({ severity }) => severity === 'error');
}

/** Call `i` is made at tick `i`, so each has the system to itself until nothing more can happen. */
export const ipcCalls: Format = {
  recognises: (line) => 'kind' in line && line.kind === 'calls',

  run(recorded) {
    const { calls, hookResults, hookCalls = [], resumes = [], expect } = recorded;
    const actual = { expect: [], resumes: [], hookCalls: [] };
    const error = run(
      recorded,
      () => ({}),
      (cpu, self, now) => {
        const hook = (kind) => {
          const [, , [...results] = []] =
            hookResults.find(([p, k]) => p === self && k === kind) ?? [];
          return (_, remote) => {
            actual.hookCalls.push([now(), self, kind, remote]);
            return results.shift();
          };
        };
        if (hookResults) cpu.ipc.addUserFxn({ attach: hook('attach'), detach: hook('detach') });
        cpu.task('caller', function* () {
          for (const [i, [proc, name, remote]] of calls.entries()) {
            if (proc !== self) continue;
            yield* work(i - now());
            actual.expect[i] = 'BLOCKED';
            const outcome = yield* refusal(() => cpu.ipc[name](remote));
            if (now() === i) actual.expect[i] = outcome;
            else actual.resumes.push([now(), self, outcome]);
          }
        });
      },
    );
    if (error?.id === 'E_versionMismatch') actual.expect[error.time / TICK] = error.id;
    else if (error) throw new Error(error.message);
    return { actual, expected: { expect, resumes, hookCalls } };
  },
};

/** A processor boots every second tick. On the ticks between, a more urgent task notes what it sees. */
export const ipcBoot: Format = {
  recognises: (line) => 'kind' in line && line.kind === 'boot',

  run(recorded) {
    const { bootOrder, numProcs, expect } = recorded;
    const ids = Array.from({ length: numProcs }, (_, id) => id);
    const actual = bootOrder.map(() => ({ returned: [], attached: ids.map(() => []) }));
    const error = run(
      recorded,
      (id) => ({ boot: bootOrder.includes(id) ? 2 * bootOrder.indexOf(id) : 'never' }),
      (cpu, self) => {
        let status;
        cpu.task('starter', function* () {
          status = yield* cpu.ipc.start();
        });
        cpu.task('observer', { priority: 2 }, function* () {
          for (let k = bootOrder.indexOf(self); k < bootOrder.length; k++) {
            yield* sleep(k === bootOrder.indexOf(self) ? 1 : 2);
            if (status === 'S_SUCCESS') actual[k].returned.push(self);
            for (const id of ids)
              if (yield* cpu.ipc.isAttached(id)) actual[k].attached[self].push(id);
          }
        });
      },
    );
    if (error) throw new Error(error.message);
    for (const { returned } of actual) returned.sort((a, b) => a - b);
    return { actual, expected: expect };
  },
};
