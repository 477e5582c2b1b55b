import { setImmediate as turn } from 'node:timers/promises';
import { eventLogic, gateLogic, mailboxLogic, semaphoreLogic } from 'procsync/live';
import type { GateAnswer, MailboxAnswer, MailboxLogic, SemaphoreAnswer } from 'procsync/live';
import { describe, expect, it, vi } from 'vitest';
import {
  assign,
  createActor,
  createMachine,
  fromTransition,
  initialTransition,
  sendTo,
  setup,
  SimulatedClock,
  stopChild,
  toPromise,
  transition,
  type ActorRefFrom,
} from 'xstate';

/** An actor whose context lists the events that it gets. */
function listener(id: string) {
  const logic = createMachine({
    context: { events: [] },
    on: {
      '*': { actions: assign({ events: ({ context, event }) => [...context.events, event] }) },
    },
  });
  return createActor(logic, { id }).start();
}

const eventsOf = (actor) => actor.getSnapshot().context.events;
const typesOf = (actor) => eventsOf(actor).map(({ type }) => type);
const throughJson = (actor) => JSON.parse(JSON.stringify(actor.getPersistedSnapshot()));

/** Enters the system's gate at once, and is `inside` until it is told otherwise. */
const editor = setup({
  types: { events: {} as GateAnswer | { type: 'close' } | { type: 'finish' } | { type: 'crash' } },
  actions: {
    enter: sendTo(
      ({ system }) => system.get('gate'),
      ({ self }) => ({ type: 'enter', sender: self, timeout: '2s' }),
    ),
    leave: sendTo(
      ({ system }) => system.get('gate'),
      ({ self }) => ({ type: 'leave', sender: self }),
    ),
    crash() {
      throw new Error('broken');
    },
  },
}).createMachine({
  initial: 'waiting',
  states: {
    waiting: { entry: 'enter', on: { 'gate.entered': 'inside', 'gate.timeout': 'late' } },
    inside: { exit: 'leave', on: { close: 'closed', finish: 'done', crash: { actions: 'crash' } } },
    closed: {},
    late: {},
    done: { type: 'final' },
  },
});

const office = setup({ actors: { gate: gateLogic, editor } }).createMachine({
  invoke: [
    { src: 'gate', id: 'gate', systemId: 'gate' },
    { src: 'editor', id: 'ann', systemId: 'ann', onError: {} },
    { src: 'editor', id: 'bob', systemId: 'bob' },
    { src: 'editor', id: 'cat', systemId: 'cat' },
  ],
  on: { dismiss: { actions: stopChild(({ event }) => event.id) } },
});

function openOffice(snapshot?) {
  const clock = new SimulatedClock();
  const root = createActor(office, { clock, snapshot }).start();
  const [gate, ann, bob, cat] = ['gate', 'ann', 'bob', 'cat'].map((id) => root.system.get(id));
  const states = () => [ann, bob, cat].map((actor) => actor?.getSnapshot().value);
  return { clock, root, gate, ann, bob, states };
}

describe('semaphoreLogic', () => {
  it('gives out its permits, and hands each post to the most urgent waiter', () => {
    const slots = createActor(semaphoreLogic, { id: 'slots', input: { count: 2 } }).start();
    const [ann, bob, cat, dan] = ['ann', 'bob', 'cat', 'dan'].map(listener);
    for (const sender of [ann, bob, cat]) slots.send({ type: 'pend', sender });
    slots.send({ type: 'pend', sender: dan, priority: 1 });
    expect(slots.getSnapshot()).toMatchObject({
      value: { unavailable: 'contended' },
      context: { count: 0, waiters: ['dan', 'cat'] },
    });
    slots.send({ type: 'post' });
    const taken = { type: 'semaphore.taken', actorId: 'slots' };
    expect([ann, bob, cat, dan].map(eventsOf)).toEqual([[taken], [taken], [], [taken]]);
  });

  it('answers the machine that invokes it', async () => {
    const machine = setup({
      types: { events: {} as SemaphoreAnswer },
      actors: { slots: semaphoreLogic },
    }).createMachine({
      invoke: { id: 'slots', src: 'slots', input: { count: 1 } },
      initial: 'first',
      states: {
        first: {
          entry: sendTo('slots', ({ self }) => ({ type: 'pend', sender: self })),
          on: { 'semaphore.taken': 'second' },
        },
        second: {
          entry: sendTo('slots', ({ self }) => ({ type: 'pend', sender: self, timeout: '1ms' })),
          on: { 'semaphore.timeout': 'done' },
        },
        done: { type: 'final' },
      },
      output: 'one permit only',
    });
    expect(await toPromise(createActor(machine).start())).toBe('one permit only');
  });

  it('answers a withdrawn wait once, and keeps the next post', () => {
    const clock = new SimulatedClock();
    const [slots, sender] = [createActor(semaphoreLogic, { clock }).start(), listener('ann')];
    slots.send({ type: 'pend', sender, timeout: 5 });
    slots.send({ type: 'withdraw', sender });
    slots.send({ type: 'withdraw', sender });
    slots.send({ type: 'post' });
    clock.increment(5);
    expect(typesOf(sender)).toEqual(['semaphore.withdrawn']);
    expect(slots.getSnapshot().context).toEqual({ count: 1, waiters: [] });
  });

  it.each([
    ['a machine', () => listener('ann')],
    ['a reducer', () => createActor(fromTransition((state) => state, {})).start()],
  ])('hands no permit to %s that has stopped', (_, start) => {
    const [slots, gone, bob] = [createActor(semaphoreLogic).start(), start(), listener('bob')];
    for (const sender of [gone, bob]) slots.send({ type: 'pend', sender });
    gone.stop();
    slots.send({ type: 'post' });
    slots.send({ type: 'post' });
    slots.send({ type: 'pend', sender: gone });
    expect([typesOf(bob), slots.getSnapshot().context.count]).toEqual([['semaphore.taken'], 1]);
  });

  it('waits out a timeout that is too long for one timer', () => {
    vi.useFakeTimers();
    try {
      const [slots, sender] = [createActor(semaphoreLogic).start(), listener('ann')];
      slots.send({ type: 'pend', sender, timeout: '30d' });
      vi.advanceTimersByTime(30 * 86_400_000 - 1);
      expect(typesOf(sender)).toEqual([]);
      vi.advanceTimersByTime(1);
      expect(typesOf(sender)).toEqual(['semaphore.timeout']);
    } finally {
      vi.useRealTimers();
    }
  });

  it('keeps no timer once the wait is over, or it has stopped', () => {
    const timers = new Set();
    const clock = {
      setTimeout: (ring) => (timers.add(ring), ring),
      clearTimeout: (ring) => void timers.delete(ring),
    };
    const slots = createActor(semaphoreLogic, { clock }).start();
    for (const id of ['ann', 'bob']) slots.send({ type: 'pend', sender: listener(id), timeout: 9 });
    slots.send({ type: 'post' });
    expect(timers.size).toBe(1);
    slots.stop();
    expect([timers.size, slots.getSnapshot().status]).toEqual([0, 'stopped']);
  });

  it("has pure transitions, as XState's transition() expects", () => {
    const sender = listener('ann');
    const [first] = initialTransition(semaphoreLogic, { count: 2 });
    const pend = (snapshot) => transition(semaphoreLogic, snapshot, { type: 'pend', sender })[0];
    const snapshots = [pend(first), pend(pend(first)), pend(first), first];
    expect(snapshots.map(({ context }) => context.count)).toEqual([1, 0, 1, 2]);
    expect(eventsOf(sender)).toEqual([]);
  });
});

describe('gateLogic', () => {
  it('lets in one at a time, and times out the rest by the clock of its system', () => {
    const { clock, ann, states } = openOffice();
    expect(states()).toEqual(['inside', 'waiting', 'waiting']);
    clock.increment(1999);
    ann.send({ type: 'close' });
    expect(states()).toEqual(['closed', 'inside', 'waiting']);
    clock.increment(1);
    expect(states()).toEqual(['closed', 'inside', 'late']);
  });

  it('opens when its owner has left as often as it entered', () => {
    const [gate, ann, bob] = [createActor(gateLogic).start(), listener('ann'), listener('bob')];
    for (const sender of [ann, bob, ann]) gate.send({ type: 'enter', sender });
    gate.send({ type: 'leave', sender: ann });
    expect(gate.getSnapshot().context).toEqual({ owner: 'ann', depth: 1, waiters: ['bob'] });
    gate.send({ type: 'leave', sender: ann });
    expect([ann, bob].map(typesOf)).toEqual([['gate.entered', 'gate.entered'], ['gate.entered']]);
  });

  it.each([
    ['is stopped', ({ root }) => root.send({ type: 'dismiss', id: 'ann' })],
    ['leaves as it finishes', ({ ann }) => ann.send({ type: 'finish' })],
    ['fails', ({ ann }) => ann.send({ type: 'crash' })],
  ])('goes to the next waiter when its owner %s', async (_, end) => {
    const opened = openOffice();
    end(opened);
    await turn();
    expect(opened.gate.getSnapshot()).toMatchObject({
      status: 'active',
      context: { owner: 'bob', waiters: ['cat'] },
    });
    expect(opened.bob.getSnapshot().value).toBe('inside');
  });

  it('takes a waiter that has stopped out of its snapshot', async () => {
    const { root, gate } = openOffice();
    root.send({ type: 'dismiss', id: 'bob' });
    await turn();
    expect(gate.getSnapshot().context.waiters).toEqual(['cat']);
  });

  it('lets nobody in while its whole system stops', async () => {
    const { root, states } = openOffice();
    root.stop();
    await turn();
    expect(states()).toEqual(['inside', 'waiting', 'waiting']);
  });
});

describe('eventLogic', () => {
  it('answers with the bits that matched, and keeps the others', () => {
    const [flags, sender] = [createActor(eventLogic, { id: 'flags' }).start(), listener('ann')];
    flags.send({ type: 'pend', sender, andMask: 0b011 });
    for (const bits of [0b101, 0b010]) flags.send({ type: 'post', bits });
    expect(eventsOf(sender)).toEqual([{ type: 'event.matched', bits: 0b011, actorId: 'flags' }]);
    expect(flags.getSnapshot().context).toEqual({ posted: 0b100, waiter: null });
  });
});

describe('mailboxLogic', () => {
  it('passes messages in order to the machine that spawned it', async () => {
    const jobs = mailboxLogic as MailboxLogic<string>;
    const worker = setup({
      types: {
        context: {} as { jobs: ActorRefFrom<typeof jobs>; done: string[] },
        events: {} as MailboxAnswer<string>,
      },
      actors: { jobs },
    }).createMachine({
      context: ({ spawn }) => ({ jobs: spawn('jobs', { input: { capacity: 2 } }), done: [] }),
      initial: 'waiting',
      states: {
        waiting: {
          entry: sendTo(
            ({ context }) => context.jobs,
            ({ self }) => ({ type: 'pend', sender: self }),
          ),
          on: {
            'mailbox.received': {
              target: 'waiting',
              reenter: true,
              actions: assign({ done: ({ context, event }) => [...context.done, event.message] }),
            },
          },
        },
      },
    });
    const actor = createActor(worker).start();
    for (const message of 'abcd') actor.getSnapshot().context.jobs.send({ type: 'post', message });
    expect(actor.getSnapshot().context.done).toEqual([...'abcd']);
  });

  it('keeps a post from nobody until there is room', () => {
    const [jobs, sender] = [createActor(mailboxLogic).start(), listener('ann')];
    for (const message of 'ab') jobs.send({ type: 'post', message });
    const restored = createActor(mailboxLogic, { snapshot: throughJson(jobs) }).start();
    restored.send({ type: 'pend', sender });
    expect(eventsOf(sender)).toMatchObject([{ message: 'a' }]);
    expect(restored.getSnapshot().context).toMatchObject({ messages: ['b'], waiters: [] });
  });
});

describe('a persisted snapshot', () => {
  it('keeps the owner and the waiters, whose timeouts start again', () => {
    const before = openOffice();
    before.clock.increment(1500);
    const { clock, gate, ann, states } = openOffice(throughJson(before.root));
    expect(gate.getSnapshot().context).toEqual({ owner: 'ann', depth: 1, waiters: ['bob', 'cat'] });
    clock.increment(1999);
    ann.send({ type: 'close' });
    expect(states()).toEqual(['closed', 'inside', 'waiting']);
    clock.increment(1);
    expect(states()).toEqual(['closed', 'inside', 'late']);
  });

  it('counts an actor that the restored system lacks as stopped', async () => {
    const snapshot = throughJson(openOffice().root);
    delete snapshot.children.ann;
    const { states } = openOffice(snapshot);
    await turn();
    expect(states()).toEqual([undefined, 'inside', 'waiting']);
  });

  it('is refused if a waiter could not be found again', () => {
    const slots = createActor(semaphoreLogic).start();
    slots.send({ type: 'pend', sender: listener('ann') });
    expect(() => slots.getPersistedSnapshot()).toThrow('ann waits on it and has no systemId');
  });
});

describe('a mistake', () => {
  const sender = listener('ann');

  it.each([
    [semaphoreLogic, { count: -1 }, { type: 'post' }, 'semaphore it cannot have the count -1'],
    [semaphoreLogic, { cuont: 1 }, { type: 'post' }, "Did you mean 'count'?"],
    [semaphoreLogic, { count: 1, max: 1 }, { type: 'post' }, 'is at its limit of 1.'],
    [semaphoreLogic, {}, { type: 'pend' }, "{ type: 'pend', sender: self }"],
    [semaphoreLogic, {}, { type: 'pend', sender, timeout: 'soon' }, "Cannot read 'soon'"],
    [gateLogic, undefined, { type: 'leave', sender }, 'ann left gate it, which nobody holds'],
    [eventLogic, undefined, { type: 'pend', sender }, 'A_nullEventMasks'],
    [mailboxLogic, {}, { type: 'post' }, 'undefined cannot be posted'],
  ])("goes to the parent's onError (%#)", (src, input, event, message) => {
    const errors = [];
    const onError = { actions: ({ event }) => errors.push(event.error.message) };
    const parent = createActor(
      createMachine({ invoke: { id: 'it', src, input, onError } }),
    ).start();
    if (errors.length === 0) parent.getSnapshot().children.it.send(event);
    expect(errors).toEqual([expect.stringContaining(message)]);
  });
});

it('a gate is left by a root machine that fails while it is inside', async () => {
  const gate = createActor(gateLogic).start();
  const sender = createActor(
    setup({}).createMachine({ on: { crash: { actions: () => JSON.parse('no') } } }),
  );
  sender.start().subscribe({ error: () => {} });
  gate.send({ type: 'enter', sender });
  sender.send({ type: 'crash' });
  await expect.poll(() => gate.getSnapshot().value).toBe('free');
});
