import assert from 'node:assert/strict';
import { defineSystem, simulate, sleep } from 'procsync';
import { RouteTable, type Prefix } from '../../actors/net/route-table.js';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { formatIp, maskOf } from '../../streams/net/address.js';
import { cpuSeconds, liveHeap, medians, printTable, target, whole } from '../measure.js';

const HOSTS = 1000;
const DAY = 86_400;
const SIZES = [1000, 10_000] as const;
const PREFIXES = [16, 20, 24, 28, 32];
const QUERIES = 100_000;
const PORT = 7700;

/** Routes of five prefix lengths, spread over 11.0.0.0 to 126.255.255.255. */
function prefixes(count: number): Prefix[] {
  return Array.from({ length: count }, (_, i) => {
    const mask = maskOf(PREFIXES[i % PREFIXES.length]!);
    const address = 11 * 2 ** 24 + ((Math.imul(i, 0x9e3779b1) >>> 0) % (116 * 2 ** 24));
    return { dest: (address & mask) >>> 0, mask };
  });
}

/**
 * Addresses that hit random routes. The list is equally long for any table, since a CPU learns the
 * branches of a short cycle by heart.
 */
function queries(routes: readonly Prefix[]): number[] {
  const chooser = new SeededChooser(1);
  return Array.from({ length: QUERIES }, () => {
    const { dest, mask } = routes[chooser.pick(routes.length)]!;
    return dest + chooser.pick((~mask >>> 0) + 1);
  });
}

/** The nanoseconds of one lookup in the table alone. */
function bareLookup(routes: readonly Prefix[]): number {
  const lookups = 2_000_000;
  const table = new RouteTable();
  for (const settings of routes) table.add({ settings }, () => false);
  const addresses = queries(routes);
  let found = 0;
  const seconds = cpuSeconds(() => {
    for (let i = 0; i < lookups; i++) if (table.find(addresses[i % QUERIES]!)) found++;
  });
  assert.equal(found, lookups);
  return (seconds / lookups) * 1e9;
}

/** The nanoseconds of one send by a task, which a BLACKHOLE route then discards. */
function sendLookup(routes: readonly Prefix[]): number {
  const targets = queries(routes).map((ip) => ({ ip: formatIp(ip), port: PORT }));
  let spent!: NodeJS.CpuUsage;
  const system = defineSystem({ name: 'lookups' }, (system) => {
    const node = system.processor('node');
    const ndk = node.ndk();
    const eth0 = ndk.interface('eth0', { ethernet: system.ethernet('lan'), ip: '10.0.0.1' });
    const socket = ndk.socket('socket');
    node.task('sender', function* () {
      for (const route of routes) {
        const [dest, mask] = [formatIp(route.dest), formatIp(route.mask)];
        yield* ndk.addRoute({ dest, mask, flags: ['BLACKHOLE'], interface: eth0 });
      }
      const before = process.cpuUsage();
      for (const to of targets) assert.equal(yield* socket.sendTo('', to), 'ok');
      spent = process.cpuUsage(before);
    });
  });
  assert.deepEqual(simulate(system).findings, []);
  return ((spent.user + spent.system) / QUERIES) * 1e3;
}

/**
 * A poller sends to one of its hosts each second, so that each route is cloned, resolved and
 * expired again. One host in ten is away for a day, and one frame in a hundred is lost.
 */
function week(): { heap: number[]; messages: Map<string, number> } {
  const heap: number[] = [];
  const messages = new Map<string, number>();
  const system = defineSystem({ name: 'week' }, (system) => {
    const lan = system.ethernet('lan', { loss: 0.01 });
    const hosts = Array.from({ length: HOSTS }, (_, i) => {
      const unplugged = i % 10 === 0 ? [{ from: `${i % 7}d`, until: `${(i % 7) + 1}d` }] : [];
      return lan.peer(`host${i}`, { ip: formatIp(0x0a000100 + i), unplugged, reply: () => 'ack' });
    });
    const node = system.processor('node');
    const ndk = node.ndk();
    ndk.interface('eth0', { ethernet: lan, ip: '10.0.0.1', mask: '255.255.0.0' });
    ndk.routeControl$.subscribe(({ msg }) => messages.set(msg, (messages.get(msg) ?? 0) + 1));
    const socket = ndk.socket('socket');
    node.task('reader', { daemon: true }, function* () {
      for (;;) yield* socket.recv();
    });
    node.task('poller', function* () {
      for (let second = 1; second <= 7 * DAY; second++) {
        yield* socket.sendTo('poll', { ip: hosts[second % HOSTS]!.ip, port: PORT });
        yield* sleep('1s');
        if (second % DAY === 0) heap.push(liveHeap());
      }
    });
  });
  assert.equal(simulate(system, { until: '8d' }).end, 'finished');
  return { heap, messages };
}

export default function run(): boolean {
  const [few, many] = SIZES.map(prefixes) as [Prefix[], Prefix[]];
  const costs = medians({
    bareFew: () => bareLookup(few),
    bareMany: () => bareLookup(many),
    sendFew: () => sendLookup(few),
    sendMany: () => sendLookup(many),
  });
  const [bare, send] = [costs.bareMany / costs.bareFew, costs.sendMany / costs.sendFew];
  printTable([
    ['ns for each', ...SIZES.map((size) => `${whole(size)} routes`), 'ratio'],
    ['lookup alone', whole(costs.bareFew), whole(costs.bareMany), `${bare.toFixed(2)}×`],
    ["a task's send", whole(costs.sendFew), whole(costs.sendMany), `${send.toFixed(2)}×`],
  ]);

  let outcome!: ReturnType<typeof week>;
  const seconds = cpuSeconds(() => (outcome = week()));
  const { heap, messages } = outcome;
  const counts = [...messages].map(([msg, count]) => `${whole(count)} ${msg}`).join(', ');
  console.log(
    `A week with ${whole(HOSTS)} hosts took ${seconds.toFixed(1)} CPU seconds: ${counts}.`,
  );
  const growth = (Math.max(...heap) - heap[0]!) / 1e6;
  return [
    target(Math.max(bare, send) <= 2, 'ten times the routes cost at most twice as much per lookup'),
    target(growth < 1, `flat memory: the heap grew ${growth.toFixed(2)} MB from day 1 to day 7`),
  ].every(Boolean);
}
