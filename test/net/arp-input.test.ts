import { expect, test } from 'vitest';
import { HOST, HOST_MAC, OUR_MAC, OURS, run } from './rig.js';

const OTHER_MAC = '02:00:00:00:09:0a';
const request = (fields) => ({ senderIp: HOST, senderMac: HOST_MAC, targetIp: OURS, ...fields });
const hear = (fields, ndk?) =>
  run(({ wire }) => wire.sendArp(request(fields)), { ndk, until: '1s' });
const withSecondInterface = ({ system, ndk }) => ({
  eth1: ndk.interface('eth1', { ethernet: system.ethernet('far') }),
});

test('a request for our address teaches the stack its sender, and is answered', () => {
  expect(hear({}).log).toEqual([`0 NEW ${HOST}`, `0 ${OURS} is at ${OUR_MAC}`]);
});

test.each(['0.0.0.0', '10.1.1.5'])(
  'a request from %s is answered but teaches nothing',
  (senderIp) => {
    expect(hear({ senderIp }).log).toEqual([`0 ${OURS} is at ${OUR_MAC}`]);
  },
);

test.each([OUR_MAC, '01:00:5e:00:00:01'])('a packet from the MAC %s is ignored', (senderMac) => {
  expect(hear({ senderMac }).log).toEqual([]);
});

test('a request for another host teaches nothing', () => {
  expect(hear({ targetIp: '192.168.1.99' }).log).toEqual([]);
});

test.each([
  [0, HOST_MAC, 120e9, false],
  [1, OTHER_MAC, 120e9, false],
  [2, OTHER_MAC, 130e9, true],
])('with garp %i, an announcement leaves the MAC %s', (garp, mac, deadline, addsStranger) => {
  const { value } = run(
    function* ({ wire, answer, at, row }) {
      yield* answer();
      yield* at(10);
      yield* wire.sendArp({ senderIp: HOST, senderMac: OTHER_MAC });
      yield* wire.sendArp();
      return [yield* row(HOST), yield* row(wire.ip)];
    },
    { ndk: { garp } },
  );
  expect(value[0]).toMatchObject({ deadline, arp: { mac } });
  expect(value[1] !== undefined).toBe(addsStranger);
});

test('a route that an announcement confirmed is kept for as long as its entry is valid', () => {
  const { log } = run(
    function* ({ wire, answer, at }) {
      yield* answer();
      yield* at(100);
      yield* wire.sendArp({ senderIp: HOST, senderMac: HOST_MAC });
    },
    { ndk: { garp: 1 } },
  );
  expect(log.at(-1)).toBe(`230 EXPIRED ${HOST}`);
});

test('a claim to our address is a DUPIP and an error, and is answered whatever its target', () => {
  const { log, findings } = hear({ senderIp: OURS, senderMac: OTHER_MAC, targetIp: HOST });
  expect(log).toEqual([`0 DUPIP ${OURS}`, `0 ${OURS} is at ${OUR_MAC}`]);
  expect(findings).toMatchObject([{ kind: 'duplicate-address', severity: 'error' }]);
  expect(findings[0].message).toContain(OTHER_MAC);
});

test('a duplicate address is found even when garp hides its DUPIP', () => {
  const { log, kinds } = hear({ senderIp: OURS, targetIp: OURS }, { garp: 1 });
  expect([log, kinds]).toEqual([[], ['duplicate-address']]);
});

test('a PROXY route is answered for with our MAC, but only on another interface', () => {
  const { log } = run(
    function* ({ ndk, wire, eth0, eth1 }) {
      const proxy = { mask: '255.255.255.0', flags: ['PROXY'], report: false };
      yield* ndk.addRoute({ ...proxy, dest: '10.1.1.0', interface: eth1 });
      yield* ndk.addRoute({ ...proxy, dest: '10.2.2.0', interface: eth0 });
      yield* wire.sendArp({ targetIp: '10.1.1.7' });
      yield* wire.sendArp({ targetIp: '10.2.2.7' });
    },
    { setUp: withSecondInterface },
  );
  expect(log).toEqual([`0 10.1.1.7 is at ${OUR_MAC}`]);
});

test('a PROXYPUB route is answered for with its own MAC, but only on its own interface', () => {
  const { log } = run(
    function* ({ ndk, wire, eth0, eth1 }) {
      const published = { mac: OTHER_MAC, flags: ['PROXYPUB'], report: false };
      yield* ndk.addRoute({ ...published, dest: '192.168.1.70', interface: eth0 });
      yield* ndk.addRoute({ ...published, dest: '192.168.1.71', interface: eth1 });
      yield* wire.sendArp({ targetIp: '192.168.1.70' });
      yield* wire.sendArp({ targetIp: '192.168.1.71' });
      yield* wire.sendArp({ op: 'reply', targetIp: '192.168.1.70' });
    },
    { setUp: withSecondInterface },
  );
  expect(log).toEqual([`0 192.168.1.70 is at ${OTHER_MAC}`]);
});
