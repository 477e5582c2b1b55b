import { orThrow, sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { linesOf, onlyFinding, statisticsOf } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { findingOf, opened, pool, runCores, send, spawn } from './cores.js';

/** `a` has the pool and the id of `b`'s queue. */
function exchange(writer, reader, options?, numBlocks?) {
  return runCores(
    {
      *a(cpu, log) {
        yield* pool(cpu, numBlocks);
        yield* writer(cpu, yield* opened(cpu.messageQ, 'q'), log);
      },
      *b(cpu, log) {
        yield* pool(cpu);
        yield* reader(cpu, orThrow(yield* cpu.messageQ.create('q')), log);
      },
    },
    options,
  );
}

function* drain(cpu, queue, log) {
  yield* sleep(5);
  for (let message; (message = yield* queue.get(0)) !== 'E_TIMEOUT';) {
    log(message.msgId);
    yield* cpu.messageQ.free(message);
  }
}

test('a message carries its header and its bytes to another core', () => {
  const { log, findings } = exchange(
    function* (cpu, queueId) {
      const message = orThrow(yield* cpu.messageQ.alloc(0, 48));
      yield* message.write(4, 99);
      yield* cpu.messageQ.put(queueId, Object.assign(message, { msgId: 7, replyQueue: 0x80 }));
    },
    function* (cpu, queue, log) {
      const message = orThrow(yield* queue.get());
      const { msgId, size, srcProc, seqNum, replyQueue, dstQueue } = message;
      log([msgId, size, srcProc, seqNum, replyQueue, dstQueue, [...(yield* message.bytes())]]);
      yield* cpu.messageQ.free(message);
    },
  );
  expect([log, findings]).toEqual([[[7, 48, 0, 0, 0x80, 0x1_0080, [0, 0, 0, 0, 99, 0, 0, 0]]], []]);
});

test('urgent messages come newest first, then high ones, then normal ones', () => {
  const priorities = ['NORMAL', 'HIGH', 'URGENT', 'NORMAL', 'URGENT', 'HIGH'];
  const writer = function* (cpu, queueId) {
    for (const [msgId, priority] of priorities.entries())
      yield* send(cpu, queueId, { msgId, priority });
  };
  expect(exchange(writer, drain, {}, 6).log).toEqual([4, 2, 1, 5, 0, 3]);
});

test(
  'a stream through a small pool arrives whole and in order, under any schedule',
  { tags: 'slow' },
  () => {
    const ids = Array.from({ length: 30 }, (_, i) => i);
    for (let seed = 0; seed < 10; seed++) {
      const { log, findings } = exchange(
        function* ({ messageQ }, queueId) {
          for (const msgId of ids) {
            let message;
            while ((message = yield* messageQ.alloc(0, 64)) === 'E_noBlocksLeft');
            yield* messageQ.put(queueId, Object.assign(message, { msgId }));
          }
        },
        function* (cpu, queue, log) {
          for (const _ of ids) {
            const message = yield* queue.get();
            log(message.msgId);
            yield* cpu.messageQ.free(message);
          }
        },
        { seed, system: { findings: { 'allocation-failed': 'allow' } } },
      );
      expect([log, findings]).toEqual([ids, []]);
    }
  },
);

test("a reader's response time counts from its message's arrival", () => {
  const outcome = exchange(
    function* (cpu, queueId) {
      yield* sleep(3);
      for (let i = 0; i < 2; i++) yield* send(cpu, queueId);
    },
    function* (cpu, queue) {
      for (let i = 0; i < 2; i++) {
        yield* cpu.messageQ.free(yield* queue.get());
        yield* work(2);
      }
    },
  );
  expect(statisticsOf(outcome, 'b.main').response.worst).toBe(4e6);
});

test('get times out, and unblock wakes the reader once but leaves queued messages', () => {
  const a = function* (cpu, log) {
    yield* pool(cpu);
    const queue = orThrow(yield* cpu.messageQ.create());
    log(yield* queue.get(2));
    yield* spawn(cpu, 'stopper', {}, () => queue.unblock());
    log(yield* queue.get());
    yield* send(cpu, queue.queueId, { msgId: 1 });
    log(yield* queue.count());
    yield* cpu.messageQ.free(yield* queue.get());
    log([yield* queue.get(0), yield* queue.get(0)]);
  };
  const { timeline, findings } = runCores({ a });
  expect(timeline).toEqual([
    '2 E_TIMEOUT',
    '2 E_UNBLOCKED',
    '2 1',
    '2 ["E_UNBLOCKED","E_TIMEOUT"]',
  ]);
  expect(findings).toEqual([]);
});

test("queue ids are reused, and bad calls fail with TI's assertions", () => {
  const a = function* (cpu, log) {
    const { messageQ } = cpu;
    const heap = yield* pool(cpu);
    const [first, second] = [yield* messageQ.create('q'), yield* messageQ.create()];
    log([
      first.queueId,
      second.queueId,
      yield* messageQ.create('q'),
      yield* messageQ.registerHeap(heap, 0),
    ]);
    yield* first.delete();
    const message = yield* messageQ.alloc(0, 64);
    for (const attempt of [
      () => messageQ.put(0x80, message),
      () => messageQ.put(0x85, message),
      () => messageQ.put(0x9_0080, message),
      () => messageQ.put(0x1_0080, message),
      () => messageQ.put('E_NOTFOUND', message),
      () => messageQ.put(0x81, 'E_noBlocksLeft'),
      () => messageQ.alloc(1, 64),
      () => messageQ.alloc(8, 64),
      () => messageQ.free(messageQ.staticMsgInit(64)),
    ]) {
      log(yield* refusal(attempt));
    }
    log((yield* messageQ.create()).queueId);
  };
  expect(runCores({ a, b: null }, { system: { procSync: 'PAIR' } }).log).toEqual([
    [0x80, 0x81, 'E_nameFailed', 'E_ALREADYEXISTS'],
    'A_invalidObj',
    'A_invalidQueueId',
    'A_procIdInvalid',
    'A_unregisteredTransport',
    'A_invalidQueueId',
    'A_invalidMsg',
    'A_heapIdInvalid',
    'A_heapIdInvalid',
    'A_cannotFreeStaticMsg',
    0x80,
  ]);
});

test('a static message in local memory can be put locally, but not to another core', () => {
  const { log } = exchange(
    function* ({ messageQ }, queueId, log) {
      const [message, own] = [messageQ.staticMsgInit(44), yield* messageQ.create()];
      yield* message.write(0, 5);
      log(yield* refusal(() => messageQ.put(queueId, message)));
      yield* messageQ.put(own.queueId, message);
      log(yield* (yield* own.get()).read(0));
    },
    () => sleep(1),
  );
  expect(log).toEqual(['A_regionInvalid', 5]);
});

test('a put to a remote that has detached fails, and the sender keeps the message', () => {
  const { log, findings } = exchange(
    function* ({ messageQ }, queueId, log) {
      yield* sleep(9);
      const message = yield* messageQ.alloc(0, 64);
      log(yield* messageQ.put(queueId, message));
      yield* messageQ.free(message);
    },
    function* ({ ipc }) {
      yield* sleep(5);
      yield* ipc.detach('a');
    },
  );
  expect([log, findings]).toEqual([['E_FAIL'], []]);
});

test('a put to a deleted remote queue succeeds for the sender and asserts on the receiver', () => {
  const outcome = exchange(
    function* (cpu, queueId) {
      yield* sleep(9);
      yield* send(cpu, queueId);
    },
    function* (_, queue) {
      yield* sleep(5);
      yield* queue.delete();
    },
  );
  expect(onlyFinding(outcome)).toMatchObject({
    id: 'A_invalidObj',
    threads: ['b.Ipc:transport()'],
  });
});

test.each([
  ['wrote', (_, message) => message.write(0, 1)],
  ['freed', (cpu, message) => cpu.messageQ.free(message)],
  ['put', (cpu, message) => cpu.messageQ.put(0x1_0080, message)],
])('a sender that %s a message after its put is reported, and harms nothing', (deed, misuse) => {
  const outcome = exchange(function* (cpu, queueId) {
    yield* misuse(cpu, yield* send(cpu, queueId, { msgId: 3 }));
  }, drain);
  expect(onlyFinding(outcome).message).toMatch(
    new RegExp(`^a.main ${deed} the message .* after it was put`),
  );
  expect(outcome.log).toEqual([3]);
});

test.each([
  ['ends', () => sleep(5), ''],
  [
    'deletes its queue',
    function* (_, queue) {
      yield* sleep(5);
      yield* queue.delete();
    },
    ' before the queue was deleted',
  ],
])('a message is undelivered if its reader %s', (_, reader, when) => {
  const finding = findingOf(exchange(send2, reader), 'undelivered-message');
  expect(finding.message).toBe(`a.main put 2 messages to b.MessageQ:q that nobody got${when}.`);
});

function* send2(cpu, queueId) {
  for (let i = 0; i < 2; i++) yield* send(cpu, queueId);
}

test('events follow a message from its put to its get under one number', () => {
  const seen = [];
  const observe = (events$) =>
    events$.subscribe(
      ({ type, message }) => type.startsWith('message') && seen.push(`${type} ${message}`),
    );
  exchange(send2, drain, { observe });
  for (const number of [0, 256]) {
    expect(seen.filter((line) => line.endsWith(` ${number}`))).toEqual(
      ['messagePut', 'messageArrive', 'messageGet'].map((type) => `${type} ${number}`),
    );
  }
});

const HEADER = ['msgId', 'priority', 'replyQueue', 'dstQueue', 'size', 'srcProc', 'seqNum'];

test.each(HEADER)('to read the %s of a message after its put is an error at that line', (field) => {
  const outcome = exchange(function* (cpu, queueId, log) {
    const message = yield* send(cpu, queueId);
    log(message[field]);
  }, drain);
  const { kind, message } = onlyFinding(outcome);
  expect(kind).toBe('use-after-put');
  expect(message).toContain(`a.main read the ${field} of the message at 0x`);
  expect(linesOf(outcome.findings[0])).toEqual(['log(message[field]);']);
});

test('a field that is set after the put is reported, and does not reach the receiver', () => {
  const outcome = exchange(function* (cpu, queueId) {
    (yield* send(cpu, queueId, { msgId: 1 })).msgId = 2;
  }, drain);
  expect(onlyFinding(outcome).message).toContain('a.main set the msgId of the message');
  expect(outcome.log).toEqual([1]);
});

test('a header is gone after the free, though a test may still look at it', () => {
  let message;
  const outcome = exchange(
    (cpu, queueId) => send(cpu, queueId, { msgId: 5 }),
    function* (cpu, queue, log) {
      yield* cpu.messageQ.free((message = yield* queue.get()));
      log(message.replyQueue);
    },
  );
  expect([onlyFinding(outcome).kind, message.msgId]).toEqual(['use-after-free', 5]);
});
