import fc from 'fast-check';
import { defineSystem, now, simulate, work } from 'procsync';
import { expect, test } from 'vitest';
import { statisticsOf, US } from '../support/model.js';

/** Times are in µs. Everything is released together on the first tick, unless it has a phase. */
const TICK = 1000;
const LEVELS = ['hwi', 'swi', 'task'];
/** The most urgent kind of thread that each gate holds up. */
const HOLDS_BACK = { gateHwi: 'hwi', gateSwi: 'swi', gateTask: 'task', gateMutexPri: 'task' };

const upTo = (max) => fc.integer({ min: 0, max });
const threadsOf = (kind, maxLength, most) =>
  fc.array(
    fc.record({
      kind: fc.constant(kind),
      period: fc.constantFrom(400, 500, 600, 1000, 1500, 3000),
      cost: fc.integer({ min: 1, max: most }),
      phase: upTo(400),
    }),
    { minLength: 1, maxLength },
  );
const designs = fc.record({
  /** The most urgent first. */
  threads: fc
    .tuple(threadsOf('hwi', 3, 40), threadsOf('swi', 2, 60), threadsOf('task', 3, 200))
    .map((lists) => lists.flat()),
  costs: fc.record({
    hwiDispatch: upTo(4),
    swiDispatch: upTo(6),
    taskSwitch: fc.oneof(fc.constant(0), upTo(15)),
    tick: upTo(10),
  }),
  gate: fc.constantFrom(...Object.keys(HOLDS_BACK)),
  section: upTo(80),
});

function blockingOf({ gate, section }, kind) {
  return LEVELS.indexOf(kind) >= LEVELS.indexOf(HOLDS_BACK[gate]) ? section : 0;
}

/** The fixed-priority recurrence w = B + C + Σ n(w)·C, or Infinity once w passes the period. */
function boundOf(design, index) {
  const { threads, costs, gate } = design;
  const { kind, period, cost } = threads[index];
  const { hwiDispatch, swiDispatch, taskSwitch, tick } = costs;
  const entry = { hwi: hwiDispatch, swi: swiDispatch, task: taskSwitch };
  const rivals = [
    { period: TICK, cost: tick },
    ...threads.flatMap((each) => (each.kind === 'hwi' ? [] : [{ ...each, cost: hwiDispatch }])),
    ...threads.slice(0, index).map((each) => ({
      ...each,
      cost: each.cost + entry[each.kind] * (each.kind === 'task' ? 2 : 1),
    })),
  ];
  // A task waits out a switch that has begun, and a mutex costs it a switch to the owner and back.
  const detour = gate === 'gateMutexPri' ? 2 * taskSwitch : 0;
  const section = blockingOf(design, kind);
  const blocking = kind === 'task' ? Math.max(section, taskSwitch) + detour : section;
  // A span ends with a call, so a rival that comes at that very instant still gets in first.
  const arrivals = (w, each) =>
    kind === 'hwi' ? Math.ceil(w / each.period) : Math.floor(w / each.period) + 1;
  for (let w = cost; w < period;) {
    const interference = rivals.reduce((sum, each) => sum + arrivals(w, each) * each.cost, 0);
    const next = blocking + entry[kind] + cost + interference;
    if (next === w) return w;
    w = next;
  }
  return Infinity;
}

function modelOf({ threads, costs, gate: kindOfGate, section }, isPhased) {
  return defineSystem({ name: 'periodic' }, (system) => {
    const cpu = system.processor('cpu', {
      costs: Object.fromEntries(Object.entries(costs).map(([kind, cost]) => [kind, `${cost}us`])),
    });
    const gate = cpu[kindOfGate]('gate');
    for (const [i, { kind, period, cost, phase }] of threads.entries()) {
      const arrival = { every: `${period}us`, offset: `${TICK + (isPhased ? phase : 0)}us` };
      const priority = 15 - i;
      if (kind === 'hwi') {
        cpu.hwi(`thread${i}`, { ...arrival, priority }, () => work(`${cost}us`));
        continue;
      }
      const span = system.span(`job${i}`, { from: 'raise' });
      function* job() {
        if (kind === 'task' && kindOfGate === 'gateMutexPri')
          yield* gate.leave(yield* gate.enter());
        yield* work(`${cost}us`);
        yield* span.end();
      }
      const released: any =
        kind === 'swi' ? cpu.swi(`thread${i}`, { priority }, job) : cpu.semaphore(`released${i}`);
      if (kind === 'task') {
        cpu.task(`thread${i}`, { priority }, function* () {
          while (yield* released.pend()) yield* job();
        });
      }
      cpu.hwi(`timer${i}`, { ...arrival, priority: 100 + i }, function* () {
        yield* span.begin();
        yield* released.post();
      });
    }
    cpu.task('blocker', function* () {
      yield* work(`${TICK * US - 1 - (yield* now())}ns`);
      yield* gate.hold(() => work(`${section * US + 1}ns`));
    });
  });
}

/** Each thread's worst response beside its bound. It passes over a design that is overloaded. */
function compare(design, isPhased) {
  const bounds = design.threads.map((_, i) => boundOf(design, i));
  fc.pre(bounds.every(Number.isFinite));
  const result = simulate(modelOf(design, isPhased), { until: `${TICK + 4000}us` });
  return design.threads.map(({ kind }, i) => {
    const { worst } =
      kind === 'hwi'
        ? statisticsOf(result, `cpu.thread${i}`).response
        : result.spans.find(({ span }) => span === `job${i}`).length;
    return { kind, worst: worst / US, bound: bounds[i] };
  });
}

test(
  'from a critical instant, a response equals the bound wherever that is tight',
  { tags: 'slow' },
  () => {
    const seen = { tight: 0, loose: 0 };
    const property = fc.property(designs, (design) => {
      const { costs, section } = design;
      const responses = compare(design, false);
      const firstTask = responses.findIndex(({ kind }) => kind === 'task');
      for (const [i, { kind, worst, bound }] of responses.entries()) {
        // The formula charges a task two switches for each rival, but rivals in a row share one.
        const isTight =
          kind !== 'task' ||
          costs.taskSwitch === 0 ||
          (i === firstTask && section >= costs.taskSwitch);
        seen[isTight ? 'tight' : 'loose']++;
        if (isTight) expect(worst).toBe(bound);
        else expect(worst).toBeLessThanOrEqual(bound);
      }
    });
    fc.assert(property, { seed: 1973, numRuns: 120 });
    expect(Math.min(seen.tight, seen.loose)).toBeGreaterThan(20);
  },
);

test('with any phases, no response exceeds the bound', { tags: 'slow' }, () => {
  const property = fc.property(designs, (design) => {
    for (const { worst, bound } of compare(design, true)) expect(worst).toBeLessThanOrEqual(bound);
  });
  fc.assert(property, { seed: 1986, numRuns: 80 });
});
