import { expect, test } from 'vitest';
import { HOST, HOST_MAC, run } from './rig.js';

const asks = (...seconds) => seconds.map((second) => `${second} who has ${HOST}`);

test('a silent host is asked five times, is down after 6 s, and is up again 20 s later', () => {
  const { log, value, kinds } = run(function* ({ send, at }) {
    yield* at(0.4);
    const results = [yield* send(HOST)];
    yield* at(10);
    return [...results, yield* send(HOST, 'b')];
  });
  expect(value).toEqual(['ok', 'EHOSTDOWN']);
  expect(log).toEqual([
    `0.4 NEW ${HOST}`,
    ...asks(0.4, 2, 3, 4, 5),
    `6 DOWN ${HOST}`,
    '6 unreachable a',
    `26 UP ${HOST}`,
    `126.5 EXPIRED ${HOST}`,
  ]);
  expect(kinds).toEqual(['send-never-left']);
});

test('an answer sends the waiting packets in order, and stops the retries', () => {
  const { log, kinds } = run(
    function* ({ send, at, answer }) {
      yield* send(HOST, 'a');
      yield* send(HOST, 'b');
      yield* at(2.5);
      yield* answer();
    },
    { setUp: ({ lan }) => void lan.peer('host', { ip: '192.168.1.99', mac: HOST_MAC }) },
  );
  expect(log.slice(1)).toEqual([
    ...asks(0, 2),
    `2.5 tx a to ${HOST_MAC}`,
    `2.5 tx b to ${HOST_MAC}`,
    `126.5 EXPIRED ${HOST}`,
  ]);
  expect(kinds).toEqual([]);
});

test('an answer ends the down time early', () => {
  const { log, value } = run(function* ({ send, at, answer, row }) {
    yield* send(HOST);
    yield* at(8);
    yield* answer();
    return yield* row(HOST);
  });
  expect(log.filter((line) => line.includes('UP'))).toEqual([`8 UP ${HOST}`]);
  expect(value).toMatchObject({ failure: null, arp: { status: 'VALID', mac: HOST_MAC } });
});

test('a down time of 0 ends in the tick that began it', () => {
  const { log } = run(({ send }) => send(HOST), { ndk: { arpDownTime: '0s' }, until: '10s' });
  expect(log.slice(-3)).toEqual([`6 DOWN ${HOST}`, '6 unreachable a', `6 UP ${HOST}`]);
});

test('an entry in use is revalidated with three requests, and its route expires without an UP', () => {
  const { log, kinds } = run(function* ({ send, at, answer }) {
    yield* answer();
    yield* at(125);
    yield* send(HOST, 'a');
    yield* at(127.5);
    yield* send(HOST, 'b');
  });
  expect(log.slice(2)).toEqual([
    ...asks(126.5, 127),
    `127.5 tx b to ${HOST_MAC}`,
    ...asks(128),
    `129 DOWN ${HOST}`,
    `138 EXPIRED ${HOST}`,
  ]);
  expect(kinds).toContain('down-without-up');
});

test('traffic alone does not keep a route', () => {
  const { log } = run(function* ({ send, at, answer }) {
    yield* answer();
    yield* at(123);
    yield* send(HOST);
  });
  expect(log.at(-1)).toBe(`126.5 EXPIRED ${HOST}`);
});

test('among equal deadlines, the timer that was set last fires first', () => {
  const { log } = run(
    function* ({ send }) {
      yield* send('192.168.1.31');
      yield* send('192.168.1.32');
    },
    { until: '3s' },
  );
  expect(log.slice(4).map((line) => line.replace(' who has 192.168.1', ''))).toEqual([
    '2.32',
    '2.31',
    '3.31',
    '3.32',
  ]);
});

test('on a tie, the ARP tick comes before the sweep', () => {
  const { log } = run(
    function* ({ send, at }) {
      yield* at(17);
      yield* send(HOST);
    },
    { ndk: { cloneTimeout: '2s' } },
  );
  expect(log.slice(-3)).toEqual([`23 DOWN ${HOST}`, '23 unreachable a', `23 EXPIRED ${HOST}`]);
});

test('a route that is removed with packets waiting retries on, deaf, and sends no UP', () => {
  const { log, kinds } = run(
    function* ({ ndk, send, at, answer }) {
      yield* send(HOST);
      yield* ndk.removeStaticEntry(HOST);
      yield* at(4.5);
      yield* answer();
    },
    { until: '60s' },
  );
  expect(log.slice(2)).toEqual([
    `0 REMOVED ${HOST}`,
    ...asks(2, 3, 4),
    `4.5 NEW ${HOST}`,
    ...asks(5),
    `6 DOWN ${HOST}`,
    '6 unreachable a',
  ]);
  expect(kinds).toEqual(['down-without-up', 'send-never-left']);
});

test('low resources free the waiting packets without a message', () => {
  const { log, value, findings } = run(
    function* ({ ndk, send, row }) {
      yield* send(HOST);
      yield* ndk.lowResources();
      return yield* row(HOST);
    },
    { until: '60s' },
  );
  expect(log.slice(2)).toEqual(['0 dropped a']);
  expect(value.arp).toMatchObject({ status: 'IDLE', waiting: 0, timer: null });
  expect(findings[0].message).toContain('low on resources');
});

test('low resources end a revalidation, and the route then expires', () => {
  const { log } = run(function* ({ ndk, send, at, answer }) {
    yield* answer();
    yield* at(126);
    yield* send(HOST);
    yield* at(126.6);
    yield* ndk.lowResources();
  });
  expect(log.slice(2)).toEqual([...asks(126.5), `138 EXPIRED ${HOST}`]);
});

test('low resources leave a down route down', () => {
  const { value, findings } = run(function* ({ ndk, send, at }) {
    yield* send(HOST);
    yield* at(7);
    yield* ndk.lowResources();
    yield* at(60);
    return yield* send(HOST);
  });
  expect(value).toBe('EHOSTDOWN');
  expect(findings[1]).toMatchObject({ kind: 'down-without-up', time: 7e9 });
});

test('a packet for a route that was put up during the down time waits until the host is heard', () => {
  const { log } = run(
    function* ({ ndk, send, at, answer }) {
      const route = yield* ndk.findRoute(HOST, { clone: true });
      yield* send(HOST, 'a');
      yield* at(7);
      yield* route.setFailure(null);
      yield* send(HOST, 'b');
      yield* at(8);
      yield* answer();
    },
    { until: '9s' },
  );
  expect(log.slice(-2)).toEqual([`7 UP ${HOST}`, `8 tx b to ${HOST_MAC}`]);
});
