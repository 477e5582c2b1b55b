import { orThrow, sleep } from 'procsync';
import { runSystem } from '../support/model.js';

export function* attach(cpu, remote) {
  let status;
  while ((status = yield* cpu.ipc.attach(remote)) === 'E_NOTREADY') yield* sleep(1);
  return status;
}

/** Opens a name, trying each tick until it is there. */
export function* opened(module, name) {
  let outcome;
  while ((outcome = yield* module.open(name)) === 'E_NOTFOUND') yield* sleep(1);
  return orThrow(outcome);
}

/**
 * Runs a `main` task on a processor for each body, after `ipc.start()` under ALL has connected them.
 * A body is called with its processor, the log, and all the processors by name.
 */
export function runCores(bodies, { processors = {}, declare, system, ...options }: any = {}) {
  return runSystem(
    (system, log) => {
      const cpus = Object.fromEntries(
        Object.keys(bodies).map((name) => [name, system.processor(name, processors[name])]),
      );
      const declared = declare?.(cpus, log, system);
      for (const [name, body] of Object.entries<any>(bodies)) {
        cpus[name].task('main', function* () {
          yield* cpus[name].ipc.start();
          if (body) yield* body(cpus[name], log, declared);
        });
      }
    },
    { ...options, system: { procSync: 'ALL', ...system } },
  );
}

/** Starts another task on the caller's processor. */
export function spawn(cpu, name, options, body) {
  return cpu.create(() => cpu.task(name, options, body));
}

/** Creates the message pool on `a`, or opens it elsewhere, and registers it as heap 0. */
export function* pool(cpu, numBlocks = 4) {
  const heap =
    cpu.name === 'a'
      ? orThrow(yield* cpu.heapBufMP.create({ name: 'pool', blockSize: 128, numBlocks }))
      : yield* opened(cpu.heapBufMP, 'pool');
  yield* cpu.messageQ.registerHeap(heap, 0);
  return heap;
}

export function* send(cpu, queueId, fields = {}) {
  const message = Object.assign(orThrow(yield* cpu.messageQ.alloc(0, 64)), fields);
  yield* cpu.messageQ.put(queueId, message);
  return message;
}

export function findingOf({ findings }, kind) {
  const found = findings.find((finding) => finding.kind === kind);
  if (!found) throw new Error(`No ${kind} among: ${JSON.stringify(findings, null, 2)}`);
  return found;
}
