import { sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { onlyFinding } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { runCores } from './cores.js';

/** `a` sends each [event, payload, waitClear] at tick 1, to a `b` that listens to 7 and 8. */
function exchange(sends, receiver?, options?) {
  return runCores(
    {
      *a(cpu, log) {
        yield* sleep(1);
        for (const send of sends) {
          const status = yield* cpu.notify.sendEvent('b', ...send);
          if (status !== 'S_SUCCESS') log(status);
        }
      },
      *b(cpu, log) {
        for (const id of [7, 8]) yield* cpu.notify.registerEvent('a', id, (...args) => log(args));
        if (receiver) yield* receiver(cpu, log);
      },
    },
    options,
  );
}

function* holdBack({ notify }) {
  const key = yield* notify.disable('a');
  yield* sleep(3);
  yield* notify.restore('a', key);
}

test('a listener gets the payload, the sender and the event, and interrupts a task', () => {
  const { timeline, findings } = exchange([[7, 0xffff_ffff]], () => work(5));
  expect([timeline, findings]).toEqual([['1 [4294967295,0,7]'], []]);
});

test('events that were held back come on restore, the lowest id first', () => {
  expect(
    exchange(
      [
        [8, 1],
        [7, 2],
      ],
      holdBack,
    ).timeline,
  ).toEqual(['3 [2,0,7]', '3 [1,0,8]']);
});

test('without waitClear a second send overwrites the first, which is a finding', () => {
  const outcome = exchange(
    [
      [7, 1],
      [7, 2, false],
    ],
    holdBack,
  );
  expect([outcome.timeline, onlyFinding(outcome).kind]).toEqual([
    ['3 [2,0,7]'],
    'overwritten-notify',
  ]);
});

test('with waitClear nothing is lost, under any schedule', () => {
  const payloads = [1, 2, 3, 4, 5, 6];
  for (let seed = 0; seed < 20; seed++) {
    const { log, findings } = exchange(
      payloads.map((n) => [7, n]),
      undefined,
      { seed },
    );
    expect([log.map(([payload]) => payload), findings]).toEqual([payloads, []]);
  }
});

test('sendEventPollCount bounds the wait for a slot', () => {
  const system = { ipc: { sendEventPollCount: 3 } };
  expect(
    exchange(
      [
        [7, 1],
        [7, 2],
      ],
      holdBack,
      { system },
    ).timeline,
  ).toEqual(['1 E_TIMEOUT', '3 [1,0,7]']);
});

test('a send says why the receiver cannot take it', () => {
  const disabled = ({ notify }) => notify.disableEvent('a', 7);
  expect(exchange([[7], [9]], disabled).log).toEqual(['E_EVTDISABLED', 'E_EVTNOTREGISTERED']);
  expect(exchange([[7]], ({ ipc }) => ipc.detach('a')).log).toEqual(['E_NOTINITIALIZED']);
});

test('a pending event is delivered during disableEvent', () => {
  const { timeline } = exchange([[7, 5]], function* ({ notify }) {
    yield* notify.disable('a');
    yield* sleep(2);
    yield* notify.disableEvent('a', 7);
  });
  expect(timeline).toEqual(['2 [5,0,7]']);
});

test('removing the last listener drops a pending event', () => {
  const { log } = exchange([[9, 5]], function* ({ notify }, log) {
    yield* notify.registerEvent('a', 9, log);
    const key = yield* notify.disable('a');
    yield* sleep(2);
    log([yield* notify.unregisterEvent('a', 9, log), yield* notify.unregisterEvent('a', 9, log)]);
    yield* notify.registerEvent('a', 9, log);
    yield* notify.restore('a', key);
  });
  expect(log).toEqual([['S_SUCCESS', 'E_NOTFOUND']]);
});

test('a send to oneself runs the listeners inside the call, in the order added', () => {
  const a = function* ({ notify }, log) {
    log(yield* notify.sendEvent('a', 7));
    yield* notify.registerEvent('a', 7, () => log('first'));
    yield* notify.registerEvent('a', 7, function* () {
      yield* work(1);
      log('second');
    });
    log(yield* notify.sendEvent('a', 7));
    yield* notify.disableEvent('a', 7);
    log(yield* notify.sendEvent('a', 7));
    yield* notify.disable('a');
    log(yield* notify.sendEvent('a', 7));
  };
  expect(runCores({ a }).log).toEqual([
    'E_EVTNOTREGISTERED',
    'first',
    'second',
    'S_SUCCESS',
    'E_EVTDISABLED',
    'E_FAIL',
  ]);
});

test("sole listeners, ids and keys follow TI's rules", () => {
  const a = function* ({ notify }, log) {
    const outer = yield* notify.disable('a');
    yield* notify.disable('a');
    for (const attempt of [
      () => notify.registerEventSingle('a', 7, log),
      () => notify.registerEvent('a', 7, log),
      () => notify.unregisterEventSingle('a', 7),
      () => notify.unregisterEventSingle('a', 7),
      () => notify.sendEvent('a', 32),
      () => notify.sendEvent('a', 3),
      () => notify.sendEvent('a', 0xc1d2_0003),
      () => notify.sendEvent('b', 7),
      () => notify.restore('a', outer),
    ]) {
      log(yield* refusal(attempt));
    }
  };
  expect(runCores({ a, b: null }, { system: { procSync: 'PAIR' } }).log).toEqual([
    'S_SUCCESS',
    'A_internal',
    'S_SUCCESS',
    'E_FAIL',
    'A_invArgument',
    'A_reservedEvent',
    'E_EVTNOTREGISTERED',
    'A_notRegistered',
    'A_outOfOrderNesting',
  ]);
});

test('each interrupt line has events of its own, and is held back by itself', () => {
  const { timeline, findings } = runCores(
    {
      *a({ notify }, log) {
        yield* sleep(1);
        log([notify.numIntLines('b'), notify.line(2).intLineRegistered('b')]);
        log(yield* refusal(() => notify.line(2).sendEvent('b', 7)));
        log(yield* notify.line(1).sendEvent('b', 8));
        for (const id of [0, 1]) yield* notify.line(id).sendEvent('b', 7, 10 + id);
      },
      *b(cpu, log) {
        yield* cpu.notify.registerEvent('a', 8, () => {});
        for (const id of [0, 1])
          yield* cpu.notify.line(id).registerEvent('a', 7, (payload) => log([id, payload]));
        yield* holdBack(cpu);
      },
    },
    { system: { ipc: { numIntLines: 2 } } },
  );
  expect(timeline).toEqual([
    '1 [2,false]',
    '1 A_notRegistered',
    '1 E_EVTNOTREGISTERED',
    '1 [1,11]',
    '3 [0,10]',
  ]);
  expect(findings).toEqual([]);
});
