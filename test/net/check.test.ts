import assert from 'node:assert';
import { defineSystem } from 'procsync';
import { search } from 'procsync/testing';
import { expect, test } from 'vitest';
import { HOST, OURS, PORT } from './rig.js';

function client(lanOptions, body) {
  return defineSystem({ name: 'client' }, (system) => {
    const lan = system.ethernet('lan', lanOptions);
    lan.peer('server', { ip: HOST, reply: () => 'pong' });
    const node = system.processor('node');
    const ndk = node.ndk();
    ndk.interface('eth0', { ethernet: lan, ip: OURS });
    const socket = ndk.socket('socket');
    node.task('client', function* () {
      yield* socket.sendTo('ping', { ip: HOST, port: PORT });
      yield* body(socket);
    });
  });
}

const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);

test('a search finds the lost frame that leaves a task waiting, however rare loss is', async () => {
  const result = await search(client({ loss: 1e-9 }, (socket) => socket.recv()));
  expect(result.verdict).toBe('failed');
  expect(kindsOf(result)).toContain('left-blocked');
});

test('a search proves the same task on a segment that loses nothing', async () => {
  expect((await search(client({}, (socket) => socket.recv()))).verdict).toBe('passed');
});

test('a search finds the delay that beats a timeout', async () => {
  const system = client({ delay: { min: '1ms', max: '3ms' } }, function* (socket) {
    assert.notEqual(yield* socket.recv('11ms'), 'EWOULDBLOCK');
  });
  expect(kindsOf(await search(system))).toContain('exception');
});

test('a search tries both orders of two processors that send at one instant', async () => {
  const race = (expected) =>
    defineSystem({ name: 'race' }, (system) => {
      const lan = system.ethernet('lan');
      const [a, b, judge] = ['a', 'b', 'judge'].map((name, i) => {
        const cpu = system.processor(name, { boot: '0s' });
        const ndk = cpu.ndk();
        ndk.interface('eth0', { ethernet: lan, ip: `10.0.0.${i + 1}` });
        return { cpu, socket: ndk.socket('socket', { port: PORT }) };
      });
      for (const { cpu, socket } of [a, b]) {
        cpu.task('sender', () => socket.sendTo(cpu.id, { ip: '10.0.0.255', port: PORT }));
      }
      judge.cpu.task('judge', function* () {
        assert.equal(((yield* judge.socket.recv()) as any).data, expected);
      });
    });
  for (const first of ['a', 'b']) expect(kindsOf(await search(race(first)))).toContain('exception');
});
