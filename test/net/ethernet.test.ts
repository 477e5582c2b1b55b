import { defineSystem, simulate, sleep } from 'procsync';
import { expect, test } from 'vitest';
import { GATEWAY, HOST, HOST_MAC, OURS, PORT, run } from './rig.js';

const NEW_MAC = '02:00:00:00:00:99';

function withHost(options = {}, received = []) {
  return ({ lan }) => {
    const host = lan.peer('host', { ip: HOST, mac: HOST_MAC, ...options });
    host.datagrams$.subscribe(({ data }) => received.push(data));
    return { host };
  };
}

function twoStacks(secondIp, script) {
  return defineSystem({ name: 'pair' }, (system) => {
    const lan = system.ethernet('lan');
    const [a, b] = [OURS, secondIp].map((ip, i) => {
      const cpu = system.processor(`cpu${i}`);
      const ndk = cpu.ndk();
      ndk.interface('eth0', { ethernet: lan, ip });
      return { cpu, socket: ndk.socket('socket', { port: PORT }) };
    });
    script?.(a, b);
  });
}

test('two stacks find each other and talk', () => {
  let reply;
  const { findings, end } = simulate(
    twoStacks(HOST, (a, b) => {
      a.cpu.task('client', function* () {
        yield* a.socket.sendTo('ping', { ip: HOST, port: PORT });
        reply = yield* a.socket.recv();
      });
      b.cpu.task('server', function* () {
        yield* b.socket.sendTo('pong', (yield* b.socket.recv()).from);
      });
    }),
  );
  expect([reply.data, findings, end]).toEqual(['pong', [], 'finished']);
});

test('two stacks with one address both find out at boot', () => {
  const { findings } = simulate(twoStacks(OURS, undefined));
  expect(findings.map(({ kind }) => kind)).toEqual(['duplicate-address', 'duplicate-address']);
});

test('a boot and a send record their access to the segment, and a local send does not', () => {
  const accesses = [];
  const system = twoStacks(HOST, ({ cpu, socket }) =>
    cpu.task('sender', function* () {
      for (const ip of [OURS, HOST]) yield* socket.sendTo('a', { ip, port: PORT });
    }),
  );
  simulate(system, {
    observe: (events$) =>
      events$.subscribe(
        (event) => event.type === 'access' && accesses.push(`${event.thread} ${event.object}`),
      ),
  });
  expect([...new Set(accesses)].toSorted()).toEqual([
    'cpu0.ndk.routeControl lan',
    'cpu0.sender lan',
    'cpu1.ndk.routeControl lan',
  ]);
  expect(accesses.filter((access) => access.includes('sender'))).toHaveLength(1);
});

test('a quiet stack lets the run end, and rings only when something is due', () => {
  expect(run(() => []).time).toBe(0);
  const rings = [];
  run(({ answer }) => answer(), {
    setUp: ({ system }) =>
      void system.events$.subscribe(
        (event) => event.source === 'node.ndk' && rings.push(event.time),
      ),
  });
  expect(rings).toEqual([126.5e9]);
});

test('a peer misses what is sent while it is unplugged', () => {
  const received = [];
  const { kinds } = run(
    function* ({ send, at }) {
      for (const second of [1, 3, 5]) {
        yield* at(second);
        yield* send(HOST, `${second}`);
      }
    },
    { setUp: withHost({ unplugged: [{ from: '2s', until: '4s' }] }, received) },
  );
  expect([received, kinds]).toEqual([['1', '5'], ['stale-arp-entry']]);
});

test('a peer that returns with another MAC is found again by revalidation', () => {
  const received = [];
  run(
    function* ({ send, at }) {
      for (const second of [0, 10, 11, 12]) {
        yield* at(second);
        yield* send(HOST, `${second}`);
      }
    },
    {
      ndk: { keepaliveTime: '5s' },
      setUp: withHost({ unplugged: [{ from: '1s', until: '2s', mac: NEW_MAC }] }, received),
    },
  );
  expect(received).toEqual(['0', '12']);
});

test('a task can change the MAC of a peer, and have it announce that', () => {
  const { log, kinds } = run(
    function* ({ host, send }) {
      yield* send(HOST);
      yield* host.setMac(NEW_MAC);
      yield* host.sendArp();
      yield* send(HOST, 'b');
    },
    { ndk: { garp: 1 }, setUp: withHost(), until: '1s' },
  );
  expect([log.at(-1), kinds]).toEqual([`0 tx b to ${NEW_MAC}`, []]);
});

test("a send while the stack's own cable is out succeeds and never leaves", () => {
  const received = [];
  const { value, findings } = run(
    function* ({ eth0, send }) {
      yield* send(HOST, 'a');
      yield* eth0.unplug();
      const result = yield* send(HOST, 'b');
      yield* eth0.plug();
      yield* send(HOST, 'c');
      return result;
    },
    { setUp: withHost({}, received) },
  );
  expect([value, received]).toEqual(['ok', ['a', 'c']]);
  expect(findings).toMatchObject([{ kind: 'send-never-left', threads: ['node.script'] }]);
  expect(findings[0].sites[0].file).toMatch(/rig\.ts$/);
});

test('a peer serves as a gateway, and answers for the hosts behind it', () => {
  const { value } = run(
    function* ({ ndk, socket, send }) {
      yield* ndk.addRoute({ dest: '0.0.0.0', mask: '0.0.0.0', gateway: GATEWAY });
      yield* send('8.8.8.8');
      return (yield* socket.recv()).from.ip;
    },
    { setUp: withHost({ ip: GATEWAY, reply: () => 'ok' }) },
  );
  expect(value).toBe('8.8.8.8');
});

test('a broadcast needs no ARP, and each peer answers in its own name', () => {
  const { log, value } = run(
    function* ({ socket, send }) {
      yield* send('192.168.1.255');
      return (yield* socket.recv()).from.ip;
    },
    { setUp: withHost({ reply: () => 'here' }) },
  );
  expect([log, value]).toEqual([['0 tx a to ff:ff:ff:ff:ff:ff'], HOST]);
});

function stream(lan, seed) {
  const received = [];
  run(
    function* ({ ndk, send }) {
      yield* ndk.addStaticEntry(HOST, HOST_MAC);
      for (let i = 0; i < 400; i++) yield* send(HOST, `${i}`);
    },
    { lan, seed, setUp: withHost({}, received) },
  );
  return received.map(Number);
}

test('loss takes about its share, and the seed settles which frames', () => {
  const received = stream({ loss: 0.25 }, 1);
  expect(received.length).toBeGreaterThan(260);
  expect(received.length).toBeLessThan(340);
  expect(stream({ loss: 0.25 }, 1)).toEqual(received);
  expect(stream({ loss: 0.25 }, 2)).not.toEqual(received);
  expect(stream({ loss: 1 }, 1)).toEqual([]);
});

test('frames keep their order under a delay that varies', () => {
  expect(stream({ delay: { min: '1us', max: '5ms' } }, 3)).toEqual([...Array(400).keys()]);
});

test('a crash loses the waiting packets, and stops the retries', () => {
  const { log, findings, time } = run(({ send }) => send(HOST), {
    setUp: ({ node }) => node.fault({ kind: 'crash', at: '2500ms' }),
  });
  expect([log.slice(-2), time]).toEqual([[`2 who has ${HOST}`, '2.5 dropped a'], 2.5e9]);
  expect(findings[0].message).toContain('the processor halted');
});

test('after a reset the stack has forgotten its routes, and counts its seconds from the new boot', () => {
  const { log } = run(
    function* ({ send }) {
      yield* send(HOST);
      yield* sleep('3s');
    },
    { setUp: ({ node }) => node.fault({ kind: 'reset', at: '1s', downFor: '250ms' }), until: '4s' },
  );
  expect(log.slice(3)).toEqual([
    `1.25 NEW ${OURS}`,
    '1.25 NEW 192.168.1.0',
    `1.25 who has ${OURS}`,
    `1.25 NEW ${HOST}`,
    `1.25 who has ${HOST}`,
    `3.25 who has ${HOST}`,
  ]);
});
