import fc from 'fast-check';
import { choose, defineSystem, sleep, work } from 'procsync';

const small = (most) => fc.integer({ min: 0, max: most });
const op = (name, ...args) => fc.tuple(fc.constant(name), ...args);

const anywhere = [
  op('read', small(1)),
  op('write', small(1), small(2)),
  op('increment', small(1)),
  op('post', small(1)),
  op('pend', small(1), fc.constant(0)),
];
const interruptOps = fc.array(
  fc.oneof(...anywhere, op('work', fc.constantFrom('500us', '1ms')), op('postSwi')),
  { minLength: 1, maxLength: 2 },
);
const releasedOps = [
  ...anywhere,
  op('pend', small(1), fc.constantFrom(1, 2, undefined)),
  op('sleep', fc.constantFrom(1, 2)),
  op('work', fc.constantFrom('500us', '1ms', { min: '1ns', max: '2ns' })),
  op('guarded', fc.constantFrom('mutex', 'mutexPri', 'hwiGate'), small(1)),
  op('choose'),
  op('yield'),
  op('await', small(1)),
  op('send', fc.constantFrom(0, 1)),
  op('receive', fc.constantFrom(0, 1)),
  op('ticks'),
];
const newerOps = [
  op('timer', fc.constantFrom('start', 'start', 'stop', 'getCount')),
  op('line', fc.constantFrom('disableInterrupt', 'enableInterrupt', 'clearInterrupt')),
  op('transfer', fc.constantFrom(1, 2)),
  op('tick', fc.constantFrom('tick', 'tickStop', 'tickStart')),
  op('alloc', fc.constantFrom('heapMem', 'heapBuf', 'heapMultiBuf')),
];
const coreOf = (taskOp) =>
  fc.record({
    kernel: fc.constantFrom('SYS/BIOS', 'SYS/BIOS', 'Linux'),
    tasks: fc.array(
      fc.record({
        priority: fc.integer({ min: 1, max: 2 }),
        ops: fc.array(taskOp, { minLength: 1, maxLength: 3 }),
      }),
      { minLength: 1, maxLength: 2 },
    ),
    hwis: fc.array(
      fc.record({
        arrival: fc.constantFrom(
          { at: [0] },
          { at: [1] },
          { at: ['500us'] },
          { at: [1, 2] },
          { every: 2 },
          { every: 2, offset: 1 },
        ),
        priority: small(1),
        ops: interruptOps,
      }),
      { maxLength: 2 },
    ),
  });

/** A small system as data: priorities, interrupts, timeouts, polls and up to three cores. */
function designsOf(taskOps) {
  const core = coreOf(fc.oneof(...taskOps));
  return fc.record({
    time: fc.constantFrom('exact', 'near', 'near', 'any'),
    cores: fc.oneof(
      fc.array(core, { minLength: 1, maxLength: 1 }),
      fc.array(core, { minLength: 2, maxLength: 2 }),
      fc.array(
        core.map((each) => ({ ...each, tasks: each.tasks.slice(0, 1), hwis: each.hwis.slice(1) })),
        { minLength: 2, maxLength: 3 },
      ),
    ),
  });
}

export const designs = designsOf([...releasedOps, ...newerOps]);
/** With only the calls that the first release has. */
export const releasedDesigns = designsOf(releasedOps);

/** The design as a model, and a way to read the outcome of its latest execution. */
export function modelOf({ cores }) {
  let outcome;
  const findings = { deadlock: 'allow', 'left-blocked': 'allow', hang: 'allow' } as const;
  const system = defineSystem({ name: 'generated', findings }, (system) => {
    const variables = [system.shared('x', 0), system.shared('y', 0)];
    const logs = {};
    outcome = () => JSON.stringify([variables.map(({ value }) => value), logs]);
    cores.forEach(({ kernel, tasks, hwis }, index) => {
      const cpu = system.processor(`cpu${index}`, { kernel });
      const semaphores = [
        cpu.semaphore('signal'),
        cpu.semaphore('permit', { count: 1, mode: 'binary' }),
      ];
      const gates = {
        mutex: cpu.gateMutex('mutex'),
        mutexPri: cpu.gateMutexPri('mutexPri'),
        hwiGate: cpu.gateHwi('hwiGate'),
      };
      const mailbox = cpu.mailbox('mailbox');
      const calls = {
        read: (v) => variables[v].read(),
        write: (v, value) => variables[v].write(value),
        *increment(v) {
          yield* variables[v].write((yield* variables[v].read()) + 1);
        },
        post: (s) => semaphores[s].post(),
        pend: (s, timeout) => semaphores[s].pend(timeout),
        postSwi: () => swi.post(),
        guarded: (gate, v) => gates[gate].hold(() => calls.increment(v)),
        choose: () => choose(['heads', 'tails']),
        yield: () => cpu.yield(),
        *await(v) {
          while ((yield* variables[v].read()) === 0);
        },
        send: (timeout) => mailbox.post(index, timeout),
        receive: (timeout) => mailbox.pend(timeout),
        ticks: () => cpu.getTicks(),
        timer: (call) => timer[call](),
        line: (call) => line[call](),
        transfer: (timeout) => driver.transfer({ timeout }),
        tick: (call) => cpu[call](),
        *alloc(kind) {
          const block = yield* heaps[kind].alloc(8);
          if (typeof block === 'string') return block;
          yield* heaps[kind].free(block);
          return block.address;
        },
        sleep,
        work,
      };
      const bodyOf = (name, ops) => {
        const log = (logs[`${index}.${name}`] = []);
        return function* () {
          for (const [kind, ...args] of ops) log.push((yield* calls[kind](...args)) ?? kind);
        };
      };
      // Something is always due, so that a run need not prove each poll endless.
      if (index === 0) cpu.hwi('late', { at: ['10ms'] }, function* () {});
      const swi = cpu.swi('swi', { priority: 1 }, bodyOf('swi', [['increment', 0]]));
      const uses = (kind) => tasks.some(({ ops }) => ops.some(([each]) => each === kind));
      const once = { period: 1, runMode: 'oneShot' } as const;
      const timer = uses('timer') && cpu.timer('timer', once, bodyOf('timer', [['post', 0]]));
      const line = uses('line') && cpu.hwi('line', { at: [0] }, bodyOf('line', [['post', 0]]));
      const driver = uses('transfer') && cpu.driver('driver', { duration: 1, loss: 0.5 });
      const bucket = { blockSize: 8, numBlocks: 2 };
      const heaps = uses('alloc') && {
        heapMem: cpu.heapMem('heapMem', { size: 16 }),
        heapBuf: cpu.heapBuf('heapBuf', bucket),
        heapMultiBuf: cpu.heapMultiBuf('heapMultiBuf', { bufParams: [bucket] }),
      };
      tasks.forEach(({ priority, ops }, i) =>
        cpu.task(`task${i}`, { priority }, bodyOf(`task${i}`, ops)),
      );
      hwis.forEach(({ arrival, priority, ops }, i) =>
        cpu.hwi(`hwi${i}`, { ...arrival, priority }, bodyOf(`hwi${i}`, ops)),
      );
    });
  });
  return { system, outcome: () => outcome() };
}
