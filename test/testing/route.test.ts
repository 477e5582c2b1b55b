import { checkRoute } from 'procsync/testing';
import { expect, test } from 'vitest';
import { errorOf } from './error-of.js';
import { routeWith, type Flaw } from './routes.js';

test(
  'a correct route passes, on paths through every state of an ARP entry',
  { tags: 'slow' },
  async () => {
    const [route, arpEntry] = (await checkRoute(routeWith())).coverage;
    expect([route.states.missed, arpEntry.states.missed]).toEqual([['replaced'], []]);
    expect(arpEntry.transitions.missed.filter((name) => /timer|lowResources/.test(name))).toEqual(
      [],
    );
  },
);

test('it passes with other times, and without the optional calls', { tags: 'slow' }, async () => {
  const create = (setup) => ({ ...routeWith()(setup), remove: undefined, lowResources: undefined });
  const times = {
    arpDownTime: '4s',
    keepaliveTime: '30s',
    cloneTimeout: '15s',
    arpInactivity: '1s',
  };
  const { coverage } = await checkRoute(create, { ...times, walks: 5 });
  expect(coverage[0].states.missed).toContain('removed');
});

test.each<[Flaw, string[], string]>([
  [
    'asksFourTimes',
    ['a packet is sent', '5 s pass'],
    'Missing: ARP request at 5 s. Not called for: DOWN at 5 s.',
  ],
  [
    'keepsOnePacket',
    ['a packet is sent', 'a packet is sent', '6 s pass'],
    'Missing: packet 1 bounces at 6 s.',
  ],
  ['staysDown', ['a packet is sent', '26 s pass'], 'Missing: UP at 26 s.'],
  ['expiresOnTheDot', ['a packet is sent', '120 s pass'], 'Not called for: EXPIRED at 120 s.'],
  [
    'neverRevalidates',
    ['an ARP reply comes', '124 s pass', 'a packet is sent', '3 s pass'],
    'Missing: ARP request at 126.5 s. Not called for: EXPIRED at 126.5 s.',
  ],
])(
  'a route that %s fails, and its waits are cut to what it takes',
  { tags: 'slow' },
  async (flaw, path, message) => {
    const { failure } = await errorOf(checkRoute(routeWith(flaw), { timeout: 0 }));
    expect({ path: failure.path, message: failure.message }).toEqual({ path, message });
  },
);

test.each([
  [{ arpDownTime: 20 as never }, 'it has no unit'],
  [{ keepaliveTime: '0s' }, 'from 1 to 3600'],
  [{ path: ['0 s pass'] }, 'is not possible'],
])('%o is refused with its cure', async (options, cure) => {
  await expect(checkRoute(routeWith(), options)).rejects.toThrow(cure);
});
