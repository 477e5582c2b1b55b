import { call, issue, NO_ARGS, Step, type Call } from './runtime/call.js';
import { Entity, type Origin } from './runtime/entity.js';
import { Handle } from './runtime/handle.js';

export interface SharedData<Value> {
  value: Value;
}

export class SharedCell<Value> extends Entity<SharedData<Value>> {
  constructor(
    origin: Origin,
    readonly store: SharedData<Value>,
  ) {
    super('shared', origin);
  }

  view(): SharedData<Value> {
    return { value: this.store.value };
  }
}

/** A variable that every thread of every processor can reach. Each read and write is one step. */
export class Shared<Value> extends Handle<SharedData<Value>> {
  readonly #cell: SharedCell<Value>;
  #read: Step<Value> | undefined = undefined;

  /** @internal */
  constructor(cell: SharedCell<Value>) {
    super(cell);
    this.#cell = cell;
  }

  /** Its value now, for an invariant, a goal or a test. A thread must use `read`. */
  get value(): Value {
    return this.getSnapshot().value;
  }

  read(): Call<Value> {
    return issue((this.#read ??= readStep(this.#cell)));
  }

  write(value: Value): Call {
    const cell = this.#cell;
    return call(cell, 'write', [value], 'changes', (thread) => {
      thread.access(cell.id, 0, 'write');
      if (Object.is(value, cell.store.value)) thread.impact = 'neutral';
      cell.store.value = value;
      cell.touch();
      thread.core.power.points?.pass(cell.id, thread);
    });
  }
}

function readStep<Value>(cell: SharedCell<Value>): Step<Value> {
  return new Step(cell, 'read', NO_ARGS, 'reads', (thread) => {
    thread.access(cell.id, 0, 'read');
    thread.reply(cell.store.value);
  });
}
