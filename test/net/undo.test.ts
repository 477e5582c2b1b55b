import { defineSystem, sleep } from 'procsync';
import { describe, test } from 'vitest';
import unpluggedServer from '../../examples/unplugged-server.js';
import { expectUndoable } from '../support/undo.js';
import { HOST, PORT, rig } from './rig.js';
import { SCENARIOS } from './scenarios.js';

/** Two stacks and a peer on an Ethernet that loses and delays frames. One stack is reset. */
const lossy = defineSystem({ name: 'lossy' }, (system) => {
  const lan = system.ethernet('lan', { loss: 0.3, delay: { min: '1ms', max: '900ms' } });
  const unplugged = [{ from: '3s', until: '9s', mac: '02:00:00:00:00:99' }];
  const echo = lan.peer('echo', { ip: HOST, reply: ({ data }) => data, unplugged });
  for (const [ip, other] of [
    ['192.168.1.1', '192.168.1.2'],
    ['192.168.1.2', '192.168.1.1'],
  ]) {
    const cpu = system.processor(`cpu${ip.at(-1)}`);
    const ndk = cpu.ndk({ keepaliveTime: '5s', arpDownTime: '3s', debug: true });
    const eth0 = ndk.interface('eth0', { ethernet: lan, ip, gateway: HOST });
    const socket = ndk.socket('socket', { port: PORT });
    const news = cpu.semaphore('news');
    if (ip < other) cpu.fault({ kind: 'reset', at: '7s', downFor: '1s' });
    cpu.task('sender', function* () {
      const hook = () => news.post();
      yield* ndk.addHook(hook);
      yield* eth0.bind(ip.replace('192.168', '172.16'));
      yield* echo.redirect({ to: ip, host: '8.8.8.8', gateway: other });
      for (let round = 0; round < 6; round++) {
        for (const to of [other, HOST, '8.8.8.8'])
          yield* socket.sendTo(Uint8Array.of(round), { ip: to, port: PORT });
        yield* socket.recv('1s');
        yield* news.pend('1s');
        yield* sleep('1s');
      }
      yield* ndk.removeHook(hook);
    });
  }
});

describe('a network run that is undone to a mark and continued gives the same trace', () => {
  test.each(Object.entries(SCENARIOS))('%s', (_, { script, options }) => {
    expectUndoable(rig(script, options).system);
  });

  test.each([1, 2, 3, 4])(
    'with loss, delay, hooks and a reset, from seed %i',
    { tags: 'slow' },
    (seed) => {
      expectUndoable(lossy, { seed, marks: 20 });
    },
  );

  test('in the example of an unplugged server', { tags: 'slow' }, () => {
    expectUndoable(unpluggedServer);
  });
});
