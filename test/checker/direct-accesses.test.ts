import { defineSystem, orThrow, sleep, work } from 'procsync';
import { replay } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { opened, pool } from '../ipc/cores.js';
import { kindsOf, searched } from './support.js';

/** More steps than sampling gets through in the one order that fails. */
const PADDING = 25;

/** Two cores that each have a reference to one block, and start their bodies at one instant. */
function twoCores(bodies) {
  const ipc = { regions: [{ id: 0, len: 4096, createHeap: false }] };
  return defineSystem({ name: 'direct', ipc }, (system) => {
    const variable = system.shared('variable', { frames: [{ state: 0 }], seen: new Map() });
    bodies.forEach((body, index) => {
      const cpu = system.processor(`cpu${index}`, { boot: `${index}us` });
      const idle = cpu.semaphore('idle');
      function* pause(steps = 1) {
        for (let i = 0; i < steps; i++) yield* idle.post();
      }
      cpu.task('main', function* () {
        const { sharedRegion } = cpu;
        const block = yield* sharedRegion.blockAt(sharedRegion.getEntry(0).base + 2048, 64);
        yield* work(`${10 - index}us`);
        yield* body({ block, variable, pause, idle });
      });
    });
  });
}

const searchExactly = (system) => searched(system, { time: 'exact' });

/** Each gives a function that sets a state, or one that gets it. */
const WRITERS = {
  *'an index'({ block }) {
    const view = yield* block.bytes();
    return (n) => void (view[4] = n);
  },
  *'a fill of a subarray'({ block }) {
    const part = (yield* block.bytes()).subarray(4, 5);
    return (n) => void part.fill(n);
  },
  *'a DataView'({ block }) {
    const { buffer, byteOffset } = yield* block.bytes();
    return (n) => new DataView(buffer, byteOffset).setUint32(4, n, true);
  },
  *'a call'({ block }) {
    yield* block.read(0);
    return (n) => block.write(4, n);
  },
};

function* flicker(set, pause) {
  yield* pause(PADDING);
  yield* set(1) ?? pause();
  yield* set(0) ?? pause();
  yield* pause(PADDING);
}

describe('a state that lasts one step is found', () => {
  test.each([
    ['an index', 'a call'],
    ['a fill of a subarray', 'a view'],
    ['a DataView', 'a view'],
    ['a call', 'a view'],
  ])('when it is written by %s and read by %s', async (writer, reader) => {
    const system = twoCores([
      function* (tools) {
        yield* flicker(yield* WRITERS[writer](tools), tools.pause);
      },
      function* ({ block, pause }) {
        const view = reader === 'a view' ? yield* block.bytes() : undefined;
        yield* pause(PADDING);
        if ((view ? view[4] : yield* block.read(4)) === 1) throw new Error('Torn.');
      },
    ]);
    const result = await searchExactly(system);
    expect(result.findings[0].message).toContain('Torn.');
    expect(kindsOf(await replay(system, result.replay))).toContain('exception');
  });

  test.each([
    [
      'a nested object',
      (data, n) => void (data.frames[0].state = n),
      (data) => data.frames[0].state,
    ],
    ['a Map', (data, n) => void data.seen.set('state', n), (data) => data.seen.get('state')],
  ])('in %s that a shared variable holds', async (_, set, get) => {
    const { findings } = await searchExactly(
      twoCores([
        function* ({ variable, pause }) {
          const data = yield* variable.read();
          yield* flicker((n) => set(data, n), pause);
        },
        function* ({ variable, pause }) {
          const data = yield* variable.read();
          yield* pause(PADDING);
          if (get(data) === 1) throw new Error('Torn.');
        },
      ]),
    );
    expect(findings[0].message).toContain('Torn.');
  });
});

test('increments that no search can split are a data race, and the pass says what was one step', async () => {
  function* throughView({ block }) {
    (yield* block.bytes())[0]++;
  }
  function* throughObject({ variable }) {
    (yield* variable.read()).frames[0].state++;
  }
  for (const body of [throughView, throughObject]) {
    const result = await searchExactly(twoCores([body, body]));
    expect(kindsOf(result)).toEqual(['data-race']);
    expect(result.bounds).toContainEqual(expect.stringContaining('between two calls was one step'));
  }
});

test('two cores that change different bytes of one word do not race', async () => {
  const writerOf = (at) =>
    function* ({ block }) {
      (yield* block.bytes())[at]++;
    };
  expect(await searchExactly(twoCores([writerOf(0), writerOf(1)]))).toMatchObject({
    verdict: 'passed',
    findings: [],
  });
});

test('a poll of a view is no hang if the write comes later', { tags: 'slow' }, async () => {
  const result = await searchExactly(
    twoCores([
      function* ({ block, pause }) {
        const view = yield* block.bytes();
        yield* work('1ms');
        yield* pause(10);
        view[0] = 1;
      },
      function* ({ block, idle }) {
        const view = yield* block.bytes();
        while (view[0] === 0) yield* idle.getCount();
      },
    ]),
  );
  expect(result).toMatchObject({ verdict: 'passed', findings: [] });
});

describe('a view of a message', () => {
  /** `a` fills a message and sends it to `b`, which changes it and sends it back. */
  const roundTrip = (lateWrite?) =>
    searchExactly(
      defineSystem({ name: 'round trip', procSync: 'ALL' }, (system) => {
        const [a, b] = [system.processor('a'), system.processor('b', { boot: '1us' })];
        a.task('main', function* () {
          yield* a.ipc.start();
          yield* pool(a);
          const replies = orThrow(yield* a.messageQ.create());
          yield* sleep(2);
          const queue = yield* opened(a.messageQ, 'q');
          const message = orThrow(yield* a.messageQ.alloc(0, 64));
          const view = yield* message.bytes();
          message.replyQueue = replies.queueId;
          view.fill(1);
          yield* a.messageQ.put(queue, message);
          if (lateWrite === 'put') view[0] = 9;
          const reply = orThrow(yield* replies.get());
          view[1] = 3;
          yield* a.messageQ.free(reply);
          if (lateWrite === 'free') view[0] = 9;
        });
        b.task('main', function* () {
          yield* b.ipc.start();
          yield* sleep(1);
          const message = orThrow(yield* orThrow(yield* b.messageQ.create('q')).get());
          (yield* message.bytes())[1] = 2;
          yield* b.messageQ.put(message.replyQueue, message);
        });
      }),
    );

  test(
    'may be written up to the put, and again once the message is back',
    { tags: 'slow' },
    async () => {
      expect(await roundTrip()).toMatchObject({ verdict: 'passed', findings: [] });
    },
  );

  test.each(['put', 'free'])('may not be written after the %s', async (call) => {
    const { findings } = await roundTrip(call);
    expect(findings[0].kind).toBe(`use-after-${call}`);
    expect(findings[0].message).toContain('a.main wrote through a view of');
  });
});

test("a header that two of a host's tasks share is seen between their calls", async () => {
  const { findings } = await searchExactly(
    defineSystem({ name: 'header' }, (system) => {
      const host = system.processor('host', { kernel: 'Linux' });
      const [one, two] = [host.semaphore('one'), host.semaphore('two')];
      const pause = function* (idle, steps = 1) {
        for (let i = 0; i < steps; i++) yield* idle.post();
      };
      let message;
      host.main(function* () {
        yield* host.ipc.start();
        message = host.messageQ.staticMsgInit(64);
      });
      host.task('writer', () =>
        flicker(
          (n) => void (message.msgId = n),
          (steps) => pause(one, steps),
        ),
      );
      host.task('reader', function* () {
        yield* pause(two, PADDING);
        if (message.msgId === 1) throw new Error('Torn.');
      });
    }),
  );
  expect(findings[0].message).toContain('Torn.');
});
