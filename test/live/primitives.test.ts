import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners } from 'node:events';
import { setTimeout as delay, setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { createEvent, createGate, createMailbox, createSemaphore } from 'procsync/live';
import { config } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';

const placesIn = ({ message }) => new Set(message.match(/primitives\.test\.ts:\d+/g)).size;

function thrownBy(deed) {
  try {
    deed();
  } catch (error) {
    return error;
  }
  return expect.unreachable();
}

afterEach(() => {
  vi.useRealTimers();
  config.onUnhandledError = null;
});

describe('a semaphore', () => {
  it('gives true with a permit, false on a timeout, and rejects on an abort', async () => {
    const s = createSemaphore({ count: 1 });
    expect(await s.pend()).toBe(true);
    expect(await s.pend({ timeout: 0 })).toBe(false);
    expect(await s.pend({ timeout: '2ms' })).toBe(false);
    const controller = new AbortController();
    const wait = s.pend({ signal: controller.signal });
    controller.abort('enough');
    expect(s.getSnapshot().waiters).toEqual([]);
    await expect(wait).rejects.toBe('enough');
    s.post();
    await expect(s.pend({ signal: controller.signal })).rejects.toBe('enough');
    expect(s.getCount()).toBe(1);
  });

  it('rounds a fractional timeout up', async () => {
    vi.useFakeTimers();
    const s = createSemaphore();
    void s.pend({ timeout: 100 / 3 });
    vi.advanceTimersByTime(33);
    expect(s.getSnapshot().waiters).toHaveLength(1);
    vi.advanceTimersByTime(1);
    expect(s.getSnapshot().waiters).toHaveLength(0);
  });

  it('serves the most urgent first, equals in order, and lets no newcomer barge in', async () => {
    const s = createSemaphore();
    const served = [];
    for (const [name, priority] of Object.entries({ a: 0, b: 5, c: 0, d: 5 })) {
      void s.pend({ name, priority }).then(() => served.push(name));
    }
    expect(s.getSnapshot().waiters).toEqual(['b', 'd', 'a', 'c']);
    for (let i = 0; i < 4; i++) s.post();
    expect(await s.pend({ timeout: 0 })).toBe(false);
    expect(served).toEqual(['b', 'd', 'a', 'c']);
  });

  it('gives each wait one outcome and loses no permit, however they race', async () => {
    vi.useFakeTimers();
    const move = fc.tuple(fc.constantFrom('pend', 'post', 'abort', 'tick'), fc.nat(3));
    const property = fc.asyncProperty(fc.array(move, { maxLength: 60 }), async (moves) => {
      const s = createSemaphore();
      const controllers = [0, 1, 2, 3].map(() => new AbortController());
      const waits = [];
      let posts = 0;
      for (const [kind, n] of moves) {
        const { signal } = controllers[n];
        if (kind === 'pend')
          waits.push(s.pend({ timeout: n, priority: n % 2, signal }).catch(() => false));
        else if (kind === 'abort') controllers[n].abort();
        else if (kind === 'tick') vi.advanceTimersByTime(n);
        else {
          s.post();
          posts++;
        }
      }
      vi.runAllTimers();
      const granted = (await Promise.all(waits)).filter(Boolean).length;
      expect(s.getSnapshot()).toMatchObject({ count: posts - granted, waiters: [] });
      expect(controllers.flatMap(({ signal }) => getEventListeners(signal, 'abort'))).toEqual([]);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('keeps no timer once a wait is over, and honours one longer than setTimeout can', async () => {
    vi.useFakeTimers();
    const s = createSemaphore();
    const wait = s.pend({ timeout: '30d' });
    vi.advanceTimersByTime(29 * 86_400_000);
    s.post();
    expect([await wait, vi.getTimerCount()]).toEqual([true, 0]);
  });

  it('puts one listener on a signal that many waits share', async () => {
    const s = createSemaphore();
    const controller = new AbortController();
    const waits = Array.from({ length: 1000 }, () => s.pend({ signal: controller.signal }));
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
    controller.abort();
    expect((await Promise.allSettled(waits)).every(({ status }) => status === 'rejected')).toBe(
      true,
    );
  });

  it('gets its permit back from hold and from using, also after a throw', async () => {
    const s = createSemaphore({ count: 1 });
    await expect(s.hold(() => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
    {
      using _permit = await s.acquire();
      await expect(s.hold(() => 1, { timeout: 0 })).rejects.toMatchObject({ name: 'TimeoutError' });
    }
    expect(await s.hold(() => s.getCount())).toBe(0);
    expect(s.getCount()).toBe(1);
  });

  it('refuses a post past its bound, and names both posts under debug', async () => {
    const s = createSemaphore({ count: 1, max: 1, debug: true });
    await s.pend();
    s.post();
    const error = thrownBy(() => s.post());
    expect([error.id, placesIn(error), s.getCount()]).toEqual(['A_overflow', 2, 1]);
    expect(() => createSemaphore({ count: 1, max: 1 }).post()).toThrow('{ debug: true }');
  });

  it('refuses a second release of a permit', async () => {
    const s = createSemaphore({ count: 1, debug: true });
    const permit = await s.acquire();
    permit.release();
    expect([placesIn(thrownBy(() => permit.release())), s.getCount()]).toEqual([2, 1]);
  });

  it.each([
    [{ timeot: 5 }, "Did you mean 'timeout'?"],
    [{ timeout: -1 }, 'not valid as a timeout'],
    [{ timeout: 'soon' }, "Cannot read 'soon'"],
    [{ signal: new AbortController() }, 'controller.signal'],
    [{ priority: NaN }, 'not a priority'],
    [50, 'Give an object'],
  ])('rejects the options %j and keeps its permit', async (options, message) => {
    const s = createSemaphore({ count: 1 });
    await expect(s.pend(options as never)).rejects.toThrow(message);
    expect(s.getCount()).toBe(1);
  });
});

describe('a gate', () => {
  it('nests through its token, and queues an entry without it', async () => {
    const gate = createGate();
    const log = [];
    let queued;
    await gate.hold(async (owner) => {
      queued = gate.hold(() => log.push('queued'));
      await gate.hold(() => log.push(`nested ${gate.getSnapshot().depth}`), { owner });
      await turn();
      log.push('outer');
    });
    await queued;
    expect(log).toEqual(['nested 2', 'outer', 'queued']);
  });

  it('is left however the body of a hold ends, and fails a hold that times out', async () => {
    const gate = createGate();
    const failure = new Error('failed');
    const throwing = () => {
      throw failure;
    };
    await expect(gate.hold(throwing)).rejects.toBe(failure);
    await expect(gate.hold(() => Promise.reject(failure))).rejects.toBe(failure);
    expect(await gate.hold((owner) => owner.leave())).toBeUndefined();
    const late = gate.hold(() => gate.hold(() => expect.unreachable(), { timeout: 0 }));
    await expect(late).rejects.toMatchObject({ name: 'TimeoutError' });
    expect(gate.getSnapshot().state).toBe('free');
  });

  it("runs each body in its caller's asynchronous context, not the last holder's", async () => {
    const gate = createGate();
    const request = new AsyncLocalStorage();
    const holds = ['a', 'b'].map((id) =>
      request.run(id, () => gate.hold(() => request.getStore())),
    );
    expect(await Promise.all(holds)).toEqual(['a', 'b']);
  });

  it('stays shut until a nested entry that outlives its outer one has left', async () => {
    const gate = createGate();
    const outer = await gate.enter();
    const inner = await gate.enter({ owner: outer });
    outer.leave();
    expect(await gate.enter({ timeout: 0 })).toBeUndefined();
    gate.leave(inner);
    expect(gate.getSnapshot()).toEqual({ state: 'free', owner: null, depth: 0, waiters: [] });
  });

  it('does not let a spent token past the present holder, or take one of another gate', async () => {
    const gate = createGate();
    const spent = await gate.hold((owner) => owner);
    using owner = await gate.enter();
    expect(await gate.enter({ owner: spent, timeout: '1ms' })).toBeUndefined();
    await expect(createGate({ name: 'other' }).enter({ owner })).rejects.toThrow('a token of gate');
  });

  it('carries nothing over from one holder to a later caller', async () => {
    const gate = createGate();
    const controller = new AbortController();
    const first = await gate.enter({
      name: 'first',
      priority: 9,
      timeout: 0,
      signal: controller.signal,
    });
    const second = gate.enter();
    void gate.enter({ name: 'third' });
    first.leave();
    void gate.enter();
    controller.abort();
    await second;
    expect(gate.getSnapshot()).toMatchObject({ owner: '#2', waiters: ['third', '#4'] });
  });

  it('hands over to the most urgent waiter that is still there', async () => {
    const gate = createGate();
    const first = await gate.enter();
    const controller = new AbortController();
    void gate.enter({ name: 'low' });
    void gate.enter({ name: 'high', priority: 1 });
    gate.enter({ name: 'gone', priority: 2, signal: controller.signal }).catch(() => {});
    controller.abort();
    first.leave();
    expect(gate.getSnapshot()).toMatchObject({ owner: 'high', waiters: ['low'] });
  });

  it('refuses a leave without an enter, and names both places under debug', async () => {
    const gate = createGate({ debug: true });
    expect(placesIn(thrownBy(() => gate.leave(undefined)))).toBe(2);
    const first = await gate.enter();
    first.leave();
    await gate.enter({ name: 'second' });
    expect(placesIn(thrownBy(() => first.leave()))).toBe(2);
    expect(thrownBy(() => gate.leave(undefined)).message).toContain('second entered it at');
    expect(gate.getSnapshot().owner).toBe('second');
  });

  it('under debug, names both places of a scope that waits for its own gate', async () => {
    const gate = createGate({ debug: true });
    const scope = gate.hold(async () => {
      await turn();
      await gate.enter();
    });
    expect(placesIn(await scope.catch((error) => error))).toBe(2);
    expect(gate.getSnapshot().owner).toBeNull();
  });

  it('under debug, still queues a stranger, a later callback and an entry that asks to', async () => {
    const gate = createGate({ debug: true });
    const entries = [];
    const scope = gate.hold(async () => {
      entries.push(gate.hold(() => 'asked', { owner: null }));
      entries.push(gate.hold(turn, { owner: null }).then(() => gate.hold(() => 'later')));
      await turn();
    });
    entries.push(gate.hold(() => 'stranger'));
    await scope;
    expect(await Promise.all(entries)).toEqual(['stranger', 'asked', 'later']);
  });
});

describe('an event', () => {
  it('waits for all of one mask or any of the other, and clears what matched', async () => {
    const event = createEvent();
    const wait = event.pend(0b011, 0b100);
    event.post(0b1001);
    await expect(event.pend(0, 0b10)).rejects.toThrow('A_eventInUse');
    event.post(0b010);
    expect([await wait, event.getPostedEvents()]).toEqual([0b011, 0b1000]);
    expect(await event.pend(0, 1, { timeout: 1 })).toBe(0);
    expect(event.getSnapshot().waiter).toBeNull();
  });
});

describe('a mailbox', () => {
  it('holds writers back when it is full, and serves the most urgent of them first', async () => {
    const box = createMailbox({ capacity: 1 });
    const posts = [box.post('first'), box.post('plain'), box.post('urgent', { priority: 1 })];
    expect(await box.post('late', { timeout: 1 })).toBe(false);
    expect(await Promise.all([box.pend(), box.pend(), box.pend()])).toEqual([
      'first',
      'urgent',
      'plain',
    ]);
    expect(await Promise.all(posts)).toEqual([true, true, true]);
    expect(await box.pend({ timeout: 1 })).toBeUndefined();
  });

  it('loses no message to a reader that gave up, and passes it by reference', async () => {
    const box = createMailbox();
    const controller = new AbortController();
    const gone = box.pend({ signal: controller.signal, name: 'gone' });
    const stays = box.pend({ name: 'stays' });
    expect(box.getSnapshot().waiters).toEqual(['gone', 'stays']);
    controller.abort();
    const message = {};
    void box.post(message);
    await expect(gone).rejects.toThrow();
    expect(await stays).toBe(message);
    await expect(box.post(undefined)).rejects.toThrow('Post null');
  });
});

describe('watching a primitive', () => {
  it('keeps one snapshot until something changes', async () => {
    const s = createSemaphore();
    const { getSnapshot, subscribe } = s;
    const heard = [];
    const stop = subscribe(({ count }) => heard.push(count));
    const before = getSnapshot();
    await s.pend({ timeout: 0 });
    expect(getSnapshot()).toBe(before);
    s.post();
    stop();
    s.post();
    expect([heard, getSnapshot().count, before.count]).toEqual([[1], 2, 0]);
  });

  it('streams its chart, its waits and its transitions', async () => {
    const s = createSemaphore({ name: 'ready' });
    const events = [];
    s.events$.subscribe((event) => events.push(event));
    void s.pend({ name: 'reader' });
    s.post();
    expect(events.map(({ type }) => type).join(' ')).toBe(
      'chart create state transition block state transition wake state',
    );
    expect(events[4]).toMatchObject({ thread: 'reader', on: 'ready' });
    expect(events[6]).toMatchObject({ actions: ['handOver'] });
  });

  it('is not corrupted by subscribers that throw', async () => {
    const reported = [];
    config.onUnhandledError = (error) => reported.push(error);
    const gate = createGate();
    const fail = () => {
      throw new Error('careless');
    };
    for (const source of [gate, gate.state$, gate.events$] as any[]) source.subscribe(fail);
    const owners = [];
    gate.state$.subscribe(({ owner }) => owners.push(owner));
    await Promise.all(['a', 'b'].map((name) => gate.hold(turn, { name })));
    expect(owners).toEqual([null, 'a', 'a', 'b', null]);
    await delay(5);
    expect(reported[0].message).toBe('careless');
  });

  it('lets a subscriber call it, and shows no other subscriber an older state afterwards', async () => {
    const s = createSemaphore();
    s.events$.subscribe(({ type }) => type === 'block' && s.post());
    s.subscribe(({ count }) => count === 1 && s.post());
    const counts = [];
    s.subscribe(({ count }) => counts.push(count));
    expect(await s.pend()).toBe(true);
    s.post();
    expect([counts, s.getSnapshot().waiters]).toEqual([[2], []]);
  });
});
