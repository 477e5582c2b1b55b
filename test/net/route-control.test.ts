import { MSG_RTC, sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { GATEWAY, HOST, OURS, play, run } from './rig.js';

test('there are five slots, a hook may take two, and a freed one is filled first', () => {
  const heard = [];
  const [a, b, c] = ['a', 'b', 'c'].map((name) => () => heard.push(name));
  const { value } = run(function* ({ ndk, send }) {
    const results = [];
    for (const hook of [a, b, a, b, b, c]) results.push(yield* ndk.addHook(hook));
    results.push(yield* ndk.removeHook(c), yield* ndk.removeHook(a), yield* ndk.addHook(c));
    yield* send('8.8.8.8');
    return results;
  });
  expect(value).toEqual([true, true, true, true, true, false, false, true, true]);
  expect(heard.join('')).toBe('cbabb');
});

test('a hook runs inside the operation, before its debug line and before the ARP request', () => {
  const { log } = run(
    function* ({ ndk, send, note }) {
      ndk.debug$.subscribe(() => note('debug'));
      yield* ndk.addHook(() => note('hook'));
      yield* send(HOST);
    },
    { ndk: { debug: true }, until: '1s' },
  );
  expect(log).toEqual([`0 NEW ${HOST}`, '0 hook', '0 debug', `0 who has ${HOST}`]);
});

test('a hook can post a semaphore, and the task wakes at that instant', () => {
  const { log } = run(
    function* ({ ndk, send, down, note }) {
      yield* ndk.addHook(({ msg }) => (msg === 'DOWN' ? down.post() : undefined));
      yield* send(HOST);
      yield* down.pend();
      note('woken');
    },
    { setUp: ({ node }) => ({ down: node.semaphore('down') }), until: '10s' },
  );
  expect(log.slice(-3)).toEqual([`6 DOWN ${HOST}`, '6 unreachable a', '6 woken']);
});

test('a reset clears added hooks, and declared ones hear each boot', () => {
  const heard = [];
  let isFirstBoot = true;
  run(
    function* ({ ndk }) {
      if (isFirstBoot) yield* ndk.addHook(() => heard.push('added'));
      isFirstBoot = false;
    },
    {
      ndk: { hooks: [({ ip }) => heard.push(ip)] },
      setUp: ({ node }) => node.fault({ kind: 'reset', at: '1s' }),
    },
  );
  expect(heard).toEqual([OURS, '192.168.1.0', OURS, '192.168.1.0']);
});

test.each([
  ['works', () => work('1ms'), 'the stack stands still'],
  ['sleeps', () => sleep(1), 'may not sleep'],
  ['waits', ({ empty }) => empty.pend(), 'may not wait'],
  ['enters the stack', ({ send }) => send(HOST), 'from inside itself'],
  [
    'polls',
    function* ({ empty }) {
      while (!(yield* empty.pend(0)));
    },
    'the stack stands still',
  ],
  ['throws', () => JSON.parse('{'), 'SyntaxError'],
  ['forgets yield*', ({ empty }) => void empty.post(), 'without yield*'],
])('a hook that %s fails the run and says why', (_, deed: any, message) => {
  const { end, findings } = play(
    function* (parts) {
      yield* parts.ndk.addHook(() => deed(parts));
      yield* parts.send('8.8.8.8');
    },
    { setUp: ({ node }) => ({ empty: node.semaphore('empty') }) },
  );
  expect(end).toBe('failed');
  expect(findings[0].message).toContain(message);
});

test("the stream types each message, the log has TI's format, and both complete", () => {
  const [messages, lines, completed] = [[], [], []];
  const collect = (list) => ({
    next: (each) => list.push(each),
    complete: () => completed.push(list),
  });
  run(
    function* ({ ndk, wire, send }) {
      ndk.routeControl$.subscribe(collect(messages));
      ndk.debug$.subscribe(collect(lines));
      yield* send('8.8.8.8');
      yield* wire.redirect({ to: OURS, host: '8.8.8.8', gateway: GATEWAY });
      yield* wire.sendArp({ senderIp: OURS, senderMac: '02:00:00:00:09:0A' });
    },
    { ndk: { debug: true, doRedirect: false } },
  );
  expect(messages).toEqual([
    { msg: 'MISS', ip: '8.8.8.8', mask: '255.255.255.255' },
    { msg: 'REDIRECT', ip: '8.8.8.8', gateway: GATEWAY },
    { msg: 'DUPIP', ip: OURS, mac: '02:00:00:00:09:0a' },
  ]);
  expect(messages.map(({ msg }) => MSG_RTC[msg])).toEqual([253, 258, 260]);
  expect(lines).toEqual([
    { level: 'info', text: 'KrnMsg: Msg=[Miss    ] A=[008.008.008.008] M=[255.255.255.255]' },
    { level: 'info', text: 'KrnMsg: Msg=[Redirect] A=[008.008.008.008] M=[192.168.001.001]' },
    { level: 'warn', text: 'KrnMsg: Msg=[DupIP   ] A=[192.168.001.010] Mac=[02:00:00:00:09:0a]' },
  ]);
  expect(completed).toHaveLength(2);
});

test('the log is off by default', () => {
  const lines = [];
  const { log } = run(({ send }) => send('8.8.8.8'), {
    setUp: ({ ndk }) => void ndk.debug$.subscribe((line) => lines.push(line)),
  });
  expect([log.length, lines]).toEqual([1, []]);
});
