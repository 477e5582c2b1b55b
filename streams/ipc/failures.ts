import type { Column, ThreadRecord, ThreadTable } from '../analyses/threads.js';
import type { Locate } from '../analyses/findings.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { Site } from '../../base/site.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Time } from '../../base/time.js';

/** A call that gave an `E_` status, and that its processor has not since repeated with success. */
export interface Failure {
  readonly thread: ThreadRecord;
  readonly site: Site | undefined;
  /** The latest try. */
  readonly call: EventOf<'call'>;
  readonly status: string;
  readonly time: Time;
  readonly tries: number;
  /** How many calls its thread had made by then. */
  readonly calls: number;
  /** A like call with another payload has succeeded since. */
  isOvertaken: boolean;
}

interface Caller {
  readonly open: EventOf<'call'>[];
  calls: number;
  latest: Failure | undefined;
}

/** No model needs more failed calls told apart. */
const MOST_FAILURES = 200;

/** Keeps the calls that failed. */
export class Failures {
  private readonly byCall: StoredMap<string, Failure>;
  /** The names of all calls that have failed, so that a success of any other costs one lookup. */
  private readonly names = new Set<string>();
  private readonly callers: Column<Caller | undefined>;

  constructor(
    bus: Bus,
    threads: ThreadTable,
    private readonly locate: Locate,
  ) {
    this.byCall = storedMap(bus.store, 'failed sends', ({ thread, call, status, isOvertaken }) =>
      call.name === 'sendEvent' ? { thread, status, isOvertaken } : undefined,
    );
    const callers = (this.callers = threads.column());
    bus.on('call', (event) => {
      const thread = threads.get(event.thread);
      const caller =
        callers.get(thread) ?? callers.set(thread, { open: [], calls: 0, latest: undefined })!;
      if (caller.open.push(event) === 1) caller.calls++;
    });
    bus.on('return', (event) => this.return(threads.get(event.thread), event));
    threads.on('lost', (thread) => callers.set(thread, undefined));
  }

  list(): Failure[] {
    return [...this.byCall.values()];
  }

  latestOf(thread: ThreadRecord): Failure | undefined {
    return this.callers.get(thread)?.latest;
  }

  /** How many calls the thread has made after the one that failed. */
  callsSince({ thread, calls }: Failure): number {
    return (this.callers.get(thread)?.calls ?? Infinity) - calls;
  }

  private return(thread: ThreadRecord, { value, time }: EventOf<'return'>): void {
    const caller = this.callers.get(thread);
    const call = caller?.open.pop();
    if (!call || !caller) return;
    const { byCall, names } = this;
    const isFailed = typeof value === 'string' && value !== 'S_SUCCESS' && value.startsWith('E_');
    // A variable, a mailbox or a choice may hold a status as its data.
    if (isFailed ? !isOfIpc(call) : byCall.size === 0 || !names.has(call.name)) return;
    const key = keyOf(thread, call);
    const earlier = byCall.get(key);
    if (!isFailed) {
      if (earlier && call.name === 'sendEvent' && call.args[1] !== earlier.call.args[1])
        earlier.isOvertaken = true;
      else byCall.delete(key);
      return;
    }
    const again = earlier?.thread === thread ? earlier : undefined;
    const site = call.site ?? (again ? again.site : this.locate(thread.id));
    const tries = (again?.tries ?? 0) + 1;
    const { calls } = caller;
    caller.latest = { thread, site, call, status: value, time, tries, calls, isOvertaken: false };
    const [oldest] = !earlier && byCall.size === MOST_FAILURES ? byCall.keys() : [];
    if (oldest !== undefined) byCall.delete(oldest);
    byCall.set(key, caller.latest);
    names.add(call.name);
  }
}

function isOfIpc({ object = '', name }: EventOf<'call'>): boolean {
  return object.endsWith('.Ipc') || object.includes(':') || name.includes('.');
}

function keyOf({ processor }: ThreadRecord, { object, name, args }: EventOf<'call'>): string {
  const [first] = args;
  const subject = typeof first === 'string' || typeof first === 'number' ? first : '';
  return `${processor.id}\n${object}\n${name}\n${subject}`;
}
