import { ModelError } from 'procsync';
import { expect, test } from 'vitest';
import { HOST, HOST_MAC, play, PORT } from './rig.js';

const declare = (options) => () => play(() => [], options);

test.each([
  [{ arpDownTime: '-5s' }, 'it is negative'],
  [{ keepaliveTime: -1 }, 'it is negative'],
  [{ cloneTimeout: 120 }, "it has no unit. Write it as a text, such as '120s'"],
  [{ arpInactivity: '1500ms' }, 'whole seconds'],
  [{ arpDownTime: 'soon' }, "Cannot read 'soon' as arpDownTime"],
  [{ garp: 3 }, 'from 0 to 2'],
  [{ garp: -1 }, 'from 0 to 2'],
  [{ debug: 1 }, 'true or false'],
  [{ keepAliveTime: '1s' }, "Did you mean 'keepaliveTime'?"],
  [{ hooks: Array(6).fill(() => {}) }, 'at most 5'],
  [{ hooks: [async () => {}] }, 'is async'],
])('the settings %j are refused with the cause', (ndk, cause) => {
  expect(declare({ ndk })).toThrow(ModelError);
  expect(declare({ ndk })).toThrow(cause);
});

test.each([
  [{ loss: 5 }, 'from 0 to 1'],
  [{ loss: NaN }, 'from 0 to 1'],
  [{ delay: '-1ms' }, 'it is negative'],
  [{ delay: { min: '2ms', max: '1ms' } }, 'below its min'],
])('the Ethernet %j is refused with the cause', (lan, cause) => {
  expect(declare({ lan })).toThrow(cause);
});

test.each([
  [{ ip: '192.168.1.256' }, '256 is above 255'],
  [{ ip: '192.168.1' }, 'it has 3 parts, not four'],
  [{ ip: '192.168.1.x' }, 'a part is not a number'],
  [{ ip: '192.168.1.5/24' }, 'the mask goes in an option of its own'],
  [{ ip: 'fe80::1' }, 'only IPv4'],
  [{ ip: 3232235777 }, 'it is not a text'],
  [{ ip: '224.0.0.1' }, 'a multicast'],
  [{ ip: HOST, mask: '255.0.255.0' }, 'a hole after its first 8 bits'],
  [{ ip: HOST, mask: '0.0.0.255' }, 'a hole after its first 0 bits'],
  [{ mask: '255.0.0.0' }, 'but no ip'],
  [{ mac: '02:00:00:00:01' }, 'not six pairs of hex digits'],
  [{ mac: '02:00:00:00:00:0g' }, 'not six pairs of hex digits'],
  [{ mac: 'ff:ff:ff:ff:ff:ff' }, 'a group address'],
  [{ ethernet: 'lan' }, 'not an Ethernet of this system'],
  [{ unplugged: [{ from: '2s', until: '1s' }] }, 'go backwards'],
  [{ unplugged: [{ from: '1s' }, { from: '2s' }] }, 'go backwards'],
  [{ unplugged: { from: '1s' } }, 'not a list'],
])('the interface %j is refused with the cause', (options, cause) => {
  const setUp = ({ ndk, lan }) => ndk.interface('eth1', { ethernet: lan, ...options });
  expect(declare({ setUp })).toThrow(cause);
});

test.each([
  ['has a stack already', ({ node }) => node.ndk()],
  ['which node.ndk.socket has', ({ ndk }) => ndk.socket('twin', { port: PORT })],
  ['from 1 to 65535', ({ ndk }) => ndk.socket('wide', { port: 65_536 })],
  ["the ip of peer 'ghost'", ({ lan }) => lan.peer('ghost', {})],
  ['not a name for an Ethernet', ({ system }) => system.ethernet('')],
  ['not a name for a network interface', ({ ndk, lan }) => ndk.interface('', { ethernet: lan })],
  ['Give a function', ({ lan }) => lan.peer('echo', { ip: HOST, reply: 'ack' })],
])('a declaration is refused: %s', (cause, setUp) => {
  expect(declare({ setUp })).toThrow(cause);
});

test.each([
  ['300 is above 255', ({ send }) => send('10.0.0.300')],
  ['cannot carry an object', ({ send }) => send(HOST, { reading: 1 })],
  ['longer than the 1472 bytes', ({ send }) => send(HOST, 'é'.repeat(737))],
  ['is not connected', ({ socket }) => socket.send('a')],
  ['a hole', ({ ndk }) => ndk.addRoute({ dest: HOST, mask: '255.255.0.255' })],
  ["'REJCT' is not valid", ({ ndk }) => ndk.addRoute({ dest: HOST, flags: ['REJCT'] })],
  ['not one of node.ndk', ({ ndk }) => ndk.addRoute({ dest: HOST, interface: 'eth0' })],
  ['six pairs', ({ ndk }) => ndk.addStaticEntry(HOST, `${HOST_MAC}:00`)],
  ['after the builder had returned', ({ ndk }) => ndk.socket('late')],
])("a task's call is refused: %s", (cause, script) => {
  const { findings } = play(script);
  expect(findings).toMatchObject([{ kind: 'model-error', threads: ['node.script'] }]);
  expect(findings[0].message).toContain(cause);
});

test('an address copied from the debug log, or with spaces around it, reads as a clean one', () => {
  const { log } = play(({ send }) => send(' 192.168.001.020\n'), { until: '1s' });
  expect(log[0]).toBe(`0 NEW ${HOST}`);
});

test('a socket with a port of its own takes it from one that was given any', () => {
  const ports = [];
  const setUp = ({ ndk }) => {
    const sockets = [ndk.socket('any'), ndk.socket('fixed', { port: 49_152 })];
    for (const socket of sockets) socket.state$.subscribe(({ port }) => ports.push(port));
  };
  play(() => [], { setUp });
  expect(ports.slice(0, 2)).toEqual([49_153, 49_152]);
});
