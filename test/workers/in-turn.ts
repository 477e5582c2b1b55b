// Starting workers takes far longer than a scenario, so one system plays many scenarios in turn.
import { defineSystem, orThrow, sleep } from 'procsync';
import { modelOf } from '../live/behaviour/in-a-system.js';
import type { Scenario } from '../live/behaviour/scenarios.js';
import { found } from './models.js';

interface Caller {
  readonly options: object;
  readonly body: () => any;
}

/** Builds a scenario's model into `system`, and gives its tasks without declaring them. */
function callersOf(system, scenario: Scenario, round: number, objectFor): Caller[] {
  const callers: Caller[] = [];
  const processor = { task: (_, options, body) => callers.push({ options, body }) };
  const shared = (name, initial) => system.shared(`${name}@${round}`, initial);
  const seat = () => ({ processor, object: objectFor(callers.length) }) as never;
  modelOf(scenario, () => seat).build({ shared } as never);
  return callers;
}

/** The kernel's own objects, on a processor in a worker. */
export function inOneWorker(scenarios: Scenario[]) {
  return defineSystem({ name: 'in turn', starvation: '1000s' }, (system) => {
    const cpu = system.processor('cpu');
    const done = cpu.semaphore('done');
    const rounds = scenarios.map((scenario, round) => {
      const { kind, ...options } = scenario.spec;
      const object = cpu[kind](`object@${round}`, options);
      return callersOf(system, scenario, round, () => object);
    });
    cpu.task('referee', { priority: 5 }, function* () {
      for (const [round, callers] of rounds.entries()) {
        for (const [index, { options, body }] of callers.entries()) {
          yield* cpu.create(() =>
            cpu.task(`caller${index}@${round}`, options, function* () {
              yield* body();
              yield* done.post();
            }),
          );
        }
        for (let left = callers.length; left > 0; left--) yield* done.pend();
      }
    });
  });
}

/** One GateMP, with each caller in a worker of its own. */
export function acrossWorkers(scenarios: Scenario[]) {
  return defineSystem({ name: 'in turn', procSync: 'ALL' }, (system) => {
    const gates = [];
    const gateOf = (id) => ({
      enter: () => gates[id].enter(),
      leave: (key) => gates[id].leave(key),
    });
    const rounds = scenarios.map((each, round) => callersOf(system, each, round, gateOf));
    const ids = [...Array(Math.max(2, ...rounds.map(({ length }) => length))).keys()];
    const reached = ids.map((id) => system.shared(`reached${id}`, -1));
    for (const id of ids) {
      const core = system.processor(`p${id}`);
      core.task('caller', function* () {
        yield* core.ipc.start();
        gates[id] =
          id === 0
            ? orThrow(yield* core.gateMP.create({ name: 'gate' }))
            : yield* found(() => core.gateMP.open('gate'));
        for (const [round, callers] of rounds.entries()) {
          yield* reached[id].write(round);
          for (const each of reached) while ((yield* each.read()) < round) yield* sleep(1);
          if (callers[id]) yield* callers[id].body();
        }
      });
    }
  });
}
