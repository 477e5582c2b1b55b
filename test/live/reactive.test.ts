import { setImmediate as turn } from 'node:timers/promises';
import { createGate, createSemaphore, fromGate, holdMap, whileHolding } from 'procsync/live';
import { lastValueFrom, merge, NEVER, of, range, Subject, throwError, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createActor, setup, waitFor } from 'xstate';

describe('holdMap', () => {
  it('keeps one limit across several streams', async () => {
    const limit = createSemaphore({ count: 3 });
    let [active, most] = [0, 0];
    const limited = holdMap(limit, async (value) => {
      most = Math.max(most, ++active);
      await turn();
      active--;
      return value;
    });
    const all = merge(range(0, 10).pipe(limited), range(10, 10).pipe(limited));
    expect(await lastValueFrom(all.pipe(toArray()))).toHaveLength(20);
    expect([most, limit.getCount()]).toEqual([3, 3]);
  });

  it('serialises through a gate by priority, and gives the token for nesting', async () => {
    const gate = createGate();
    const work = holdMap(
      gate,
      (value: number, { held }) => gate.hold(() => value, { owner: held }),
      (priority) => ({ priority }),
    );
    expect(await lastValueFrom(of(1, 2, 4, 3).pipe(work, toArray()))).toEqual([1, 4, 3, 2]);
  });

  it('on unsubscribe aborts the work, releases and empties the queue', async () => {
    const limit = createSemaphore({ count: 1 });
    const signals = [];
    const work = holdMap(limit, (_, { signal }) => (signals.push(signal), NEVER));
    const subscription = range(0, 3).pipe(work).subscribe();
    await turn();
    subscription.unsubscribe();
    await turn();
    expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
    expect(limit.getSnapshot()).toMatchObject({ count: 1, waiters: [] });
  });

  it('releases when the work cannot even start', async () => {
    const gate = createGate();
    const work = holdMap(gate, () => {
      throw new Error('broken');
    });
    await expect(lastValueFrom(of(1).pipe(work))).rejects.toThrow('broken');
    expect(gate.getSnapshot().owner).toBeNull();
  });
});

describe('whileHolding', () => {
  it('subscribes only once it holds, and releases as it unsubscribes', async () => {
    const gate = createGate();
    const source = new Subject();
    const first = await gate.enter();
    const subscription = source.pipe(whileHolding(gate)).subscribe();
    await turn();
    expect(source.observed).toBe(false);
    first.leave();
    await turn();
    expect(source.observed).toBe(true);
    subscription.unsubscribe();
    expect([source.observed, gate.getSnapshot().owner]).toEqual([false, null]);
  });

  it('gives back a permit that came just before the unsubscribe', async () => {
    const limit = createSemaphore({ count: 1 });
    NEVER.pipe(whileHolding(limit)).subscribe().unsubscribe();
    await turn();
    expect(limit.getCount()).toBe(1);
  });

  it('passes on an error and a timeout', async () => {
    const limit = createSemaphore({ count: 1 });
    const failing = throwError(() => new Error('broken')).pipe(whileHolding(limit));
    await expect(lastValueFrom(failing)).rejects.toThrow('broken');
    expect(await limit.pend({ timeout: 0 })).toBe(true);
    const late = of(1).pipe(whileHolding(limit, { timeout: 1 }));
    await expect(lastValueFrom(late)).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  it.each([
    [50, 'The options of a wait on gate are 50.'],
    [{ signal: AbortSignal.abort() }, "has no option 'signal'"],
  ])('refuses the options %j, which it would not heed', async (options, message) => {
    const held = of(1).pipe(whileHolding(createGate(), options as never));
    await expect(lastValueFrom(held)).rejects.toThrow(message);
  });
});

describe('fromGate', () => {
  const editorOf = (gate, input = {}) =>
    createActor(
      setup({ actors: { gate: fromGate(gate) } }).createMachine({
        initial: 'editing',
        states: {
          editing: {
            invoke: { src: 'gate', input, onError: 'refused' },
            initial: 'waiting',
            states: { waiting: { on: { 'gate.entered': 'typing' } }, typing: {} },
            on: { close: 'closed' },
          },
          refused: {},
          closed: {},
        },
      }),
    ).start();
  const typing = (editor) => waitFor(editor, (state) => state.matches({ editing: 'typing' }));

  it.each(['the machine', 'its parent'])(
    'leaves the gate, and the queue, when %s fails',
    async (who) => {
      const gate = createGate();
      const on = { crash: { actions: () => JSON.parse('not JSON') } };
      const holder = setup({}).createMachine({ invoke: { src: fromGate(gate) }, on });
      const logic =
        who === 'the machine' ? holder : setup({}).createMachine({ invoke: { src: holder }, on });
      const errors = [];
      const actors = [1, 2].map(() => createActor(logic));
      for (const actor of actors) actor.start().subscribe({ error: (error) => errors.push(error) });
      await expect.poll(() => gate.getSnapshot().waiters).toHaveLength(1);
      for (const actor of actors.toReversed()) actor.send({ type: 'crash' });
      expect([gate.getSnapshot().state, errors.length]).toEqual(['free', 2]);
    },
  );

  it('holds the gate for as long as the state is active', async () => {
    const gate = createGate();
    const [ann, bob, cat] = ['ann', 'bob', 'cat'].map((name) => editorOf(gate, { name }));
    await typing(ann);
    bob.send({ type: 'close' });
    expect(gate.getSnapshot()).toMatchObject({ owner: 'ann', waiters: ['cat'] });
    ann.send({ type: 'close' });
    await typing(cat);
    cat.stop();
    expect(gate.getSnapshot().owner).toBeNull();
  });

  it('sends a timeout to onError', async () => {
    const gate = createGate();
    await gate.enter();
    const editor = editorOf(gate, { timeout: 1 });
    expect((await waitFor(editor, (state) => !state.matches('editing'))).value).toBe('refused');
  });
});
