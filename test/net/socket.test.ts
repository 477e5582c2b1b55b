import { NDK_ERRNO, now, sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { HOST, OURS, play, PORT, run } from './rig.js';

const US = { ip: OURS, port: PORT };
const connected = ({ ndk }) => ({
  link: ndk.socket('link', { port: 9, connect: { ip: HOST, port: PORT } }),
});

test("a task gets a peer's reply after two round trips of the segment", () => {
  const { value } = run(
    function* ({ socket, send }) {
      yield* send(HOST, 'ping');
      return [yield* socket.recv('1s'), yield* now()];
    },
    {
      lan: { delay: '1ms' },
      setUp: ({ lan }) => void lan.peer('host', { ip: HOST, reply: ({ data }) => `${data}!` }),
    },
  );
  expect(value).toEqual([{ from: { ip: HOST, port: PORT }, to: US, data: 'ping!' }, 4e6]);
});

test('recv gives EWOULDBLOCK at once or after its timeout, and the socket works on', () => {
  const { value } = run(function* ({ socket, wire }) {
    const results = [yield* socket.recv(0), yield* socket.recv('2s'), yield* now()];
    yield* wire.sendTo('late', US);
    return [...results, (yield* socket.recv(0)).data];
  });
  expect(value).toEqual(['EWOULDBLOCK', 'EWOULDBLOCK', 2e9, 'late']);
  expect(NDK_ERRNO).toMatchObject({ EHOSTDOWN: 64, EHOSTUNREACH: 65 });
});

test('a datagram to an own or loopback address stays in the stack, as a copy', () => {
  const { value, log } = run(function* ({ socket, send }) {
    const buffer = Uint8Array.of(1);
    for (const ip of [OURS, '127.0.0.1']) {
      yield* send(ip, buffer);
      buffer[0]++;
    }
    return [(yield* socket.recv()).data[0], (yield* socket.recv()).data[0]];
  });
  expect([value, log]).toEqual([
    [1, 2],
    ['0 local 1', '0 local 2'],
  ]);
});

test('an ICMP error is returned once, by the next call on the connected socket', () => {
  const { value } = run(
    function* ({ link, at }) {
      const results = [yield* link.send('a')];
      yield* at(7);
      return [...results, yield* link.send('b'), yield* link.send('c')];
    },
    { setUp: connected },
  );
  expect(value).toEqual(['ok', 'EHOSTUNREACH', 'EHOSTDOWN']);
});

test('an ICMP error wakes the task that waits on the connected socket', () => {
  const { value } = run(
    function* ({ link }) {
      yield* link.send('a');
      return [yield* link.recv(), yield* now(), yield* link.recv(0)];
    },
    { setUp: connected },
  );
  expect(value).toEqual(['EHOSTUNREACH', 6e9, 'EWOULDBLOCK']);
});

test('stored datagrams are read before a pending error', () => {
  const { value } = run(
    function* ({ link, host, at }) {
      yield* host.sendTo('early', { ip: OURS, port: 9 }, PORT);
      yield* host.unplug();
      yield* link.send('a');
      yield* at(7);
      return [(yield* link.recv(0)).data, yield* link.recv(0), yield* link.recv(0)];
    },
    { setUp: (parts) => ({ ...connected(parts), host: parts.lan.peer('host', { ip: HOST }) }) },
  );
  expect(value).toEqual(['early', 'EHOSTUNREACH', 'EWOULDBLOCK']);
});

test('an ICMP error reaches no socket whose addresses and ports do not match exactly', () => {
  const { value } = run(
    function* ({ socket, link, send, at }) {
      yield* send(HOST);
      yield* link.sendTo('b', { ip: HOST, port: PORT + 1 });
      yield* at(7);
      return [yield* socket.recv(0), yield* link.recv(0)];
    },
    { setUp: connected },
  );
  expect(value).toEqual(['EWOULDBLOCK', 'EWOULDBLOCK']);
});

test('a connected socket takes datagrams from its endpoint alone', () => {
  const { value } = run(
    function* ({ link, wire }) {
      yield* wire.sendTo('stranger', { ip: OURS, port: 9 }, PORT);
      return yield* link.recv(1);
    },
    { setUp: connected },
  );
  expect(value).toBe('EWOULDBLOCK');
});

test('waiting tasks get datagrams in the order in which they came to wait', () => {
  const got = [];
  run(
    function* ({ wire }) {
      yield* sleep(5);
      for (const data of ['a', 'b']) yield* wire.sendTo(data, US);
    },
    {
      setUp({ node, socket }) {
        for (const [name, timeout] of [['hasty', 1], ['first'], ['second']]) {
          node.task(name, function* () {
            got.push([name, (yield* socket.recv(timeout)).data]);
          });
        }
      },
    },
  );
  expect(got).toEqual([
    ['hasty', undefined],
    ['first', 'a'],
    ['second', 'b'],
  ]);
});

test('a full socket loses what comes next, with a finding', () => {
  const { value, findings } = run(function* ({ socket, wire }) {
    for (let i = 0; i < 10; i++) yield* wire.sendTo(new Uint8Array(1024), US);
    let count = 0;
    while ((yield* socket.recv(0)) !== 'EWOULDBLOCK') count++;
    return count;
  });
  expect(value).toBe(8);
  expect(findings).toMatchObject([{ kind: 'socket-overflow', count: 2 }]);
});

test("a task's response counts from the arrival of its datagram", () => {
  const { threads } = run(
    function* ({ wire }) {
      for (const data of ['a', 'b']) yield* wire.sendTo(data, US);
    },
    {
      lan: { delay: '1ms' },
      setUp({ node, socket }) {
        node.task('server', { daemon: true }, function* () {
          while (yield* socket.recv()) yield* work('3ms');
        });
      },
    },
  );
  expect(threads.find(({ thread }) => thread === 'node.server').response.worst).toBe(6e6);
});

test('an interrupt may not call the stack', () => {
  const { findings } = play(() => sleep(5), {
    setUp: ({ node, send }) => void node.hwi('isr', { at: ['1ms'] }, () => send(HOST)),
  });
  expect(findings[0]).toMatchObject({ kind: 'wrong-context', threads: ['node.isr'] });
});

test('neither main nor a task that holds a lock may wait for a datagram', () => {
  const inMain = play(() => [], { setUp: ({ node, socket }) => node.main(() => socket.recv()) });
  const locked = play(function* ({ node, socket }) {
    yield* node.disable('task');
    yield* socket.recv();
  });
  expect([inMain, locked].map(({ findings }) => findings[0].id)).toEqual([
    'A_badContext',
    'A_pendTaskDisabled',
  ]);
});
