import fc from 'fast-check';
import { simulate } from 'procsync';
import * as machines from 'procsync/machines';
import { expect, test } from 'vitest';
import { createActor } from 'xstate';
import { withoutTransitionCache } from '../../machines/transitions.js';
import { routeModel } from '../conformance/route.js';
import { HOST_MAC, OURS, run } from './rig.js';

const dotted = (ip) => [24, 16, 8, 0].map((shift) => (ip >>> shift) & 255).join('.');
const maskOf = (prefix) => 2 ** 32 - 2 ** (32 - prefix);

test('a lookup finds the route that a scan for the longest prefix finds', () => {
  // Few bits vary, so that prefixes nest.
  const address = fc.nat(2 ** 31 - 1).map((bits) => 0x0a000000 | (bits & 0x818181));
  const route = fc.tuple(address, fc.integer({ min: 0, max: 32 }), fc.boolean());
  const property = fc.property(
    fc.array(route, { maxLength: 30 }),
    fc.array(address),
    (routes, asked) => {
      const { value } = run(function* ({ ndk, eth0 }) {
        const added = [];
        for (const [dest, prefix] of routes) {
          added.push(
            yield* ndk.addRoute({
              dest: dotted(dest),
              mask: dotted(maskOf(prefix)),
              interface: eth0,
            }),
          );
        }
        for (const [i, [, , isKept]] of routes.entries()) if (!isKept) yield* added[i].remove();
        const masks = [];
        for (const ip of asked) {
          const found = yield* ndk.findRoute(dotted(ip));
          masks.push(found && (yield* found.get()).mask);
        }
        return masks;
      });
      const scanned = asked.map((ip) => {
        const matches = routes.filter(
          ([dest, prefix, isKept]) => isKept && ((dest ^ ip) & maskOf(prefix)) === 0,
        );
        return matches.length > 0
          ? dotted(maskOf(Math.max(...matches.map(([, prefix]) => prefix))))
          : undefined;
      });
      expect(value).toEqual(scanned);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 60 });
});

const host = fc.constantFrom('192.168.1.1', '192.168.1.20', '192.168.1.21', OURS, '8.8.8.8');
const op = (name, fields = {}) => fc.record({ op: fc.constant(name), ...fields });
const seconds = fc.constantFrom(0, 1, 5, 20, 120);
const DEFAULT = { dest: fc.constant('0.0.0.0'), mask: fc.constant('0.0.0.0') };
const input = fc.oneof(
  { weight: 5, arbitrary: op('send', { to: host }) },
  op('arp', {
    kind: fc.constantFrom('request', 'reply'),
    senderIp: host,
    senderMac: fc.constant(HOST_MAC),
    targetIp: host,
  }),
  op('addRoute', { kind: fc.constant('gateway'), gateway: host, ...DEFAULT }),
  op('removeRoute', DEFAULT),
  op('addStatic', { ip: host, mac: fc.constant(HOST_MAC) }),
  op('removeStatic', { ip: host }),
  op('redirect', { host, gateway: host }),
  op('lowResources'),
);
const timeline = fc
  .tuple(
    fc.record({
      arpDownTime: seconds,
      keepaliveTime: seconds,
      cloneTimeout: seconds,
      garp: fc.nat(2),
    }),
    fc.array(fc.tuple(fc.constantFrom(0, 500, 2000, 11_500), input), {
      maxLength: 40,
      size: 'max',
    }),
  )
  .map(([config, steps]) => {
    let t = 0;
    const inputs = steps.map(([gap, step], id) => ({ ...step, id, t: (t += gap) }));
    const bind = { t: 0, op: 'bind', ip: OURS, mask: '255.255.255.0' };
    return { name: 'random', config, inputs: [bind, ...inputs], until: t + 400_000 };
  });

function replay(recorded) {
  const seen = { events: [], table: [] };
  const alive = new Set();
  const { end } = simulate(routeModel(recorded, seen), {
    observe: (events$) =>
      events$.subscribe((event) => {
        if (event.type === 'create' && event.kind === 'route') alive.add(event.object);
        if (event.type === 'delete') alive.delete(event.object);
      }),
  });
  return { ...seen, end, alive: alive.size };
}

test(
  'on any timeline, each accepted datagram has one fate, and what leaves the table is freed',
  { tags: 'slow' },
  () => {
    const property = fc.property(timeline, (recorded) => {
      const { events, table, end, alive } = replay(recorded);
      const count = (isIt) => events.filter(isIt).length;
      const fates = events.filter(({ id }) => id !== undefined).map(({ id }) => id);
      expect(end).toBe('finished');
      expect(new Set(fates).size).toBe(fates.length);
      expect(fates).toHaveLength(count(({ op, value }) => op === 'send' && value === 'ok'));
      expect(
        count(({ msg }) => msg === 'NEW') -
          count(({ msg }) => msg === 'EXPIRED' || msg === 'REMOVED'),
      ).toBe(table.length);
      // The binding still refers to its own route, if that was removed.
      expect(alive).toBe(table.filter(({ flags }) => !flags.includes('IFLOCAL')).length + 1);
    });
    fc.assert(property, { seed: 4, numRuns: 100 });
  },
);

test('a timeline is the same with the transition cache off', () => {
  for (const recorded of fc.sample(timeline, { seed: 5, numRuns: 5 })) {
    expect(withoutTransitionCache(() => replay(recorded))).toEqual(replay(recorded));
  }
});

test('under plain XState, the entry and the route go down and up by their events alone', () => {
  const entry = createActor(machines.arpEntryMachine).start();
  const route = createActor(machines.routeMachine).start();
  const heard = [];
  entry.on('request', () => heard.push('request'));
  entry.on('failRoute', () => route.send({ type: 'fail', isReported: true }));
  entry.on('recoverRoute', () => route.send({ type: 'recover', isReported: true }));
  route.on('*', ({ type }) => heard.push(type));
  entry.send({ type: 'send' });
  for (let i = 0; i < 6; i++) entry.send({ type: 'timer' });
  expect(heard).toEqual([...Array(5).fill('request'), 'MSG_RTC_DOWN', 'MSG_RTC_UP']);
  expect(entry.getSnapshot().value).toBe('idle');
});
