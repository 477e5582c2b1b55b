import fc from 'fast-check';
import { choose, defineSystem, sleep, work } from 'procsync';

const small = (most) => fc.integer({ min: 0, max: most });
const op = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const some = (item, most) => fc.array(item, { minLength: 1, maxLength: most });

const anywhere = [
  op('read', small(1)),
  op('write', small(1), small(2)),
  op('increment', small(1)),
  op('post', small(1)),
  op('pend', small(1), fc.constant(0)),
  op('plain'),
];
const interruptOp = fc.oneof(...anywhere, op('work', fc.constant('500us')), op('postSwi'));
const taskOp = fc.oneof(
  ...anywhere,
  op('pend', small(1), fc.constantFrom(1, 2, undefined)),
  op('sleep', fc.constantFrom(1, 2)),
  op('work', fc.constantFrom('500us', '1ms', ['500us', '1ms'])),
  op('guarded', fc.constantFrom('mutex', 'hwiGate'), small(1)),
  op('choose'),
  op('yield'),
  op('await', small(1)),
  op('send', small(1)),
  op('receive', small(1)),
  op('notify'),
);
const core = (tasks, hwis) =>
  fc.record({
    kernel: fc.constantFrom('SYS/BIOS', 'SYS/BIOS', 'SYS/BIOS', 'Linux'),
    tasks: some(
      fc.record({
        priority: fc.integer({ min: 1, max: 2 }),
        loop: fc.constantFrom('once', 'twice', 'sleeping', 'sleeping', 'busy'),
        ops: some(taskOp, tasks > 1 ? 3 : 2),
      }),
      tasks,
    ),
    hwis: fc.array(
      fc.record({
        kind: fc.constantFrom('hwi', 'hwi', 'clock'),
        arrival: fc.constantFrom(
          { at: [0] },
          { at: [1, 2] },
          { every: 2 },
          { every: 2, offset: 1 },
        ),
        ops: some(interruptOp, 1),
      }),
      { maxLength: hwis },
    ),
  });

/** A small system as data, with loops, timers, interrupts and up to three cores. */
export const designs = fc.record({
  time: fc.constantFrom('exact', 'exact', 'near', 'near', 'any'),
  cores: fc.oneof(
    { weight: 1, arbitrary: fc.tuple(core(2, 2)) },
    { weight: 3, arbitrary: fc.tuple(core(2, 1), core(1, 0)) },
    { weight: 3, arbitrary: fc.tuple(core(1, 1), core(1, 1)) },
    { weight: 1, arbitrary: fc.tuple(core(1, 0), core(1, 0), core(1, 0)) },
  ),
});

/** No error ends an execution, so that all of them can be compared. */
const findings = Object.fromEntries(
  ['deadlock', 'left-blocked', 'hang', 'gate-held-at-exit'].map((kind) => [kind, 'warning']),
);

export function modelOf({ cores }) {
  const usesIpc = cores.length === 2 && JSON.stringify(cores).includes('notify');
  return defineSystem({ name: 'generated', findings, procSync: 'ALL' }, (system) => {
    const variables = [system.shared('x', 0), system.shared('y', 0)];
    let plain = 0;
    cores.forEach(({ kernel, tasks, hwis }, index) => {
      const cpu = system.processor(`cpu${index}`, { kernel });
      const semaphores = [0, 1].map((count) =>
        cpu.semaphore(`s${count}`, { count, mode: 'binary' }),
      );
      const gates = { mutex: cpu.gateMutex('mutex'), hwiGate: cpu.gateHwi('hwiGate') };
      const mailbox = cpu.mailbox('mailbox');
      const calls = {
        read: (v) => variables[v].read(),
        write: (v, value) => variables[v].write(value),
        *increment(v) {
          yield* variables[v].write(((yield* variables[v].read()) + 1) % 3);
        },
        plain: () => choose([(plain = (plain + 1) % 2)]),
        post: (s) => semaphores[s].post(),
        pend: (s, timeout) => semaphores[s].pend(timeout),
        postSwi: () => swi.post(),
        guarded: (gate, v) => gates[gate].hold(() => calls.increment(v)),
        choose: () => choose(['heads', 'tails']),
        yield: () => cpu.yield(),
        *await(v) {
          while ((yield* variables[v].read()) === 0);
        },
        send: (timeout) => mailbox.post({ index }, timeout),
        receive: (timeout) => mailbox.pend(timeout),
        notify: () => (usesIpc ? cpu.notify.sendEvent(1 - index, 10, 0, false) : cpu.yield()),
        sleep,
        work,
      };
      function* round(ops) {
        const results = [];
        for (const [kind, ...args] of ops) results.push(yield* calls[kind](...args));
        yield* choose([JSON.stringify(results)]);
      }
      if (usesIpc)
        cpu.main(function* () {
          yield* cpu.ipc.start();
          yield* cpu.notify.registerEvent(1 - index, 10, () => semaphores[0].post());
        });
      const swi = cpu.swi('swi', { priority: 1 }, () => round([['increment', 0]]));
      tasks.forEach(({ priority, loop, ops }, i) =>
        cpu.task(`task${i}`, { priority }, function* () {
          yield* round(ops);
          if (loop === 'twice') yield* round(ops);
          while (loop === 'sleeping' || loop === 'busy') {
            if (loop === 'sleeping') yield* sleep(1);
            yield* round(ops);
          }
        }),
      );
      hwis.forEach(({ kind, arrival, ops }, i) => {
        if (kind === 'hwi') cpu.hwi(`hwi${i}`, arrival, () => round(ops));
        else
          cpu.clock(`clock${i}`, { timeout: 1, period: arrival.every ?? 0, start: true }, () =>
            round(ops),
          );
      });
    });
  });
}
