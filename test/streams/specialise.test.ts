import { defineSystem, type SystemDefinition } from 'procsync';
import type { semaphoreMachine } from 'procsync/machines';
import { tap } from 'rxjs';
import { afterEach, expect, test, vi } from 'vitest';
import { slashed } from '../support/command.js';
import { semaphoreSpec } from '../../actors/kernel/semaphore.js';
import { Definition, defineObject, type RouteListener } from '../../actors/runtime/definition.js';
import { Scope } from '../../actors/runtime/scope.js';
import { specialise } from '../../actors/runtime/specialise.js';
import { usageOf } from '../../actors/runtime/usage.js';
import { Simulation } from '../../platforms/simulation/simulation.js';
import { Bus } from '../../streams/bus.js';
import { runCpu } from '../support/model.js';
import { everything } from './traced.js';

/** Every definition that has had a message. */
const definitions = new Set<Definition>();

const note: RouteListener = (definition, ...event) => usageOf(definition).note(...event);

/** A run that specialises nothing by itself. */
function run(system: SystemDefinition, seed: number = 1) {
  const [trace, messages] = [[], []];
  const simulation = new Simulation(
    system,
    {
      seed,
      until: '8ms',
      trace: (line) => trace.push(line),
      observe: (_, messages$) =>
        messages$.subscribe(({ from, to, event }) => messages.push(`${from} ${event.type} ${to}`)),
    },
    { operator: tap<any>(({ to }) => definitions.add(to.definition)) },
  );
  simulation.execution.runtime.onRoute = note;
  const { findings } = simulation.run(Infinity);
  return { trace: trace.slice(1), messages, findings };
}

function generalise(): void {
  for (const definition of definitions) {
    definition.receive = Definition.prototype.receiveAny;
    definition.raise = Definition.prototype.raiseAny;
  }
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  generalise();
});

test(
  'specialised definitions give the same trace and messages, for events new to them too',
  { tags: 'slow' },
  () => {
    const first = run(everything);
    definitions.forEach((definition) => specialise(definition));
    const general = vi.spyOn(Definition.prototype, 'receiveAny');
    expect(run(everything)).toEqual(first);
    expect(general.mock.calls.length).toBeLessThan(first.messages.length / 100);

    const seeds = [2, 3, 4, 5];
    const specialised = seeds.map((seed) => run(everything, seed));
    expect(general).toHaveBeenCalled();
    generalise();
    expect(specialised).toEqual(seeds.map((seed) => run(everything, seed)));
  },
);

test("a refusal from specialised code has the user's line, and no other", () => {
  const misuse = defineSystem({ name: 'misuse' }, (system) => {
    const cpu = system.processor('cpu');
    const full = cpu.semaphore('full', { count: 0xffff });
    cpu.task('poster', function* () {
      yield* full.post();
    });
  });
  const { findings } = run(misuse);
  expect(findings).toMatchObject([
    { id: 'A_overflow', sites: [{ file: slashed(import.meta.filename) }] },
  ]);
  definitions.forEach((definition) => specialise(definition));
  expect(run(misuse).findings[0].sites).toMatchObject([
    { file: slashed(import.meta.filename), line: findings[0].sites[0].line },
  ]);
});

test('a long run specialises its busy definitions', () => {
  const general = vi.spyOn(Definition.prototype, 'routeOf');
  const { log } = runCpu((cpu, log) => {
    const signal = cpu.semaphore('signal');
    cpu.task('poster', function* () {
      for (let i = 0; i < 20_000; i++) yield* signal.post();
      log(yield* signal.getCount());
    });
  });
  expect(log).toEqual([20_000]);
  expect(general.mock.calls.length).toBeLessThan(10_000);
});

test('a definition whose facts change their names is told of it', () => {
  const changeable = defineObject<any, typeof semaphoreMachine>({
    ...semaphoreSpec,
    facts: { post: ({ record }) => (record.count === 0 ? { isLast: false } : { isFull: false }) },
  } as any);
  const scope = new Scope(new Bus({ now: 0 }));
  scope.onRoute = note;
  const origin = { scope, id: 'odd', name: 'odd' };
  const odd = scope.spawn(changeable, origin, { count: 0, mode: 'counting' });
  scope.send(odd, { type: 'post' });
  expect(() => scope.send(odd, { type: 'post' })).toThrow(
    "the facts of a semaphore's post were (isLast), and are now (isFull)",
  );
});

// It comes last, since a refusal is remembered.
test('where code may not be made from text, a run goes on as it was, and asks only once', () => {
  const first = run(everything);
  const refuse = vi.fn(function () {
    throw new EvalError('Code generation from strings disallowed for this context');
  });
  vi.stubGlobal('Function', refuse);
  definitions.forEach((definition) => specialise(definition));
  vi.unstubAllGlobals();
  expect(refuse).toHaveBeenCalledOnce();
  expect(run(everything)).toEqual(first);
});
