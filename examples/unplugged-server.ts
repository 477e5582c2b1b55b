import { defineSystem, sleep, work } from 'procsync';

const PORT = 7700;

/**
 * A sensor node reports once a second to a server whose cable is out from 10 s to 70 s. It fails
 * over to a backup on DOWN, and goes back on UP.
 *
 *   10 s  The cable is pulled. The ARP entry is still valid, so readings vanish without an error.
 *   23 s  The sweep revalidates the entry. Three requests go unanswered: DOWN at 26 s.
 *   34 s  The route expires while it is down, so no UP will come. EXPIRED has to stand in for it.
 *   35 s  A fresh route asks five times: DOWN at 41 s, and UP when the down time ends at 61 s.
 *   61 s  UP only means "try again". The server is still away: DOWN at 67 s, UP at 87 s.
 *   87 s  The server answers, and the readings are back where they belong.
 *
 * procsync run examples/unplugged-server.ts --pcap sensor.pcap
 */
export default defineSystem({ name: 'unplugged-server' }, (system) => {
  const lan = system.ethernet('lan', { delay: '200us' });
  const server = lan.peer('server', {
    ip: '192.168.1.20',
    unplugged: [{ from: '10s', until: '70s' }],
  });
  const backup = lan.peer('backup', { ip: '192.168.1.21' });

  const node = system.processor('node');
  const target = system.shared('target', server.ip);
  const news = node.mailbox<'down' | 'up'>('news', { capacity: 4 });

  const ndk = node.ndk({
    keepaliveTime: '20s',
    findings: { 'down-without-up': 'allow' },
    hooks: [
      function* ({ msg, ip }) {
        if (ip !== server.ip) return;
        if (msg === 'DOWN') yield* news.post('down', 0);
        if (msg === 'UP' || msg === 'EXPIRED') yield* news.post('up', 0);
      },
    ],
  });
  ndk.interface('eth0', { ethernet: lan, ip: '192.168.1.10', mask: '255.255.255.0' });
  const uplink = ndk.socket('uplink');

  node.task('failover', { priority: 3, daemon: true }, function* () {
    for (;;) {
      const change = yield* news.pend();
      yield* work('1ms');
      yield* target.write(change === 'down' ? backup.ip : server.ip);
    }
  });

  node.task('sensor', { priority: 2 }, function* () {
    for (let reading = 0; reading < 100; reading++) {
      yield* work('5ms');
      yield* uplink.sendTo(`reading ${reading}`, { ip: yield* target.read(), port: PORT });
      yield* sleep('995ms');
    }
  });
});
