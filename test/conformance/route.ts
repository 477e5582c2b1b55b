import { defineSystem, simulate, sleep } from 'procsync';
import type { Format } from './format.js';

const MS = 1e6;
const OUR_MAC = '02:00:00:00:00:01';
const PORT = 7000;

function optionsOf({ garp, doRedirect, debug, ...times }: Record<string, any>) {
  return {
    ...Object.fromEntries(Object.entries(times).map(([name, seconds]) => [name, `${seconds}s`])),
    garp,
    doRedirect: doRedirect !== 0 && doRedirect !== false,
    debug: Boolean(debug),
  };
}

/** Each input as a call. One that has a recorded result gives it. */
function inputsOf(ndk, eth0, wire) {
  const socket = ndk.socket('socket');
  const routes = new Map();
  const verdict = (isDone) => (isDone ? 'ok' : 'fail');
  let ourIp;
  return {
    *bind({ ip, mask }) {
      ourIp ??= ip;
      return verdict(yield* eth0.bind(ip, mask));
    },
    send: ({ id, to }) => socket.sendTo(JSON.stringify(id), { ip: to, port: PORT }),
    arp: ({ kind, senderIp, senderMac, targetIp }) =>
      wire.sendArp({
        op: kind,
        senderIp,
        senderMac,
        targetIp,
        ...(kind === 'reply' && { targetMac: OUR_MAC }),
      }),
    *addRoute({ kind, dest, mask, gateway }) {
      const rest =
        kind === 'gateway' ? { gateway } : { flags: [kind.toUpperCase()], interface: eth0 };
      const route = yield* ndk.addRoute({ dest, mask, ...rest });
      const key = `${dest}/${mask}`;
      if (route) routes.set(key, [...(routes.get(key) ?? []), route]);
      return verdict(route);
    },
    *removeRoute({ dest, mask }) {
      const route = routes.get(`${dest}/${mask}`)?.shift();
      if (route) yield* route.remove();
    },
    *addStatic({ ip, mac }) {
      return verdict(yield* ndk.addStaticEntry(ip, mac));
    },
    *removeStatic({ ip }) {
      return verdict(yield* ndk.removeStaticEntry(ip));
    },
    redirect: ({ host, gateway }) => wire.redirect({ to: ourIp, host, gateway }),
    lowResources: () => ndk.lowResources(),
  };
}

/** What the stack did, in the recording's words. */
function outputOf(event, eth0) {
  if (event.type === 'debug') return { ev: 'debug', level: event.level, text: event.text };
  if (event.type === 'datagram' && event.fate !== 'discarded') {
    return { ev: event.fate, id: JSON.parse(event.datagram.data) };
  }
  if (event.type !== 'frame' || event.from !== eth0.id) return undefined;
  const { kind, op, data, destination, targetIp, targetMac } = event.frame;
  if (kind === 'udp') return { ev: 'tx', id: JSON.parse(data), mac: destination };
  return op === 'request'
    ? { ev: 'arpRequest', ip: targetIp }
    : { ev: 'arpReply', ip: targetIp, mac: targetMac };
}

function rowOf({ dest, mask, flags, gateway, deadline, arp }) {
  return {
    dest,
    mask,
    flags,
    ...(gateway !== null && { gateway }),
    ...(deadline !== null && { deadline: deadline / (1000 * MS) }),
    ...(arp && { arp: arp.status, waiting: arp.waiting }),
    ...(arp?.mac && { mac: arp.mac }),
  };
}

/** A recorded timeline as a model. It fills `seen.events` and `seen.table`. */
export function routeModel({ name, config, inputs, until }, seen) {
  return defineSystem({ name }, (system) => {
    let t = 0;
    const note = (output) => void (output && seen.events.push({ t, ...output }));
    const hook = ({ msg, ip, mask, gateway, mac }: any) =>
      note({ ev: 'rtc', msg, p1: ip, p2: mask ?? gateway ?? mac });

    const lan = system.ethernet('lan', { delay: '0s' });
    // It only injects the recorded packets: nobody ever asks for its address.
    const wire = lan.peer('wire', { ip: '240.0.0.1' });
    const cpu = system.processor('cpu');
    const ndk = cpu.ndk({ ...optionsOf(config ?? {}), hooks: [hook] });
    const eth0 = ndk.interface('eth0', { ethernet: lan, mac: OUR_MAC });
    const calls = inputsOf(ndk, eth0, wire);
    system.events$.subscribe((event) => {
      t = event.time / MS;
      note(outputOf(event, eth0));
    });

    cpu.task('driver', function* () {
      for (const input of inputs) {
        if (input.t > t) yield* sleep(input.t - t);
        const value = yield* calls[input.op](input);
        if (value !== undefined) note({ ev: 'result', op: input.op, value });
      }
      if (until > t) yield* sleep(until - t);
      seen.table = (yield* ndk.getRoutes()).map(rowOf);
    });
  });
}

export const route: Format = {
  recognises: (line) => 'inputs' in line && 'table' in line,

  run(recorded) {
    const actual = { events: [], table: undefined };
    const { end, findings } = simulate(routeModel(recorded, actual), { until: recorded.until });
    if (end === 'failed') throw new Error(`The run failed. ${findings[0]?.message}`);
    return { expected: { events: recorded.events, table: recorded.table }, actual };
  },
};
