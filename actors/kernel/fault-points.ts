import { listOf, ModelError, show } from '../../streams/errors.js';
import { nearest } from '../../streams/nearest.js';
import { formatTime, toTime, type Duration } from '../../streams/time.js';
import type { Thread } from '../runtime/thread.js';
import type { Core } from './core.js';

const CALLS = ['Ipc.start', 'Ipc.attach'];

interface WaitingFault {
  /** None if it waits for a time. */
  readonly point: string | undefined;
  /** Completes "the run ended before …". */
  readonly awaited: string;
  readonly arm: () => void;
}

/** Keeps each fault of one processor back until the time or the point that its `after` names. */
export class FaultPoints {
  private readonly waiting = new Set<WaitingFault>();

  constructor(private readonly core: Core) {
    core.bus.on('stop', ({ reason }) => reason !== 'failed' && this.reportUntried());
  }

  add(at: Duration, after: Duration, arm: () => void): void {
    const { runtime, settings, id } = this.core;
    if (at !== 'any') {
      throw new ModelError(
        `A fault of ${id} has an after, but its at is ${show(at)}.`,
        "Write at: 'any' for any step after that, or give a time as at and no after.",
      );
    }
    if (typeof after === 'string') {
      const isVariable = runtime.find(after)?.kind === 'shared';
      if (isVariable || CALLS.includes(after)) {
        const awaited = isVariable ? `${id} wrote ${after}` : `${after} succeeded on ${id}`;
        return void this.waiting.add({ point: after, awaited, arm });
      }
      if (!/^\s*[-+.\d]/.test(after)) throw noSuchPoint(after, id);
    }
    const time = toTime(after, settings, 'the after of a fault');
    if (time <= runtime.bus.now) return arm();
    const fault = { point: undefined, awaited: formatTime(time), arm };
    this.waiting.add(fault);
    runtime.platform.clock.alarm(id, () => this.arm(fault)).set(time);
  }

  pass(point: string, thread: Thread): void {
    for (const fault of this.waiting) {
      if (fault.point !== point) continue;
      // Every later step of the processor depends on this, those of a host's other tasks too.
      thread.access(this.core.id, 0, 'write');
      this.arm(fault);
    }
  }

  private arm(fault: WaitingFault): void {
    this.waiting.delete(fault);
    fault.arm();
  }

  private reportUntried(): void {
    const { bus, id, power, runtime } = this.core;
    // A worker declares the other processors too, but never boots them.
    if (this.waiting.size === 0 || (runtime.platform.isPartial && power.boots === 0)) return;
    bus.report({
      kind: 'untried-fault',
      threads: [],
      objects: [id],
      message: `A fault of ${id} could not strike: the run ended before ${listOf([...this.waiting].map(({ awaited }) => awaited))}.`,
      cure: 'Give as its after a point that this processor passes, or a time before --until.',
    });
  }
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
