import {
  eventMachine,
  gateMutexMachine,
  gateMutexPriMachine,
  mailboxMachine,
  semaphoreMachine,
} from 'procsync/machines';
import { createActor } from 'xstate';

export type Spec =
  | { kind: 'semaphore'; mode: 'counting' | 'binary' | 'countingPriority'; count: number }
  | { kind: 'gateMutex' | 'gateMutexPri' | 'event' }
  | { kind: 'mailbox'; capacity: number };

/** A call. `brief` waits, and times out before the next call is made. */
export interface Move {
  call: 'pend' | 'post' | 'enter' | 'leave';
  wait?: 'forever' | 'poll' | 'brief';
  args?: number[];
  priority?: number;
  /** Who makes it, if that is not a new thread. */
  caller?: number;
}

/** A call that has been made. An oracle fills in `result` when the statechart answers it. */
export interface Made extends Move {
  caller: number;
  result?: unknown;
}

/** A statechart under plain XState, with just enough bookkeeping to state its facts. */
interface Oracle {
  readonly waiters: Made[];
  /** Tells its situations apart. */
  readonly key: unknown;
  /** The calls worth trying now. If the first is repeated, everyone is released in the end. */
  readonly moves: Move[];
  readonly isBusy: boolean;
  make(call: Made): void;
  withdraw(call: Made): void;
}

/** Every action that some oracle's statechart has chosen, as `machine.action`. */
export const chosen = new Set<string>();

const WAITS = ['forever', 'poll', 'brief'] as const;

/** Gives a function that sends an event to the machine and gives the actions that it chose. */
function start(machine, input?) {
  const actor = createActor(machine, { input }).start();
  const actions = [];
  actor.on('*', ({ type }) => actions.push(type));
  return (event): string[] => {
    actor.send(event);
    for (const action of actions) chosen.add(`${machine.id}.${action}`);
    return actions.splice(0);
  };
}

/** Does what the actions on a queue of waiters say. */
function queueUp(waiters: Made[], action: string, call: Made) {
  const behind = waiters.findIndex(({ priority = 0 }) => priority < (call.priority ?? 0));
  if (action === 'dequeue') waiters.splice(waiters.indexOf(call), 1);
  else if (action === 'enqueueByPriority' && behind >= 0) waiters.splice(behind, 0, call);
  else if (action.startsWith('enqueue')) waiters.push(call);
}

class SemaphoreOracle implements Oracle {
  waiters: Made[] = [];
  private send;

  constructor(
    mode: string,
    public count: number,
    private answer = (call: Made, isGranted: boolean) => void (call.result = isGranted),
  ) {
    this.send = start(semaphoreMachine, { mode, hasCount: count > 0 });
  }

  get key() {
    return this.count;
  }

  get isBusy() {
    return this.waiters.length > 0;
  }

  get moves(): Move[] {
    const pends = WAITS.map((wait) => ({ call: 'pend', wait }) as const);
    const urgent = { ...pends[0], priority: 1 };
    return this.count > 2 ? pends : [{ call: 'post' }, ...pends, urgent];
  }

  make(call: Made) {
    if (call.call === 'pend') return this.pend(call);
    call.result = null;
    this.post();
  }

  pend(call: Made) {
    const canWait = call.wait !== 'poll';
    this.tell({ type: 'pend', caller: 'task', canWait, isLast: this.count === 1 }, call);
  }

  post() {
    this.tell({ type: 'post', isLast: this.waiters.length === 1, isFull: false });
  }

  withdraw(call: Made) {
    this.tell({ type: 'withdraw', isLast: this.waiters.length === 1 }, call);
  }

  private tell(event, call?: Made) {
    for (const action of this.send(event)) {
      if (call) queueUp(this.waiters, action, call);
      this.count += { take: -1, increment: 1 }[action] ?? 0;
      if (action === 'handOver') this.answer(this.waiters.shift(), true);
      else if (action === 'take') this.answer(call, true);
      else if (action === 'turnAway' || action === 'dequeue') this.answer(call, false);
    }
  }
}

class GateOracle implements Oracle {
  waiters: Made[] = [];
  private entries: Made[] = [];
  private send;

  constructor(machine) {
    this.send = start(machine);
  }

  get key() {
    return this.entries.length;
  }

  get isBusy() {
    return this.entries.length > 0;
  }

  get moves(): Move[] {
    const enter = { call: 'enter', wait: 'forever' } as const;
    const strangers = [enter, { ...enter, wait: 'brief' } as const, { ...enter, priority: 1 }];
    if (!this.isBusy) return strangers;
    const { caller } = this.entries[0];
    const nest = this.entries.length < 2 ? [{ ...enter, caller }] : [];
    return [{ call: 'leave', caller }, ...nest, ...strangers];
  }

  make(call: Made) {
    const { entries, waiters } = this;
    if (call.call === 'enter') {
      return this.tell(
        { type: 'enter', caller: 'task', isOwner: entries[0]?.caller === call.caller },
        call,
      );
    }
    call.result = null;
    this.tell(
      { type: 'leave', isNestedKey: entries.length > 1, isLast: waiters.length === 1 },
      call,
    );
  }

  withdraw(call: Made) {
    call.result = false;
    this.tell({ type: 'withdraw', isLast: this.waiters.length === 1 }, call);
  }

  private tell(event, call: Made) {
    for (const action of this.send(event)) {
      queueUp(this.waiters, action, call);
      if (action === 'unnest' || action === 'release') this.entries.pop();
      if (!['own', 'nest', 'handOver'].includes(action)) continue;
      const entry = action === 'handOver' ? this.waiters.shift() : call;
      entry.result = true;
      this.entries.push(entry);
    }
  }
}

class EventOracle implements Oracle {
  waiters: Made[] = [];
  private posted = 0;
  private send = start(eventMachine);

  get key() {
    return [this.posted, this.waiters[0]?.args];
  }

  get isBusy() {
    return this.waiters.length > 0;
  }

  get moves(): Move[] {
    const waits = this.isBusy ? (['poll'] as const) : WAITS;
    const masks = [
      [3, 0],
      [0, 2],
    ];
    return [
      ...[3, 1, 2].map((bits) => ({ call: 'post' as const, args: [bits] })),
      ...masks.flatMap((args) => waits.map((wait) => ({ call: 'pend' as const, wait, args }))),
    ];
  }

  make(call: Made) {
    const isPost = call.call === 'post';
    const asker = isPost ? this.waiters[0] : call;
    const bits = this.posted | (isPost ? call.args[0] : 0);
    const [all, any] = asker?.args ?? [0, 0];
    const matched = (bits & any) | ((bits & all) === all ? all : 0);
    if (isPost) call.result = null;
    const facts = { caller: 'task', canWait: call.wait !== 'poll', matches: matched !== 0 };
    for (const action of this.send({ type: call.call, ...facts })) {
      if (action === 'setBits') this.posted = bits;
      else if (action === 'wait') this.waiters.push(call);
      else {
        if (action === 'wakeWaiter') this.waiters.pop();
        asker.result = matched;
        this.posted &= ~matched;
      }
    }
  }

  withdraw(call: Made) {
    if (this.send({ type: 'withdraw' }).includes('dropWaiter')) this.waiters.pop();
    call.result = 0;
  }
}

class MailboxOracle implements Oracle {
  private messages: number[] = [];
  private sent = 0;
  private send = start(mailboxMachine);
  private free: SemaphoreOracle;
  private data: SemaphoreOracle;

  constructor(private capacity: number) {
    this.free = new SemaphoreOracle('counting', capacity, (call, isGranted) => {
      call.result = isGranted;
      if (isGranted)
        this.tell({ type: 'gotSlot', isLast: this.messages.length === capacity - 1 }, call);
    });
    this.data = new SemaphoreOracle('counting', 0, (call, isGranted) => {
      call.result = null;
      if (isGranted) this.tell({ type: 'gotMessage', isLast: this.messages.length === 1 }, call);
    });
  }

  get waiters() {
    return [...this.free.waiters, ...this.data.waiters];
  }

  get key() {
    return this.messages.length;
  }

  get isBusy() {
    return this.waiters.length > 0;
  }

  get moves(): Move[] {
    const posts = WAITS.map((wait) => ({ call: 'post' as const, wait, args: [this.sent] }));
    const pends = WAITS.map((wait) => ({ call: 'pend' as const, wait }));
    return this.messages.length === this.capacity ? [...pends, ...posts] : [...posts, ...pends];
  }

  make(call: Made) {
    this.sent++;
    this.tell({ type: call.call }, call);
  }

  withdraw(call: Made) {
    (call.call === 'post' ? this.free : this.data).withdraw(call);
  }

  private tell(event, call: Made) {
    const deeds = {
      pendFree: () => this.free.pend(call),
      pendData: () => this.data.pend(call),
      append: () => this.messages.push(call.args[0]),
      takeOldest: () => (call.result = this.messages.shift()),
      postData: () => this.data.post(),
      postFree: () => this.free.post(),
    };
    for (const action of this.send(event)) deeds[action]();
  }
}

export function oracleOf(spec: Spec): Oracle {
  if (spec.kind === 'semaphore') return new SemaphoreOracle(spec.mode, spec.count);
  if (spec.kind === 'mailbox') return new MailboxOracle(spec.capacity);
  if (spec.kind === 'event') return new EventOracle();
  return new GateOracle(spec.kind === 'gateMutex' ? gateMutexMachine : gateMutexPriMachine);
}
