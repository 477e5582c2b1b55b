import { sleep, type Call } from 'procsync';
import { HOST, HOST_MAC, OUR_MAC, OURS, PORT } from './rig.js';

/** A script for the rig, with what it returns and what the stack does. */
export interface Scenario {
  readonly script: (parts: any) => Call<unknown>;
  readonly options?: object;
  readonly value?: unknown;
  /** The route control messages, as "seconds message", all about one address. */
  readonly news?: string;
  /** What goes on the wire, and what becomes of datagrams that do not. */
  readonly traffic?: string[];
  readonly kinds?: string[];
}

const OTHER_MAC = '02:00:00:00:00:21';
const TEN = { dest: '10.0.0.0', mask: '255.0.0.0' };
const QUIET = { report: false };
const US = { ip: OURS, port: PORT };
const asks = (...seconds: number[]) => seconds.map((second) => `${second} who has ${HOST}`);
const UNANSWERED = [...asks(0, 2, 3, 4, 5), '6 unreachable a'];

/** `link` is a socket that is connected to a host that never answers. */
const connected = {
  setUp: ({ ndk }) => ({ link: ndk.socket('link', { port: 9, connect: { ip: HOST, port: 9 } }) }),
};

/** Two more tasks wait on `link`, and `got` has what they were given. */
const withReaders = (...timeouts: (string | undefined)[]) => ({
  setUp(parts) {
    const { link } = connected.setUp(parts);
    const got = parts.node.mailbox('got', { capacity: 2 });
    timeouts.forEach((timeout, i) =>
      parts.node.task(`reader${i}`, { priority: 5 }, function* () {
        const result = yield* link.recv(timeout);
        yield* got.post(result.data ?? result);
      }),
    );
    return { link, got };
  },
});

function* both({ got }) {
  return [yield* got.pend(), yield* got.pend()];
}

/** A datagram from the host to `link`, which has arrived when this returns. */
function* arrive({ host }, data: string) {
  yield* host.sendTo(data, { ip: OURS, port: 9 });
  yield* sleep(1);
}

/** The host is there too, but misses the first five requests. */
const withDeafHost = (options) => ({
  setUp: (parts) => ({
    ...options.setUp(parts),
    host: parts.lan.peer('host', { ip: HOST, unplugged: [{ from: '0s', until: '7s' }] }),
  }),
});

export const SCENARIOS: Record<string, Scenario> = {
  'a silent host is asked five times, and is down for twenty seconds': {
    *script({ send }) {
      const results = [yield* send(HOST), yield* send(HOST, 'b')];
      yield* sleep('7s');
      return [...results, yield* send(HOST)];
    },
    value: ['ok', 'ok', 'EHOSTDOWN'],
    news: '0 NEW, 6 DOWN, 26 UP, 126.5 EXPIRED',
    traffic: [...UNANSWERED, '6 unreachable b'],
    kinds: ['send-never-left'],
  },
  'a host that is down comes up when it speaks': {
    *script({ send, answer }) {
      yield* send(HOST);
      yield* sleep('7s');
      yield* answer();
    },
    news: '0 NEW, 6 DOWN, 7 UP, 138 EXPIRED',
    traffic: UNANSWERED,
    kinds: ['send-never-left'],
  },
  'a host in use is asked three times before it is down': {
    *script({ send, answer }) {
      yield* answer();
      yield* sleep('10s');
      yield* send(HOST);
      yield* sleep('2s');
      yield* send(HOST, 'b');
    },
    options: { ndk: { keepaliveTime: '10s' } },
    news: '0 NEW, 14 DOWN, 23 EXPIRED',
    traffic: [`10 tx a to ${HOST_MAC}`, ...asks(11.5, 12), `12 tx b to ${HOST_MAC}`, ...asks(13)],
    kinds: ['stale-arp-entry', 'down-without-up'],
  },
  'a route whose deadline passes is kept while its entry is valid': {
    *script({ ndk, answer }) {
      // The first reply makes the entry, and only a later one gives it a time of validity.
      yield* answer();
      yield* answer();
      yield* sleep(1);
      const route = yield* ndk.findRoute(HOST);
      yield* route.setTimeout('1s');
      yield* route.release();
    },
    news: '0 NEW, 126.5 EXPIRED',
  },
  'low resources stop the first requests': {
    *script({ ndk, send }) {
      yield* send(HOST);
      yield* ndk.lowResources();
    },
    news: '0 NEW, 126.5 EXPIRED',
    traffic: [...asks(0), '0 dropped a'],
    kinds: ['send-never-left'],
  },
  'low resources stop a revalidation': {
    *script({ ndk, send, answer }) {
      yield* answer();
      yield* sleep('10s');
      yield* send(HOST);
      yield* sleep('1700ms');
      yield* ndk.lowResources();
    },
    options: { ndk: { keepaliveTime: '10s' } },
    news: '0 NEW, 23 EXPIRED',
    traffic: [`10 tx a to ${HOST_MAC}`, ...asks(11.5)],
    kinds: ['stale-arp-entry'],
  },
  'a route that is put up by hand queues packets until low resources drop them': {
    *script({ ndk, send }) {
      yield* send(HOST);
      yield* sleep('7s');
      const route = yield* ndk.findRoute(HOST);
      yield* route.setFailure(null);
      yield* route.release();
      const result = yield* send(HOST, 'b');
      yield* ndk.lowResources();
      return result;
    },
    value: 'ok',
    news: '0 NEW, 6 DOWN, 7 UP, 126.5 EXPIRED',
    traffic: [...UNANSWERED, '7 dropped b'],
    kinds: ['send-never-left', 'send-never-left', 'down-without-up'],
  },
  'a static entry takes a new MAC, and expires once its host has spoken': {
    *script({ ndk, send, answer }) {
      yield* ndk.addStaticEntry(HOST, OTHER_MAC);
      yield* ndk.addStaticEntry(HOST, HOST_MAC);
      yield* send(HOST);
      yield* answer();
    },
    news: '0 NEW, 126.5 EXPIRED',
    traffic: [`0 tx a to ${HOST_MAC}`],
    kinds: ['stale-arp-entry', 'static-entry-expires'],
  },
  'a route that a static entry replaces goes on reporting': {
    *script({ ndk, send }) {
      yield* send(HOST);
      yield* ndk.addStaticEntry(HOST, HOST_MAC);
    },
    news: '0 NEW, 0 REMOVED, 0 NEW, 6 DOWN, 26 UP',
    traffic: UNANSWERED,
    kinds: ['stray-route-message', 'send-never-left'],
  },
  'a removed route still reports to whoever holds it': {
    *script({ ndk, eth0 }) {
      const route = yield* ndk.addRoute({ dest: HOST, interface: eth0 });
      yield* ndk.removeStaticEntry(HOST);
      yield* route.setFailure('RTC_HOSTDOWN');
      yield* route.setFailure(null);
      yield* route.release();
    },
    news: '0 NEW, 0 REMOVED, 0 DOWN, 0 UP',
    kinds: ['down-without-up'],
  },
  'an expired route still reports to whoever holds it': {
    *script({ ndk, eth0 }) {
      const route = yield* ndk.addRoute({ ...TEN, interface: eth0 });
      yield* route.setTimeout('1s');
      yield* sleep('12s');
      yield* route.setFailure('RTC_NETUNREACH');
      yield* route.setFailure(null);
      yield* route.release();
    },
    news: '0 NEW, 11.5 EXPIRED, 12 DOWN, 12 UP',
    kinds: ['down-without-up'],
  },
  'a route that expires while it is down sends no UP': {
    *script({ ndk, eth0 }) {
      const route = yield* ndk.addRoute({ ...TEN, interface: eth0 });
      yield* route.setTimeout('1s');
      yield* route.setFailure('RTC_NETUNREACH');
      yield* route.release();
    },
    news: '0 NEW, 0 DOWN, 11.5 EXPIRED',
    kinds: ['down-without-up'],
  },
  'a route fails, recovers and goes without a report': {
    *script({ ndk, eth0, send }) {
      const route = yield* ndk.addRoute({ ...TEN, interface: eth0, flags: ['BLACKHOLE'] });
      yield* route.setFailure('RTC_NETUNREACH', QUIET);
      const whileDown = yield* send('10.0.0.1');
      yield* route.setFailure(null, QUIET);
      const whileUp = yield* send('10.0.0.1');
      yield* route.remove(QUIET);
      return [whileDown, whileUp, yield* ndk.findRoute('10.0.0.1')];
    },
    value: ['EHOSTDOWN', 'ok', undefined],
    news: '0 NEW',
    traffic: ['0 discarded a'],
  },
  'a route rejects, drops or delivers, and goes with its last reference': {
    *script({ ndk, eth0, send, socket }) {
      const results: unknown[] = [];
      for (const flags of [['REJECT'], []]) {
        const route = yield* ndk.addRoute({ ...TEN, interface: eth0, flags });
        results.push(yield* send('10.0.0.1'));
        yield* route.release();
      }
      return [...results, yield* send(OURS, 'b'), (yield* socket.recv()).data];
    },
    value: ['EHOSTDOWN', 'ok', 'ok', 'b'],
    news: '0 NEW, 0 REMOVED, 0 NEW, 0 REMOVED',
    traffic: ['0 dropped a', '0 local b'],
    kinds: ['send-never-left'],
  },
  'no sweep happens during a walk': {
    *script({ ndk, answer }) {
      yield* answer();
      yield* ndk.walkRoutes(() => sleep('130s'));
    },
    news: '0 NEW, 138 EXPIRED',
  },
  'a stack answers for itself and for its proxied and published hosts, and defends its address': {
    *script({ ndk, eth0, eth1, wire }) {
      const quiet = { ...QUIET, interface: eth0 };
      yield* ndk.addRoute({ ...TEN, ...quiet, interface: eth1, flags: ['PROXY'] });
      yield* ndk.addRoute({ dest: HOST, ...quiet, mac: HOST_MAC, flags: ['PROXYPUB'] });
      yield* wire.sendArp({ senderMac: '01:00:00:00:00:00', targetIp: OURS });
      yield* wire.sendArp({ senderIp: '0.0.0.0', targetIp: OURS });
      for (const targetIp of ['10.0.0.1', HOST]) yield* wire.sendArp({ targetIp });
      yield* wire.sendArp({ senderIp: OURS });
    },
    options: {
      setUp: ({ system, ndk }) => ({
        eth1: ndk.interface('eth1', { ethernet: system.ethernet('wan') }),
      }),
    },
    news: '0 DUPIP',
    traffic: [
      `0 ${OURS} is at ${OUR_MAC}`,
      `0 10.0.0.1 is at ${OUR_MAC}`,
      `0 ${HOST} is at ${HOST_MAC}`,
      `0 ${OURS} is at ${OUR_MAC}`,
    ],
    kinds: ['duplicate-address'],
  },
  'with garp 1, an announcement resolves a host that is being asked for': {
    *script({ wire, send }) {
      yield* send(HOST);
      yield* wire.sendArp({ senderIp: HOST, senderMac: HOST_MAC });
    },
    options: { ndk: { garp: 1 } },
    news: '0 NEW, 126.5 EXPIRED',
    traffic: [...asks(0), `0 tx a to ${HOST_MAC}`],
    kinds: ['stale-arp-entry'],
  },
  'with garp 2, an announcement adds its host': {
    script: ({ wire }) => wire.sendArp(),
    options: { ndk: { garp: 2 } },
    news: '0 NEW, 126.5 EXPIRED',
  },
  'a crash drops the packets that wait': {
    *script({ send }) {
      yield* send(HOST);
    },
    options: { setUp: ({ node }) => node.fault({ kind: 'crash', at: '1s' }) },
    news: '0 NEW',
    traffic: [...asks(0), '1 dropped a'],
    kinds: ['send-never-left'],
  },
  'an interface sends nothing while its cable is out': {
    *script({ eth0, send }) {
      yield* eth0.unplug();
      yield* send('192.168.1.255');
      yield* eth0.plug();
      yield* send('192.168.1.255', 'b');
    },
    traffic: ['0 dropped a', '0 tx b to ff:ff:ff:ff:ff:ff'],
    kinds: ['send-never-left'],
  },
  'a socket keeps datagrams in order until it is full': {
    *script({ wire, socket }) {
      for (const letter of 'abcdefghi') yield* wire.sendTo(letter.repeat(1024), US);
      yield* sleep(1);
      let letters = '';
      for (let got; (got = yield* socket.recv(0)) !== 'EWOULDBLOCK';) letters += got.data[0];
      return letters;
    },
    value: 'abcdefgh',
    kinds: ['socket-overflow'],
  },
  'each waiting task gets a datagram': {
    *script(parts) {
      yield* sleep('8s');
      for (const data of 'xy') yield* arrive(parts, data);
      return yield* both(parts);
    },
    options: withDeafHost(withReaders(undefined, undefined)),
    value: ['x', 'y'],
  },
  'each waiting task times out': {
    script: both,
    options: withReaders('1s', '2s'),
    value: ['EWOULDBLOCK', 'EWOULDBLOCK'],
  },
  'each waiting task gets an ICMP error': {
    *script(parts) {
      for (const data of 'ab') yield* parts.link.send(data);
      return yield* both(parts);
    },
    options: withReaders(undefined, undefined),
    value: ['EHOSTUNREACH', 'EHOSTUNREACH'],
    news: '0 NEW, 6 DOWN, 26 UP, 126.5 EXPIRED',
    traffic: [...UNANSWERED, '6 unreachable b'],
    kinds: ['send-never-left'],
  },
  'an ICMP error fails one send': afterError(['EHOSTUNREACH', 'EHOSTDOWN'], function* ({ link }) {
    return [yield* link.send('b'), yield* link.send('b')];
  }),
  'an ICMP error fails one send, and the data stays': afterError(
    ['EHOSTUNREACH', 'x'],
    function* (parts) {
      yield* arrive(parts, 'x');
      return [yield* parts.link.send('b'), (yield* parts.link.recv(0)).data];
    },
  ),
  'an ICMP error fails one recv, after the data': afterError(
    ['x', 'EHOSTUNREACH', 'EWOULDBLOCK'],
    function* (parts) {
      const { link } = parts;
      yield* arrive(parts, 'x');
      return [(yield* link.recv(0)).data, yield* link.recv(0), yield* link.recv(0)];
    },
  ),
  'main may not wait on a socket': {
    script: () => sleep(1),
    options: { setUp: ({ node, socket }) => node.main(() => socket.recv()) },
    kinds: ['wrong-context'],
  },
  'a task may not wait on a socket with tasks disabled': {
    *script({ gate, socket }) {
      yield* gate.enter();
      yield* socket.recv();
    },
    options: { setUp: ({ node }) => ({ gate: node.gateTask('gate') }) },
    kinds: ['wrong-context'],
  },
};

/** Runs `script` once an ICMP error is pending on `link`. */
function afterError(value: unknown, script: Scenario['script']): Scenario {
  return {
    *script(parts) {
      yield* parts.link.send('a');
      yield* sleep('8s');
      return yield* script(parts);
    },
    options: withDeafHost(connected),
    value,
    news: '0 NEW, 6 DOWN, 26 UP, 126.5 EXPIRED',
    traffic: UNANSWERED,
    kinds: ['send-never-left'],
  };
}
