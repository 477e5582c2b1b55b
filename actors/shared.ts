import { ModelValue } from '../base/digest.js';
import { passPoint } from './kernel/faults.js';
import { call, issue, NO_ARGS, Step, type Call } from './runtime/call.js';
import { definePlainObject } from './runtime/definition.js';
import { Handle } from './runtime/handle.js';
import type { ObjectOptions } from './runtime/options.js';
import type { Ref } from './runtime/ref.js';
import type { Runtime } from './runtime/runtime.js';

export interface SharedData<Value> {
  value: Value;
}

interface SharedTypes<Value = unknown> {
  /** Where processors have threads of their own, the value lies in the platform's `memory`. */
  readonly settings: {
    readonly initial: unknown;
    readonly memory: SharedData<unknown> | undefined;
  };
  readonly record: SharedData<unknown>;
  readonly view: SharedData<Value>;
  readonly event: { readonly type: 'write'; readonly value: unknown };
}

export type SharedRef<Value = unknown> = Ref<SharedTypes<Value>>;

const shared = /* @__PURE__ */ definePlainObject<SharedTypes>({
  kind: 'shared',
  initial: ({ initial }) => ({ value: initial }),
  view: (self) => ({ value: valueOf(self) }),
  stateOf({ record: { value }, id }, store) {
    if (store.unread.has(id)) return undefined;
    return Object(value) === value ? new ModelValue(value) : value;
  },
  on: {
    write(self, { value }) {
      (self.settings.memory ?? self.record).value = value;
      self.changed();
    },
  },
});

export function valueOf({ settings, record }: SharedRef): unknown {
  return (settings.memory ?? record).value;
}

/** A variable that every thread of every processor can reach. Each read and write is one step. */
export class Shared<Value> extends Handle<SharedData<Value>> {
  /** @internal */
  declare readonly refType: SharedRef<Value>;
  #read: Step<Value> | undefined = undefined;

  /** Its value now, for an invariant, a goal or a test. A thread must use `read`. */
  get value(): Value {
    return this.getSnapshot().value;
  }

  read(): Call<Value> {
    return issue((this.#read ??= readStep(this.ref)));
  }

  write(value: Value): Call {
    const ref = this.ref;
    return call(ref, 'write', [value], 'changes', (thread) => {
      thread.access(ref.id, 0, 'write');
      if (Object.is(value, valueOf(ref))) thread.impact = 'neutral';
      thread.send(ref, { type: 'write', value });
      passPoint(thread, ref.id);
    });
  }
}

function readStep<Value>(ref: SharedRef): Step<Value> {
  return new Step(ref, 'read', NO_ARGS, 'reads', (thread) => {
    thread.access(ref.id, 0, 'read');
    thread.reply(valueOf(ref));
  });
}

export function declareShared<Value>(
  runtime: Runtime,
  name: string,
  initial: Value,
  options: ObjectOptions,
): Shared<Value> {
  const origin = runtime.originOf(undefined, name, 'shared variable', options);
  const memory = runtime.platform.variable?.(name, initial);
  return new Shared<Value>(runtime.create(shared, origin, { initial, memory }) as SharedRef<Value>);
}
