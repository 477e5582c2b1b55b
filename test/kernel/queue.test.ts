import { sleep } from 'procsync';
import { expect, test } from 'vitest';
import { onlyFinding, runClean, runCpu } from '../support/model.js';

const [a, b, c] = ['a', 'b', 'c'].map((name) => ({ name }));

function* namesIn(queue) {
  let names = '';
  for (let at = yield* queue.head(); at !== queue; at = yield* queue.next(at)) names += at.name;
  return names;
}

const withQueue = (body, options?) =>
  runCpu((cpu, log) => {
    const queues = [cpu.queue('queue'), cpu.queue('other')];
    cpu.task('t', () => body(queues[0], log, queues[1]));
  }, options);

test('a call that finds no element gives the queue itself', () => {
  const { log } = withQueue(function* (queue, log) {
    for (const name of ['get', 'dequeue', 'head', 'getTail']) log((yield* queue[name]()) === queue);
    log(yield* queue.empty());
    yield* queue.put(a);
    for (const name of ['next', 'prev']) log((yield* queue[name](a)) === queue);
    log((yield* queue.prev(queue)) === a);
  });
  expect(log).toEqual(Array(8).fill(true));
});

test('elements go in and come out at either end, or in the middle', () => {
  const { log } = withQueue(function* (queue, log) {
    yield* queue.enqueue(c);
    yield* queue.putHead(a);
    yield* queue.insert(c, b);
    log(yield* namesIn(queue));
    yield* queue.remove(b);
    yield* queue.insert(queue, b);
    log(yield* namesIn(queue));
    log([yield* queue.getTail(), yield* queue.dequeue(), yield* queue.get()]);
    yield* queue.put(a);
    yield* queue.clear();
    yield* queue.put(a);
    log(yield* namesIn(queue));
  });
  expect(log).toEqual(['abc', 'acb', [b, a, c], 'a']);
});

test.each([
  ['put an element in two queues', (_, other) => other.put(a), /in a queue already/],
  ["remove the queue's own node", (queue) => queue.remove(queue), /own node/],
  ['remove from the wrong queue', (_, other) => other.remove(a), /not in cpu\.other/],
  ['put a number', (queue) => queue.put(3), /each is an object/],
])('it is refused to %s', (_, makeCall, message) => {
  const finding = onlyFinding(
    withQueue(function* (queue, _, other) {
      yield* queue.put(a);
      yield* makeCall(queue, other);
    }),
  );
  expect(`${finding.message} ${finding.cure}`).toMatch(message);
});

test("DSP/BIOS's QUE has neither putHead nor getTail", () => {
  for (const name of ['putHead', 'getTail']) {
    const outcome = withQueue((queue) => queue[name](a), { cpu: { kernel: 'DSP/BIOS' } });
    expect(onlyFinding(outcome).message).toContain(`has no ${name}`);
  }
});

const race = (add) => (cpu, log) => {
  const queue = cpu.queue('queue', { callTime: '2us' });
  const gate = cpu.gateHwi('gate');
  cpu.hwi('isr', { at: ['1us'] }, () => queue.put(b));
  cpu.task('t', function* () {
    yield* add(queue, gate);
    yield* sleep(1);
    log(yield* namesIn(queue));
  });
};

test('an interrupt half way through enqueue loses an element', () => {
  const outcome = runCpu(race((queue) => queue.enqueue(a)));
  expect(outcome.log).toEqual(['a']);
  expect(onlyFinding(outcome)).toMatchObject({ kind: 'torn-queue', threads: ['cpu.t', 'cpu.isr'] });
});

test('put, or enqueue under a gate, loses none', () => {
  expect(runClean(race((queue) => queue.put(a))).log).toEqual(['ab']);
  expect(runClean(race((queue, gate) => gate.hold(() => queue.enqueue(a)))).log).toEqual(['ab']);
});
