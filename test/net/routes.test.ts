import { sleep } from 'procsync';
import { describe, expect, test } from 'vitest';
import { GATEWAY, HOST, HOST_MAC, OUR_MAC, OURS, play, run } from './rig.js';

const DEFAULT = { dest: '0.0.0.0', mask: '0.0.0.0', gateway: GATEWAY };
const TEN = { dest: '10.0.0.0', mask: '255.0.0.0' };
const news = (log) => log.filter((line) => /^\S+ [A-Z]/.test(line));

describe('lookup', () => {
  test('a send with no route is a MISS each time', () => {
    const { log, value } = run(function* ({ send }) {
      return [yield* send('8.8.8.8'), yield* send('8.8.8.8')];
    });
    expect(value).toEqual(['EHOSTUNREACH', 'EHOSTUNREACH']);
    expect(log).toEqual(['0 MISS 8.8.8.8', '0 MISS 8.8.8.8']);
  });

  test('the longest prefix decides between a gateway, a reject and a blackhole', () => {
    const { log, value } = run(
      function* ({ ndk, eth0, send }) {
        const quiet = { interface: eth0, report: false };
        yield* ndk.addRoute({
          dest: '10.1.0.0',
          mask: '255.255.0.0',
          flags: ['BLACKHOLE'],
          ...quiet,
        });
        yield* ndk.addRoute({ ...DEFAULT, report: false });
        yield* ndk.addRoute({ ...TEN, flags: ['REJECT'], ...quiet });
        return [yield* send('10.1.0.1'), yield* send('10.2.0.1'), yield* send('11.0.0.1')];
      },
      { until: '1s' },
    );
    expect(value).toEqual(['ok', 'EHOSTDOWN', 'ok']);
    expect(log).toEqual(['0 discarded a', `0 NEW ${GATEWAY}`, `0 who has ${GATEWAY}`]);
  });

  test('a route that is down is not passed over for a shorter one', () => {
    const { value } = run(function* ({ ndk, eth0, send }) {
      yield* ndk.addRoute(DEFAULT);
      const route = yield* ndk.addRoute({
        ...TEN,
        flags: ['CLONING', 'BLACKHOLE'],
        interface: eth0,
      });
      const host = yield* ndk.findRoute('10.0.0.5', { clone: true });
      yield* host.setFailure('RTC_HOSTDOWN');
      return [yield* send('10.0.0.5'), (yield* route.get()).flags];
    });
    expect(value).toEqual(['EHOSTDOWN', ['UP', 'BLACKHOLE', 'CLONING']]);
  });

  test('all destinations behind a gateway share its DOWN', () => {
    const { log, value } = run(
      function* ({ ndk, send, at }) {
        yield* ndk.addRoute(DEFAULT);
        yield* send('8.8.8.8');
        yield* at(7);
        return yield* send('9.9.9.9');
      },
      { until: '8s' },
    );
    expect(value).toBe('EHOSTDOWN');
    expect(news(log)).toEqual(['0 NEW 0.0.0.0', `0 NEW ${GATEWAY}`, `6 DOWN ${GATEWAY}`]);
  });

  test.each([[['REJECT', 'BLACKHOLE']], [['BLACKHOLE', 'REJECT']]])(
    'of two routes to one destination the larger flags win, added as %s',
    (order) => {
      const { value } = run(function* ({ ndk, eth0, send }) {
        for (const flag of order) yield* ndk.addRoute({ ...TEN, flags: [flag], interface: eth0 });
        return yield* send('10.0.0.1');
      });
      expect(value).toBe('EHOSTDOWN');
    },
  );

  test('the call flags narrow a lookup, and only REPORT makes it speak', () => {
    const { log, value } = run(
      function* ({ ndk }) {
        yield* ndk.addRoute({ dest: HOST, gateway: GATEWAY, report: false });
        const lookups = [
          [HOST, {}],
          [HOST, { only: 'HOST' }],
          [HOST, { only: 'PROXY' }],
          [HOST, { only: 'HOST', clone: true }],
          ['192.168.1.30', { clone: true, report: true }],
          ['8.8.8.8', { report: true }],
        ];
        const found = [];
        for (const [ip, flags] of lookups) {
          const route = yield* ndk.findRoute(ip, flags);
          found.push(route && (yield* route.get()).flags.join(' '));
        }
        return found;
      },
      { until: '1s' },
    );
    const clone = 'UP KEEPALIVE HOST';
    expect(value).toEqual(['UP HOST GATEWAY', undefined, undefined, clone, clone, undefined]);
    expect(log).toEqual(['0 NEW 192.168.1.30', '0 MISS 8.8.8.8']);
  });

  test('a network route that neither clones nor has a gateway loses its packets', () => {
    const { findings } = run(function* ({ ndk, eth0, send }) {
      yield* ndk.addRoute({ ...TEN, interface: eth0 });
      yield* send('10.0.0.1');
    });
    expect(findings[0].message).toContain('neither clones nor has a gateway');
  });
});

describe('a route that the NDK refuses gives nothing, and a finding with the reason', () => {
  test.each([
    ['is on no bound subnet', { ...TEN, gateway: '172.16.0.1' }],
    ['gateway is 0.0.0.0', { ...TEN, gateway: '0.0.0.0' }],
    ['its own destination', { dest: HOST, gateway: HOST }],
    ['cannot be CLONING', { dest: HOST, flags: ['CLONING'], interface: true }],
    ['cannot be CLONING', { ...TEN, gateway: GATEWAY, flags: ['CLONING'] }],
    ['DYNAMIC host route needs a gateway', { dest: HOST, flags: ['DYNAMIC'], interface: true }],
    ['PROXYPUB needs', { dest: HOST, flags: ['PROXYPUB'], interface: true }],
    ['PROXYPUB needs', { ...TEN, mac: HOST_MAC, flags: ['PROXYPUB'], interface: true }],
    ['neither a gateway nor an interface', { ...TEN, flags: ['REJECT'] }],
  ])('%s', (reason, options: any) => {
    const { value, log, findings } = run(({ ndk, eth0 }) =>
      ndk.addRoute({ ...options, interface: options.interface && eth0 }),
    );
    expect([value, log]).toEqual([undefined, []]);
    expect(findings).toMatchObject([
      { kind: 'route-refused', id: 'RtCreate', threads: ['node.script'] },
    ]);
    expect(findings[0].message).toContain(reason);
  });

  test('so does an address that is bound twice', () => {
    const { value, findings } = run(({ eth0 }) => eth0.bind(OURS));
    expect([value, findings[0].id]).toEqual([false, 'BindNew']);
  });
});

describe('references and reports', () => {
  test('releasing the last reference removes a route, and says so without the flag', () => {
    const { log } = run(function* ({ ndk, note }) {
      const first = yield* ndk.addRoute({ ...DEFAULT, report: false });
      const second = yield* ndk.findRoute('8.8.8.8');
      yield* first.release();
      note('one left');
      yield* second.release();
    });
    expect(log).toEqual(['0 one left', '0 REMOVED 0.0.0.0']);
  });

  test('a STATIC route needs no reference, and a timeout ends it at a sweep', () => {
    const { log } = run(function* ({ ndk }) {
      const route = yield* ndk.addRoute({ ...DEFAULT, flags: ['STATIC'] });
      yield* route.setTimeout('12s');
      yield* route.release();
    });
    expect(log).toEqual(['0 NEW 0.0.0.0', '23 EXPIRED 0.0.0.0']);
  });

  test('setFailure with the flag reports even when nothing changed, and without it never', () => {
    const { log, value } = run(function* ({ ndk }) {
      const route = yield* ndk.addRoute({ ...DEFAULT, report: false });
      for (const code of [null, 'RTC_NETUNREACH', 'RTC_NETUNREACH']) yield* route.setFailure(code);
      const down = yield* route.get();
      yield* route.setFailure(null, { report: false });
      const up = yield* route.get();
      yield* route.setFailure('RTC_HOSTDOWN', { report: false });
      const downAgain = yield* route.get();
      yield* route.remove({ report: false });
      return [down.failure, down.flags, up.flags, downAgain.flags, yield* ndk.findRoute('8.8.8.8')];
    });
    expect(log).toEqual(['0 UP 0.0.0.0', '0 DOWN 0.0.0.0', '0 DOWN 0.0.0.0']);
    expect(value).toEqual([
      'RTC_NETUNREACH',
      ['GATEWAY'],
      ['UP', 'GATEWAY'],
      ['GATEWAY'],
      undefined,
    ]);
  });

  test('a reference outlives the expiry of its route, and shows it', () => {
    const { value } = run(function* ({ ndk, at }) {
      const route = yield* ndk.findRoute(HOST, { clone: true });
      yield* at(130);
      return (yield* route.get()).flags;
    });
    expect(value).toContain('EXPIRED');
  });

  test('a reference cannot be released twice', () => {
    const { findings } = play(function* ({ ndk }) {
      const route = yield* ndk.findRoute(HOST);
      yield* route.release();
      yield* route.release();
    });
    expect(findings[0].message).toContain('a reference that was released');
  });

  test('sweeps are skipped until the last table walk has ended', () => {
    const { log, value } = run(function* ({ ndk, answer }) {
      yield* answer();
      return yield* ndk.walkRoutes(function* (routes) {
        yield* ndk.walkRoutes(() => sleep('10s'));
        yield* sleep('130s');
        return routes.map(({ dest }) => dest);
      });
    });
    expect(value).toEqual(['192.168.1.0', OURS, HOST]);
    expect(log.at(-1)).toBe(`149.5 EXPIRED ${HOST}`);
  });
});

describe('static entries', () => {
  test('one sends at once and never expires, and adding it again changes only its MAC', () => {
    const { log } = run(function* ({ ndk, send, at }) {
      yield* ndk.addStaticEntry(HOST, OUR_MAC);
      yield* ndk.addStaticEntry(HOST, '02-00-00-00-00-AB');
      yield* at(1000);
      yield* send(HOST);
    });
    expect(log).toEqual([`0 NEW ${HOST}`, '1000 tx a to 02:00:00:00:00:ab']);
  });

  test.each([
    [OURS, 'own address'],
    ['0.0.0.0', 'one host'],
    ['255.255.255.255', 'one host'],
    ['224.0.0.9', 'one host'],
    ['8.8.8.8', 'no route leads there'],
  ])('one for %s fails without a message', (ip, reason) => {
    const { log, value, findings } = run(({ ndk }) => ndk.addStaticEntry(ip, HOST_MAC));
    expect([value, log]).toEqual([false, []]);
    expect(findings[0].message).toContain(reason);
  });

  test('removing one takes a dynamic route too, and fails if there is none', () => {
    const { value, kinds } = run(function* ({ ndk, answer }) {
      yield* answer();
      return [yield* ndk.removeStaticEntry(HOST), yield* ndk.removeStaticEntry(HOST)];
    });
    expect([value, kinds]).toEqual([[true, false], ['route-refused']]);
  });
});

describe('redirects', () => {
  const redirect = (gateway) => ({ to: OURS, host: '8.8.8.8', gateway });

  test('the first makes a host route, and the next modifies it', () => {
    const { log, value } = run(function* ({ wire, row }) {
      for (const last of ['192.168.1.2', '192.168.1.3', '10.0.0.1'])
        yield* wire.redirect(redirect(last));
      return yield* row('8.8.8.8');
    });
    expect(log).toEqual(['0 NEW 8.8.8.8', ...Array(3).fill('0 REDIRECT 8.8.8.8')]);
    expect(value).toMatchObject({
      gateway: '192.168.1.3',
      deadline: null,
      flags: ['UP', 'STATIC', 'MODIFIED', 'DYNAMIC', 'HOST', 'GATEWAY'],
    });
  });

  test('one that is not obeyed is still reported', () => {
    const { log } = run(({ wire }) => wire.redirect(redirect(GATEWAY)), {
      ndk: { doRedirect: false },
    });
    expect(log).toEqual(['0 REDIRECT 8.8.8.8']);
  });
});

describe("TI's defects", () => {
  test('learning overwrites a static entry, which then expires', () => {
    const { log, value, kinds } = run(function* ({ ndk, answer, row }) {
      yield* ndk.addStaticEntry(HOST, '02:00:00:00:06:01');
      yield* answer();
      return (yield* row(HOST)).arp.mac;
    });
    expect([value, log.at(-1)]).toEqual([HOST_MAC, `126.5 EXPIRED ${HOST}`]);
    expect(kinds).toEqual(['static-entry-overwritten', 'static-entry-expires']);
  });

  test('a STATIC host route that had no MAC has none to overwrite, but it expires too', () => {
    const { value, kinds } = run(function* ({ ndk, eth0, answer, row }) {
      yield* ndk.addRoute({ dest: HOST, flags: ['STATIC'], interface: eth0 });
      yield* answer();
      return (yield* row(HOST)).arp.mac;
    });
    expect([value, kinds]).toEqual([HOST_MAC, ['static-entry-expires']]);
  });

  test('a dynamic route that a static entry replaced still sends a DOWN and an UP', () => {
    const { log, findings } = run(function* ({ ndk, send }) {
      yield* send(HOST);
      yield* ndk.addStaticEntry(HOST, HOST_MAC);
    });
    expect(news(log).slice(1)).toEqual([
      `0 REMOVED ${HOST}`,
      `0 NEW ${HOST}`,
      `6 DOWN ${HOST}`,
      `26 UP ${HOST}`,
    ]);
    expect(findings[0]).toMatchObject({ kind: 'stray-route-message', count: 2 });
  });

  test.each([
    ['10.0.0.0', ['route-hole']],
    ['10.1.2.0', []],
  ])('removing a /8 that has %s/24 inside it finds %j', (dest, expected) => {
    const { kinds } = run(function* ({ ndk }) {
      yield* ndk.addRoute(DEFAULT);
      yield* ndk.addRoute({ dest, mask: '255.255.255.0', gateway: GATEWAY });
      yield* (yield* ndk.addRoute({ ...TEN, gateway: GATEWAY })).remove();
    });
    expect(kinds).toEqual(expected);
  });
});
