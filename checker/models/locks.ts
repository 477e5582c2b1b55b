import { MutexActor } from '../../actors/gates/gate-mutex.js';
import { SemaphoreActor } from '../../actors/kernel/semaphore.js';
import type { Origin } from '../../actors/runtime/entity.js';
import { checkOptions, flag, wholeNumber } from '../../actors/runtime/options.js';
import { gateMutexPriMachine } from '../../machines/gates/gate-mutex-pri.js';
import { gateMutexMachine } from '../../machines/gates/gate-mutex.js';
import { semaphoreMachine } from '../../machines/kernel/semaphore.js';
import { ModelError } from '../../streams/errors.js';
import { plural } from '../../streams/report/text.js';
import { adapt, methodsOf, type Create } from './adapter.js';
import { conform, CONFORMANCE_OPTIONS, type ConformanceOptions } from './conform.js';
import {
  lockAction,
  narrateLock,
  parseLockAction,
  type LockAction,
  type Verb,
} from './lock-actions.js';
import { diagnoseLock } from './lock-diagnosis.js';
import { LockDriver, type GateAdapter, type SemaphoreAdapter } from './lock-driver.js';
import { LockOracle, type Lock } from './lock-oracle.js';
import { CLIENTS, type Model, type Oracle, type Step } from './model.js';
import type { ConformanceResult } from './result.js';

interface LockCheckOptions extends ConformanceOptions {
  /** Waiters are served in order, and no newcomer overtakes them. The default is true. */
  readonly fair?: boolean;
  /** An urgent request goes ahead of those who wait. The default is false. */
  readonly priorities?: boolean;
  /** A wait ends when its request's signal aborts. The default is false. */
  readonly abortable?: boolean;
  /** Up to 12. By default there are enough for three to wait. */
  readonly clients?: number;
}

export interface SemaphoreCheckOptions extends LockCheckOptions {
  /** How many permits it starts with, up to 9. The default is 2, or 1 if it is binary. */
  readonly permits?: number;
  /** A post to a semaphore that has a permit adds none. The default is false. */
  readonly binary?: boolean;
}

export interface GateCheckOptions extends LockCheckOptions {
  /** Its holder may acquire it again, and must release it as often. The default is false. */
  readonly reentrant?: boolean;
}

/** What differs between a semaphore and a gate. */
interface Kind extends Pick<Model<LockAction>, 'entry' | 'machines'> {
  readonly noun: string;
  readonly traits: readonly (string | false)[];
  readonly room: number;
  readonly verbs: readonly (Verb | false)[];
  readonly make: () => Promise<SemaphoreAdapter>;
  readonly open: (origin: Origin) => Lock;
}

const LOCK_OPTIONS = [
  'fair',
  'priorities',
  'abortable',
  'clients',
  ...CONFORMANCE_OPTIONS,
] as const;
const WAITERS = 3;

/**
 * Checks that a semaphore behaves as ours does. It rejects with a `ConformanceError` if not.
 *
 * @example
 * await checkSemaphore(({ permits }) => {
 *   const semaphore = new Semaphore(permits);
 *   return { acquire: async () => (await semaphore.acquire())[1] };
 * });
 */
export async function checkSemaphore(
  create: Create<SemaphoreAdapter, { readonly permits: number }>,
  options: SemaphoreCheckOptions = {},
): Promise<ConformanceResult> {
  const entry = 'checkSemaphore';
  checkOptions(options, ['permits', 'binary', ...LOCK_OPTIONS], entry);
  const binary = flag(options.binary ?? false, 'binary');
  const most = binary ? 1 : CLIENTS.length - WAITERS;
  const permits = wholeNumber(options.permits ?? (binary ? 1 : 2), 0, most, 'permits');
  const make = (): Promise<SemaphoreAdapter> => adapt(entry, create, { permits }, ['acquire']);
  const methods = await methodsOf(make(), ['tryAcquire', 'post']);
  if (permits === 0 && !methods.has('post')) {
    throw new ModelError(
      'The semaphore has no permits and its adapter has no post, so nobody could ever get in.',
      'Add post to the adapter, or give it a permit.',
    );
  }
  const mode = `${binary ? 'binary' : 'counting'}${options.priorities ? 'Priority' : ''}` as const;
  return checkLock(options, {
    entry,
    noun: 'semaphore',
    machines: [semaphoreMachine],
    traits: [plural(permits, 'permit'), binary && 'binary'],
    room: permits,
    verbs: [methods.has('tryAcquire') && 'tries', methods.has('post') && 'posts'],
    make,
    open(origin) {
      const actor = new SemaphoreActor(origin, permits, mode);
      return {
        actor,
        acquire: (client, timeout) => actor.pend(client, timeout),
        release: (client) => actor.post(client),
      };
    },
  });
}

/**
 * Checks that a mutex behaves as our gate does. It rejects with a `ConformanceError` if not.
 *
 * @example
 * await checkGate(() => {
 *   const mutex = new Mutex();
 *   return { acquire: () => mutex.acquire() };
 * });
 */
export async function checkGate(
  create: Create<GateAdapter, void>,
  options: GateCheckOptions = {},
): Promise<ConformanceResult> {
  const entry = 'checkGate';
  checkOptions(options, ['reentrant', ...LOCK_OPTIONS], entry);
  const reentrant = flag(options.reentrant ?? false, 'reentrant');
  const make = (): Promise<GateAdapter> => adapt(entry, create, undefined, ['acquire']);
  const methods = await methodsOf(make(), ['tryAcquire']);
  return checkLock(options, {
    entry,
    noun: 'gate',
    machines: [gateMutexMachine, gateMutexPriMachine],
    traits: [reentrant && 're-entrant'],
    room: 1,
    verbs: [methods.has('tryAcquire') && 'tries', reentrant && 'acquires again'],
    make,
    open(origin) {
      const actor = new MutexActor(origin, options.priorities ? 'gateMutexPri' : 'gateMutex');
      return {
        actor,
        acquire: (client, timeout) => actor.enter(client, timeout),
        release: (client, key) => actor.leave(client, key as number),
      };
    },
  });
}

function checkLock(options: LockCheckOptions, kind: Kind): Promise<ConformanceResult> {
  const fair = flag(options.fair ?? true, 'fair');
  const priorities = flag(options.priorities ?? false, 'priorities');
  const abortable = flag(options.abortable ?? false, 'abortable');
  if (priorities && !fair) {
    throw new ModelError(
      'The option priorities asks for an order, but fair: false allows any.',
      'Leave out one of the two.',
    );
  }
  const count = options.clients ?? kind.room + WAITERS;
  const clients = CLIENTS.slice(0, wholeNumber(count, kind.room + 1, CLIENTS.length, 'clients'));
  const verbs = (
    [
      'acquires',
      'releases',
      priorities && 'acquires urgently',
      abortable && 'aborts',
      ...kind.verbs,
    ] as const
  ).filter((verb) => verb !== false);
  const traits = [
    ...kind.traits,
    fair ? 'fair' : 'unfair',
    priorities && 'by priority',
    abortable && 'abortable',
  ];
  return conform<LockAction>(
    {
      entry: kind.entry,
      title: `${kind.noun} (${traits.filter(Boolean).join(', ')})`,
      machines: kind.machines,
      open: () => new LockOracle({ clients, verbs, fair }, kind.open),
      drive: async (witness) => new LockDriver(await kind.make(), witness),
      probe: (oracle) => probe(oracle, clients),
      parse: parseLockAction,
      arrange: (outcome) => outcome.toSorted(),
      narrate: narrateLock,
      simplify: ({ client, verb }) =>
        verb === 'acquires urgently' || verb === 'tries' ? [lockAction(client, 'acquires')] : [],
      diagnose: diagnoseLock,
    },
    options,
  );
}

/** Empties the lock, counts its permits by asking for them all, and empties it again. */
function* probe(
  oracle: () => Oracle<LockAction>,
  clients: readonly string[],
): Iterable<Step<LockAction>> {
  const releases = clients.map((client) => [lockAction(client, 'releases')]);
  function* empty(): Iterable<Step<LockAction>> {
    for (let step; (step = releases.find((each) => oracle().allows(each)));) yield step;
  }
  yield* empty();
  yield* clients.map((client) => [lockAction(client, 'acquires')]);
  yield* empty();
}
