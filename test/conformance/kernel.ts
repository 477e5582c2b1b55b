import { defineSystem, simulate, sleep, work } from 'procsync';
import type { Format } from './format.js';

const TICK = 1e6;
const timeout = (ticks) => (ticks === -1 ? undefined : ticks);

/** Each op as a call. `keys` holds the calling thread's unmatched keys, by lock or gate. */
function opsOf(cpu, named, keys) {
  function* take(name, call) {
    (keys[name] ??= []).push(yield* call);
  }
  return {
    pend: (s, to) => named[s].pend(timeout(to)),
    post: (s) => named[s].post(),
    getCount: (s) => named[s].getCount(),
    reset: (s, n) => named[s].reset(n),
    sleep,
    work,
    yield: () => cpu.yield(),
    getPri: (t) => named[t].getPri(),
    setPri: (t, p) => named[t].setPri(p),
    getMode: (t) => named[t].getMode(),
    taskDisable: () => take('task lock', cpu.disable('task')),
    taskRestore: () => cpu.restore('task', keys['task lock'].pop()),
    swiDisable: () => take('swi lock', cpu.disable('swi')),
    swiRestore: () => cpu.restore('swi', keys['swi lock'].pop()),
    enter: (g) => take(g, named[g].enter()),
    leave: (g) => named[g].leave(keys[g].pop()),
    swiPost: (w) => named[w].post(),
    swiInc: (w) => named[w].inc(),
    swiDec: (w) => named[w].dec(),
    swiOr: (w, m) => named[w].or(m),
    swiAndn: (w, m) => named[w].andn(m),
    getTrigger: () => cpu.getTrigger(),
    hwiPost: (h) => named[h].post(),
    eventPost: (e, bits) => named[e].post(bits),
    eventPend: (e, and, or, to) => named[e].pend(and, or, timeout(to)),
    eventPosted: (e) => named[e].getPostedEvents(),
    mbxPost: (m, value, to) => named[m].post(value, timeout(to)),
    *mbxPend(m, to) {
      return (yield* named[m].pend(timeout(to))) ?? false;
    },
    mbxCount: (m) => named[m].getNumPendingMsgs(),
    clockStart: (c) => named[c].start(),
    clockStop: (c) => named[c].stop(),
  };
}

/** A recorded kernel program as a model. It appends its rows to `seen.trace`. */
function kernelModel(recorded, seen) {
  return defineSystem({ name: recorded.id }, (system) => {
    const cpu = system.processor('cpu');
    const named = Object.create(null);
    let tick = 0;
    system.events$.subscribe(({ time }) => (tick = time / TICK));

    const bodyOf = ({ name, ops }) =>
      function* () {
        const calls = opsOf(cpu, named, Object.create(null));
        for (const [index, [op, ...args]] of ops.entries()) {
          const result = yield* calls[op](...args);
          seen.trace.push([tick, name, index, result ?? null]);
        }
      };

    const eventsFirst = Object.entries<any>(recorded.objects).toSorted(
      ([, a], [, b]) => Number(b.type === 'event') - Number(a.type === 'event'),
    );
    for (const [name, { type, event, ...options }] of eventsFirst) {
      named[name] = cpu[type](name, event ? { ...options, event: named[event] } : options);
    }
    for (const kind of ['clock', 'task', 'swi', 'hwi']) {
      for (const { name, ops, ...options } of recorded[`${kind}s`]) {
        named[name] = cpu[kind](name, options, bodyOf({ name, ops }));
      }
    }
    for (const { name } of recorded.tasks) {
      named[name].state$.subscribe(({ state }) => seen.states.set(name, state));
    }
  });
}

export const kernel: Format = {
  recognises: (line) => 'tasks' in line && 'objects' in line,

  run(recorded) {
    const seen = { trace: [], states: new Map() };
    const { time, end, findings } = simulate(kernelModel(recorded, seen));
    if (end !== 'finished') throw new Error(`The run ended as "${end}". ${findings[0]?.message}`);
    const blocked = [...seen.states].filter(([, state]) => state !== 'terminated');
    return {
      expected: recorded.expect,
      actual: {
        trace: seen.trace,
        end: { tick: time / TICK, blocked: blocked.map(([name]) => name) },
      },
    };
  },
};
