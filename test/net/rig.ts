import { defineSystem, simulate, sleep } from 'procsync';

export const OURS = '192.168.1.10';
export const OUR_MAC = '02:00:00:00:00:01';
export const HOST = '192.168.1.20';
export const HOST_MAC = '02:00:00:00:00:20';
export const GATEWAY = '192.168.1.1';
export const PORT = 7700;

function describeFrame(frame) {
  if (frame.kind === 'udp') return `tx ${frame.data} to ${frame.destination}`;
  return frame.op === 'request'
    ? `who has ${frame.targetIp}`
    : `${frame.senderIp} is at ${frame.senderMac}`;
}

/**
 * A system with `script` as a task beside a stack on 192.168.1.10/24. `wire` is a peer for injecting packets.
 * The log has what the stack did after its boot, as "seconds what".
 */
export function rig(script, { ndk: options, lan: medium, setUp }: any = {}) {
  const log: string[] = [];
  let value;
  const system = defineSystem({ name: 'net' }, (system) => {
    const lan = system.ethernet('lan', { delay: '0s', ...medium });
    const wire = lan.peer('wire', { ip: '192.168.1.250' });
    const node = system.processor('node');
    const ndk = node.ndk(options);
    const eth0 = ndk.interface('eth0', { ethernet: lan, ip: OURS, mac: OUR_MAC });
    const socket = ndk.socket('socket', { port: PORT });
    let [now, isLogging] = [0, false];
    const note = (what) => void (isLogging && log.push(`${now / 1e9} ${what}`));
    system.events$.subscribe((event) => {
      now = event.time;
      if (event.type === 'routeControl') note(`${event.message.msg} ${event.message.ip}`);
      if (event.type === 'datagram') note(`${event.fate} ${event.datagram.data}`);
      if (event.type === 'frame' && event.from.startsWith(ndk.id)) note(describeFrame(event.frame));
    });
    const parts = {
      ...{ system, lan, wire, node, ndk, eth0, socket, note },
      send: (ip, data = 'a') => socket.sendTo(data, { ip, port: PORT }),
      at: (seconds) => sleep(Math.round(seconds * 1000 - now / 1e6)),
      answer: (senderIp = HOST, senderMac = HOST_MAC) =>
        wire.sendArp({ op: 'reply', senderIp, senderMac, targetIp: OURS }),
      *row(ip) {
        return (yield* ndk.getRoutes()).find(({ dest }) => dest === ip);
      },
    };
    const more = setUp?.(parts);
    node.task('script', function* () {
      isLogging = true;
      value = yield* script({ ...parts, ...more });
    });
  });
  return { system, log, valueOf: () => value };
}

/** Runs a `rig`. */
export function play(script, { until, seed, observe, ...options }: any = {}) {
  const { system, log, valueOf } = rig(script, options);
  const result = simulate(system, { until, seed, observe });
  const { findings } = result;
  return { ...result, log, value: valueOf(), kinds: findings.map(({ kind }) => kind) };
}

/** As `play`, but an expectation that fails inside the script fails the test. */
export function run(script, options?) {
  const result = play(script, options);
  if (result.end === 'failed') throw new Error(result.findings[0].message);
  return result;
}
