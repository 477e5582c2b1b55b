import { defineSystem, ModelError, sleep, work, type Processor } from 'procsync';
import * as machines from 'procsync/machines';
import { describe, expect, test } from 'vitest';
import { GATES } from '../support/model.js';
import { TakenTransitions } from '../support/transitions.js';

const taken = new TakenTransitions();

/** Runs one processor, and gives the kinds of the findings. */
function run(build: (cpu: Processor) => void, options = {}): string[] {
  const model = defineSystem({ name: 'test' }, (system) => build(system.processor('cpu', options)));
  const kinds = taken.simulate(model, { until: 20 }).findings.map(({ kind }) => kind);
  expect(kinds).not.toContain('exception');
  return kinds;
}

/** Makes each call in turn, whether or not it is refused. */
function* attempt(calls, ...args) {
  for (const call of calls) {
    try {
      yield* call(...args);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
    }
  }
}

/** Each kind of caller. All but `main` make their calls after the other tasks have made theirs. */
const CALLERS = [
  (cpu, body) => cpu.task('caller', body),
  (cpu, body) => cpu.task('caller', () => attempt([() => cpu.disable('task'), body])),
  (cpu, body) => cpu.idle('caller', body),
  (cpu, body) => cpu.clock('caller', { timeout: 1, start: true }, body),
  (cpu, body) => cpu.hwi('caller', { at: [1] }, body),
  (cpu, body) => cpu.main(body),
];

/**
 * Has each kind of caller make each list of `calls` on a new object, after each list of calls `byOthers`.
 * Each of those is made by a task of its own, which then sleeps.
 */
function tryAll(declare, byOthers, calls, options = {}): void {
  for (const others of byOthers)
    for (const own of calls)
      for (const declareCaller of CALLERS) {
        run((cpu) => {
          const object = declare(cpu);
          [others].flat().forEach((call, i) => {
            cpu.task(`other${i}`, { priority: 2 }, () => attempt([call, () => sleep(9)], object));
          });
          declareCaller(cpu, () => attempt([own].flat(), object, cpu));
        }, options);
      }
}

const calling =
  (method: string, ...args: unknown[]) =>
  (object) =>
    object[method](...args);
const [pend, post, remove] = [calling('pend', 5), calling('post'), calling('delete')];
const PERMIT_CALLS = [
  pend,
  calling('pend', 0),
  post,
  calling('reset', 0),
  calling('reset', 1),
  remove,
];

const SCENARIOS: Record<string, () => void> = {
  semaphore() {
    for (const mode of ['counting', 'binaryPriority'])
      tryAll((cpu) => cpu.semaphore('s', { mode }), [[], post, pend, [pend, pend]], PERMIT_CALLS);
    tryAll((cpu) => cpu.semaphore('s', { count: 0xffff }), [[]], [pend, post]);
  },

  sem() {
    const binary = [calling('pendBinary', 5), calling('pendBinary', 0), calling('postBinary')];
    const [calls, options] = [[...PERMIT_CALLS, ...binary], { kernel: 'DSP/BIOS' }];
    tryAll((cpu) => cpu.sem('s'), [[], post, pend, [pend, pend], binary[2]], calls, options);
    tryAll((cpu) => cpu.sem('s', { count: 2 }), [[]], calls, options);
  },

  event() {
    const pends = [
      [1, 5],
      [1, 0],
      [2, 5],
      [0, 5],
    ].map(([bits, timeout]) => calling('pend', 0, bits, timeout));
    const posts = [0, 1, 2].map((bits) => calling('post', bits));
    const before = [[], posts[2], pends[0], [posts[2], pends[0]]];
    tryAll((cpu) => cpu.event('e'), before, [...pends, ...posts, remove]);
  },

  mailbox() {
    const put = calling('post', 'message', 5);
    const calls = [[put, put, put, pend, pend, pend], remove];
    for (const capacity of [1, 3])
      tryAll((cpu) => cpu.mailbox('m', { capacity }), [[], pend], calls);
  },

  queue() {
    const element = {};
    const [put, enqueue] = [(queue) => queue.put({}), (queue) => queue.enqueue({})];
    const misuses = [calling('remove', element), calling('put', element), calling('put', element)];
    const calls = [[put, put, enqueue], enqueue, misuses, calling('clear'), remove];
    tryAll((cpu) => cpu.queue('q', { callTime: '1.5ms' }), [[], enqueue], calls);
  },

  clock() {
    const [start, stop] = [calling('start'), calling('stop')];
    for (const options of [{}, { timeout: 1 }, { period: 2 }])
      tryAll((cpu) => cpu.clock('c', options, () => work(0)), [[]], [start, [start, stop], remove]);
  },

  swi() {
    const countDown = [calling('dec'), calling('dec'), calling('andn', 1), calling('andn', 2)];
    const calls = [
      [post, remove],
      [calling('inc'), calling('or', 1)],
      countDown.slice(0, 2),
      countDown.slice(2),
      calling('setPri', 1),
    ];
    tryAll((cpu) => cpu.swi('s', { trigger: 2 }, () => work('1.5ms')), [[], post], calls);
  },

  hwi() {
    for (const mask of ['self', 'none']) {
      const declare = (cpu) => cpu.hwi('h', { mask }, () => work('1.5ms'));
      tryAll(
        declare,
        [[], post],
        [
          [post, post, post],
          [post, remove],
        ],
      );
    }
    run((cpu) => {
      const raises = [0, 1, 2];
      const hwi = cpu.hwi('h', { mask: 'none', at: [1] }, function* () {
        const raise = raises.shift();
        if (raise === 1) yield* cpu.disable('hwi');
        if (raise < 2) yield* hwi.post();
      });
    });
    const [off, on, clear] = ['disable', 'enable', 'clear'].map((verb) =>
      calling(`${verb}Interrupt`),
    );
    const lists = [
      [off, on, off, post, post, clear, post, on],
      [post, off, on, clear],
      [post, off],
      [off, remove],
    ];
    for (const calls of lists) {
      tryAll((cpu) => cpu.hwi('h', () => work(0)), [[]], [calls]);
      // It makes the calls on itself: at its first run, or at one that has interrupted that.
      for (const depth of [0, 1])
        run((cpu) => {
          let runs = 0;
          const hwi = cpu.hwi('h', { mask: depth ? 'none' : 'self', at: [1] }, function* () {
            const own = runs++;
            if (own < depth) yield* hwi.post();
            if (own === depth && depth > 0) yield* cpu.disable('hwi');
            if (own === depth) yield* attempt(calls, hwi);
          });
        });
    }
  },

  task() {
    const setPris = [[-1], [1], [2], [3], [-1, -1, 1]].map((each) =>
      each.map((n) => calling('setPri', n)),
    );
    const bodies = [() => sleep(2), () => work(2), () => work(0), () => sleep(0)];
    for (const priority of [-1, 1, 2])
      for (const body of bodies)
        tryAll(
          (cpu) => cpu.task('t', { priority }, () => attempt([body])),
          [[], () => work('1.5ms')],
          [...setPris, remove],
        );
    run((cpu) => {
      const semaphore = cpu.semaphore('s');
      const waiters = [1, 2].map((n) =>
        cpu.task(`waiter${n}`, { priority: 2 }, () => semaphore.pend()),
      );
      const task = cpu.task('t', function* () {
        yield* waiters[1].setPri(-1);
        yield* semaphore.post();
        yield* semaphore.post();
        yield* cpu.yield();
        yield* attempt(
          [remove, () => sleep(Infinity), () => cpu.disable('task'), () => sleep(1)],
          task,
        );
      });
    });
  },

  scheduler() {
    const onCpu =
      (...call: Parameters<typeof calling>) =>
      (_, cpu) =>
        calling(...call)(cpu);
    const lockCalls = ['hwi', 'swi', 'task'].map((lock) => [
      onCpu('disable', lock),
      onCpu('restore', lock, 0),
      onCpu('restore', lock, 1),
      onCpu('enable', lock),
    ]);
    const postWithHwisOff = [onCpu('disable', 'hwi'), post];
    const moveAfterYield = [
      onCpu('yield'),
      function* (_, cpu) {
        yield* (yield* cpu.currentTask())?.setPri(3) ?? [];
      },
    ];
    const before = [[], () => work(2), () => sleep(1)];
    tryAll((cpu) => cpu.semaphore('s'), before, [...lockCalls, postWithHwisOff, moveAfterYield]);
    const swi = (cpu) => cpu.swi('s', { priority: 1 }, () => work(2));
    tryAll(swi, [[], post], [postWithHwisOff]);
    run((cpu) => {
      const inner = cpu.swi('inner', { priority: 2 }, () => work(0));
      const outer = cpu.swi('outer', { priority: 1 }, () => inner.post());
      cpu.main(() => outer.post());
    });
    run((cpu) => {
      cpu.hwi('outer', { at: [1] }, () => work(2));
      cpu.hwi('inner', { at: [2], priority: 1 }, () => work(0));
    });
    for (const boot of [0, 2]) run((cpu) => cpu.fault({ kind: 'crash', at: 1 }), { boot });
  },
};

const [enter, leave, leaveNested] = [calling('enter'), calling('leave', 0), calling('leave', 1)];

/** Holds a gate while `count` tasks of a priority come for it, and then makes `calls`. */
function contend(kind: string, count: number, priority: number, calls): void {
  run((cpu) => {
    const gate = cpu[kind]('g');
    const waiters = Array.from({ length: count }, (_, i) =>
      cpu.task(`waiter${i}`, { priority }, () => attempt([() => sleep(1), enter, leave], gate)),
    );
    cpu.task('owner', () => attempt([enter, () => sleep(2), ...calls], gate, waiters));
  });
}

for (const kind of GATES) {
  SCENARIOS[kind] = () => {
    const calls = [
      [enter, enter, leaveNested, leave, remove],
      [enter, leaveNested],
      [enter, remove],
      leave,
    ];
    tryAll((cpu) => cpu[kind]('g'), [[], enter], calls);
    const deleteWaiters = (_, waiters) => attempt(waiters.map((task) => () => task.delete()));
    for (const priority of [1, 2]) {
      contend(kind, 2, priority, [enter, leaveNested, leave]);
      contend(kind, 2, priority, [deleteWaiters, leave]);
    }
    run((cpu) => {
      const gate = cpu[kind]('g');
      const hwi = cpu.hwi('h', { mask: 'all' }, () => attempt([enter, leave], gate));
      cpu.task('t', () => attempt([enter, () => hwi.post(), leave], gate));
    });
    if (kind === 'gateAll' || kind === 'gateNull') return;
    // A library call that takes memory passes through the gate of the default heap.
    const heapGate = ({ memory }) => memory.getHeapMemGate();
    const [hold, pass] = [(cpu) => heapGate(cpu).enter(), (cpu) => cpu.nameServer.create('t')];
    tryAll((cpu) => cpu, [[], hold], [pass, [hold, pass]], { heapGate: kind });
  };
}

const CHARTS = [
  machines.clockMachine,
  machines.eventMachine,
  machines.hwiMachine,
  machines.mailboxMachine,
  machines.queueMachine,
  machines.schedulerMachine,
  machines.semMachine,
  machines.semaphoreMachine,
  machines.swiMachine,
  machines.taskMachine,
  machines.gateAllMachine,
  machines.gateMutexMachine,
  machines.gateMutexPriMachine,
  machines.gateNullMachine,
  machines.gateHwiMachine,
  machines.gateSwiMachine,
  machines.gateTaskMachine,
];

const NEVER_RECORDED = {
  // The three gates that hold a lock share one chart, and a GateHwi bars no caller.
  gateHwi: [
    '*: pass [isBarredCaller]',
    'free: enter [isBarredCaller]',
    'entered: enter [isBarredCaller]',
  ],
  // A nested Swi's return takes it, but a transition that changes and does nothing is not recorded.
  scheduler: ['on.running.swi: return [toSwi] → on.running.swi'],
};

describe('calls through the public API take every transition', () => {
  test.each(CHARTS.map((machine) => [machine.id, machine] as const))(
    'of the %s chart',
    (id, machine) => {
      SCENARIOS[id]();
      expect(taken.missed(machine)).toEqual(NEVER_RECORDED[id] ?? []);
    },
  );
});
