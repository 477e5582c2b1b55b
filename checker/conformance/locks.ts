import { MAX_COUNT } from '../../actors/kernel/permits.js';
import { sharedGate } from '../../actors/live/shared-gate.js';
import { weightedSemaphore } from '../../actors/live/weighted-semaphore.js';
import { sharedGateMachine } from '../../machines/live/shared-gate.js';
import { weightedSemaphoreMachine } from '../../machines/live/weighted-semaphore.js';
import { gateMutex, gateMutexPri, MUTEX, MUTEX_PRI } from '../../actors/gates/gate-mutex.js';
import { MODES } from '../../actors/kernel/semaphore-modes.js';
import { semaphore } from '../../actors/kernel/semaphore.js';
import { checkOptions, flag, oneOf, wholeNumber } from '../../actors/runtime/options.js';
import { gateMutexPriMachine } from '../../machines/gates/gate-mutex-pri.js';
import { gateMutexMachine } from '../../machines/gates/gate-mutex.js';
import { semaphoreMachine, type SemaphoreMode } from '../../machines/kernel/semaphore.js';
import { ModelError } from '../../base/errors.js';
import { plural } from '../../streams/report/text.js';
import { adapt, methodsOf, type Create } from './adapter.js';
import { conform, CONFORMANCE_OPTIONS, type ConformanceOptions } from './conform.js';
import {
  isRequest,
  lockAction,
  narrateLock,
  parseLockAction,
  type LockAction,
  type Verb,
} from './lock-actions.js';
import { diagnoseLock } from './lock-diagnosis.js';
import { LockDriver, type GateAdapter, type SemaphoreAdapter } from './lock-driver.js';
import { LockOracle, type Lock } from './lock-oracle.js';
import { CLIENTS, type Model, type Oracle, type ActionBatch } from './model.js';
import type { ConformanceResult } from './result.js';

interface LockCheckOptions extends ConformanceOptions {
  /** Waiters are served in order, and no newcomer overtakes them. The default is true. */
  readonly fair?: boolean;
  /** A wait ends when its request's signal aborts. The default is false. */
  readonly abortable?: boolean;
  /** Up to 12. By default there are enough for three to wait. */
  readonly clients?: number;
}

export interface SemaphoreCheckOptions extends LockCheckOptions {
  /** How many permits it starts with, up to 9. The default is 2, or 1 if it is binary. */
  readonly count?: number;
  /** As for a processor's semaphore. The default is `'counting'`. */
  readonly mode?: SemaphoreMode;
  /** Some requests take two permits, and those behind them must wait. The default is false. */
  readonly weighted?: boolean;
}

export interface GateCheckOptions extends LockCheckOptions {
  /** An urgent request goes ahead of those who wait. The default is false. */
  readonly priorities?: boolean;
  /** Its holder may acquire it again, and must release it as often. The default is false. */
  readonly reentrant?: boolean;
  /** Some requests share it, but none overtakes an exclusive one. The default is false. */
  readonly shared?: boolean;
}

/** What differs between a semaphore and a gate. */
interface Kind extends Pick<Model<LockAction>, 'entry' | 'machines'> {
  readonly noun: string;
  readonly traits: readonly (string | false)[];
  readonly room: number;
  readonly priorities: boolean;
  readonly verbs: readonly (Verb | false)[];
  readonly make: () => Promise<SemaphoreAdapter>;
  readonly lock: Lock;
}

const LOCK_OPTIONS = ['fair', 'abortable', 'clients', ...CONFORMANCE_OPTIONS] as const;
const WAITERS = 3;

/**
 * Checks that a semaphore behaves as ours does. It rejects with a `ConformanceError` if not.
 *
 * @example
 * await checkSemaphore(({ count }) => {
 *   const semaphore = new Semaphore(count);
 *   return { acquire: async () => (await semaphore.acquire())[1] };
 * });
 */
export async function checkSemaphore(
  create: Create<SemaphoreAdapter, { readonly count: number }>,
  options: SemaphoreCheckOptions = {},
): Promise<ConformanceResult> {
  const entry = 'checkSemaphore';
  checkOptions(options, ['count', 'mode', 'weighted', ...LOCK_OPTIONS], entry);
  const mode = oneOf(options.mode ?? 'counting', MODES, 'a mode');
  const binary = mode.startsWith('binary');
  const most = binary ? 1 : CLIENTS.length - WAITERS;
  const count = wholeNumber(options.count ?? (binary ? 1 : 2), 0, most, 'count');
  const weighted = flag(options.weighted ?? false, 'weighted');
  if (weighted)
    refuseWith('weighted', { 'fair: false': options.fair === false, 'a count below 2': count < 2 });
  const make = (): Promise<SemaphoreAdapter> => adapt(entry, create, { count }, ['acquire']);
  const methods = await methodsOf(make(), ['tryAcquire', 'post']);
  if (count === 0 && !methods.has('post')) {
    throw new ModelError(
      'The semaphore has no permits and its adapter has no post, so nobody could ever get in.',
      'Add post to the adapter, or give it a permit.',
    );
  }
  return checkLock(options, {
    entry,
    noun: 'semaphore',
    machines: [semaphoreMachine, weightedSemaphoreMachine],
    traits: [plural(count, 'permit'), binary && 'binary', weighted && 'weighted'],
    room: count,
    priorities: mode.endsWith('Priority'),
    verbs: [
      methods.has('tryAcquire') && 'tries',
      methods.has('post') && 'posts',
      weighted && 'acquires two',
    ],
    make,
    lock: {
      definition: weighted ? weightedSemaphore : semaphore,
      settings: { count, mode, max: MAX_COUNT },
      acquire: 'pend',
      release: 'post',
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
  checkOptions(options, ['reentrant', 'priorities', 'shared', ...LOCK_OPTIONS], entry);
  const reentrant = flag(options.reentrant ?? false, 'reentrant');
  const priorities = flag(options.priorities ?? false, 'priorities');
  const shared = flag(options.shared ?? false, 'shared');
  if (shared) refuseWith('shared', { 'fair: false': options.fair === false, reentrant });
  const make = (): Promise<GateAdapter> => adapt(entry, create, undefined, ['acquire']);
  const methods = await methodsOf(make(), ['tryAcquire']);
  return checkLock(options, {
    entry,
    noun: 'gate',
    machines: [gateMutexMachine, gateMutexPriMachine, sharedGateMachine],
    traits: [reentrant && 're-entrant', shared && 'shared'],
    room: 1,
    priorities,
    verbs: [
      methods.has('tryAcquire') && 'tries',
      reentrant && 'acquires again',
      shared && 'acquires shared',
    ],
    make,
    lock: {
      definition: shared ? sharedGate : priorities ? gateMutexPri : gateMutex,
      settings: { qualities: priorities ? MUTEX_PRI : MUTEX },
      acquire: 'enter',
      release: 'leave',
    },
  });
}

function refuseWith(option: string, others: Record<string, boolean>): void {
  const other = Object.keys(others).find((name) => others[name]);
  if (other === undefined) return;
  throw new ModelError(
    `The option ${option} cannot be checked with ${other}.`,
    'Leave out one of the two.',
  );
}

function checkLock(options: LockCheckOptions, kind: Kind): Promise<ConformanceResult> {
  const fair = flag(options.fair ?? true, 'fair');
  const { priorities } = kind;
  const abortable = flag(options.abortable ?? false, 'abortable');
  if (priorities && !fair) {
    throw new ModelError(
      'Priorities ask for an order, but fair: false allows any.',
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
      open: () => new LockOracle({ clients, verbs, fair }, kind.lock),
      drive: async (recorder) => new LockDriver(await kind.make(), recorder),
      probe: (oracle) => probe(oracle, clients),
      parse: parseLockAction,
      arrange: (outcome) => outcome.toSorted(),
      narrate: narrateLock,
      simplify: ({ client, verb }) =>
        verb !== 'acquires' && isRequest(lockAction(client, verb))
          ? [lockAction(client, 'acquires')]
          : [],
      diagnose: diagnoseLock,
    },
    options,
  );
}

/** Empties the lock, counts its permits by asking for them all, and empties it again. */
function* probe(
  oracle: () => Oracle<LockAction>,
  clients: readonly string[],
): Iterable<ActionBatch<LockAction>> {
  const releases = clients.map((client) => [lockAction(client, 'releases')]);
  function* empty(): Iterable<ActionBatch<LockAction>> {
    for (let step; (step = releases.find((each) => oracle().allows(each)));) yield step;
  }
  yield* empty();
  yield* clients.map((client) => [lockAction(client, 'acquires')]);
  yield* empty();
}
