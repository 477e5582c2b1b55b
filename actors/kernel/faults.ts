import { listOf, ModelError, show } from '../../base/errors.js';
import { nearest } from '../../base/nearest.js';
import { formatTime, toTime, type Duration } from '../../base/time.js';
import type { Thread } from '../runtime/call.js';
import { checkOptions, oneOf } from '../runtime/options.js';
import { coreOf, type Core, type Fault, type WaitingFault } from './core.js';

export interface FaultOptions {
  /** After a `crash` the processor stays down. After a `reset` it boots afresh. */
  readonly kind: 'crash' | 'reset';
  /** A time, or `'any'`: before any one of its steps. `check` tries each, and `run` picks one. */
  readonly at: Duration;
  /**
   * With `at: 'any'`, it strikes only from this time on, or once the processor has passed this point:
   * `'Ipc.start'` or `'Ipc.attach'` has succeeded, or it has written the shared variable of this name.
   */
  readonly after?: Duration;
  /** How long a reset keeps it down. The default is no time. */
  readonly downFor?: Duration;
}

const OPTIONS = ['kind', 'at', 'after', 'downFor'] as const;
const CALLS = ['Ipc.start', 'Ipc.attach'];
/** How likely a fault declared at `'any'` moment is, before each step of a seeded run. */
const FAULT_CHANCE = 0.02;

export function declareFault(core: Core, options: FaultOptions): void {
  const { runtime, settings, power, id } = core;
  const { at, after, downFor = 0 } = checkOptions(options, OPTIONS, `a fault of ${id}`);
  const kind = oneOf(options.kind, ['crash', 'reset'], 'a kind of fault');
  if (kind === 'crash' && options.downFor !== undefined) {
    throw new ModelError('A crash has no downFor: it is for good.', "Use the kind 'reset'.");
  }
  const fault = { kind, downFor: toTime(downFor, settings, 'downFor') };
  if (after !== undefined && at !== 'any') {
    throw new ModelError(
      `A fault of ${id} has an after, but its at is ${show(at)}.`,
      "Write at: 'any' for any step after that, or give a time as at and no after.",
    );
  }
  if (after !== undefined) armAfter(core, fault, after);
  else if (at === 'any') runtime.send(power, { type: 'arm', fault });
  else {
    const time = toTime(at, settings, 'the time of a fault');
    runtime.alarm(power, { type: 'strike', fault }, id).set(time);
  }
}

/** Asks the chooser whether a fault declared at `'any'` moment strikes before this step. */
export function injectsFault({ runtime, power, id }: Core): boolean {
  const { armedFaults } = power.record;
  for (let i = 0; i < armedFaults.length; i++) {
    if (!runtime.platform.chooser.chance(FAULT_CHANCE, 'fault', id)) continue;
    runtime.send(power, { type: 'strike', fault: armedFaults[i]! });
    return true;
  }
  return false;
}

/** Arms the faults of the thread's processor that wait for this point. */
export function passPoint(thread: Thread, point: string): void {
  const { power, id } = coreOf(thread);
  for (const waiting of power.record.waitingFaults) {
    if (waiting.point !== point) continue;
    // Every later step of the processor depends on this, those of a host's other tasks too.
    thread.access(id, 0, 'write');
    thread.send(power, { type: 'arm', fault: waiting.fault });
  }
}

function armAfter(core: Core, fault: Fault, after: Duration): void {
  const { runtime, settings, power, id } = core;
  if (typeof after === 'string') {
    const isVariable = runtime.find(after)?.kind === 'shared';
    if (isVariable || CALLS.includes(after)) {
      const awaited = isVariable ? `${id} wrote ${after}` : `${after} succeeded on ${id}`;
      return deferFault(core, { fault, point: after, awaited });
    }
    if (!/^\s*[-+.\d]/.test(after)) throw noSuchPoint(after, id);
  }
  const time = toTime(after, settings, 'the after of a fault');
  if (time <= runtime.bus.now) return runtime.send(power, { type: 'arm', fault });
  deferFault(core, { fault, point: undefined, awaited: formatTime(time) });
  runtime.alarm(power, { type: 'arm', fault }, id).set(time);
}

function deferFault({ runtime, power, id }: Core, waiting: WaitingFault): void {
  const { bus, platform } = runtime;
  runtime.send(power, { type: 'deferFault', waiting });
  bus.on('stop', ({ reason }) => {
    const { waitingFaults, boots } = power.record;
    // A worker declares the other processors too, but never boots them.
    if (reason === 'failed' || waitingFaults[0] !== waiting) return;
    if (platform.isPartial && boots === 0) return;
    bus.report({
      kind: 'untried-fault',
      threads: [],
      objects: [id],
      message: `A fault of ${id} could not strike: the run ended before ${listOf(waitingFaults.map(({ awaited }) => awaited))}.`,
      cure: 'Give as its after a point that this processor passes, or a time before --until.',
    });
  });
}

function noSuchPoint(after: string, processor: string): ModelError {
  const guess = nearest(after, CALLS);
  return new ModelError(
    `The after of a fault of ${processor} is ${show(after)}, which is neither a time nor a point.`,
    guess
      ? `Did you mean '${guess}'?`
      : `Use a time such as '5ms', ${CALLS.map(show).join(', ')}, or the name of a shared variable that is declared before the fault.`,
  );
}
