import type { AnyStateMachine, AnyStateNode, EventObject, InputFrom } from 'xstate';
import { functionsOf } from './machine-functions.js';
import { named } from '../../base/digest.js';
import { ModelError, show } from '../../base/errors.js';
import { ANONYMOUS } from '../../machines/application-definition.js';
import * as machines from '../../machines/index.js';
import type { Core, KernelThread } from '../kernel/core.js';
import { declareTask } from '../kernel/task.js';
import { THREAD_OPTIONS, type ThreadOptions } from '../kernel/thread-options.js';
import { isCall } from '../runtime/body.js';
import { currentThread, NO_ARGS, request, type Call } from '../runtime/call.js';
import { copyOf } from '../runtime/copy.js';
import { Handle } from '../runtime/handle.js';
import { enterLoop } from '../runtime/history.js';
import { checkOptions } from '../runtime/options.js';
import { partOf } from '../runtime/scope.js';
import {
  MachineObject,
  startsActor,
  type MachineActorData,
  type MachineRef,
} from './machine-object.js';

export interface MachineActorOptions<Input = unknown> extends ThreadOptions {
  /** Of its task, from 1 (the default) to 15. */
  readonly priority?: number;
  /** The machine's `input`. */
  readonly input?: Input;
  /** With false, it is a finding if the machine has not reached a final state at the end. */
  readonly daemon?: boolean;
}

const OPTIONS = ['priority', 'input', 'daemon', ...THREAD_OPTIONS] as const;
const PART = 'machine';

const chartIds = new WeakMap<object, Map<AnyStateMachine, string>>();

/** A user's XState machine that runs as a task. Its snapshot's `state` is the machine's `value`. */
export class MachineActor<
  Event extends EventObject = EventObject,
  Context = unknown,
  Output = unknown,
> extends Handle<MachineActorData<Context, Output>> {
  /** That of its task. */
  override get name(): string {
    return super.name.slice(0, -PART.length - 1);
  }

  override get id(): string {
    return super.id.slice(0, -PART.length - 1);
  }

  /** Queues a copy of the event, and never waits. The machine takes it when its task next runs. */
  send(event: Event): Call {
    if (typeof event?.type !== 'string') {
      throw new ModelError(
        `${this.id} was sent ${show(event)}, which is no event.`,
        `Send an object with a type: yield* ${this.name}.send({ type: 'open' }).`,
      );
    }
    return deliver(this.ref as MachineRef, event);
  }
}

function deliver(to: MachineRef, event: EventObject): Call {
  const copy = copyOf(event);
  return request(to, 'send', [copy], { type: 'deliver', event: copy });
}

/** The thread's calls are on no line of the model's, so they have that of its declaration. */
function own<Result>(make: () => Call<Result>): Call<Result> {
  const call = make();
  const thread = currentThread('actor') as KernelThread;
  thread.callSite = thread.site;
  return call;
}

function* serve(machine: MachineRef): Call {
  const loop = enterLoop();
  yield* own(() => request(machine, 'start', NO_ARGS, { type: 'start' }));
  for (;;) {
    const { pending, position } = machine.record;
    const isDone = position.snapshot.status !== 'active';
    for (const action of pending) {
      const outcome =
        'to' in action
          ? own(() => deliver(action.to, action.event))
          : action.exec!(action.args, action.params);
      if (isCall(outcome) && !isCollection(outcome)) yield* outcome;
    }
    if (isDone) return;
    loop?.beginRound([machine.id]);
    yield* own(() => request(machine, 'wait', NO_ARGS, { type: 'wait' }));
    const next = machine.record.inbox[0]!.event;
    yield* own(() => request(machine, 'take', [shown(next)], { type: 'take' }));
  }
}

/** The event of an `after` goes by the name that the chart has for it. */
function shown(event: EventObject): unknown {
  const [, delay] = /^xstate\.after\.([^.]+)/.exec(event.type) ?? [];
  return delay === undefined ? event : `after ${delay}`;
}

/** An action such as `() => seen.add(id)` returns one by chance. */
function isCollection(value: object): boolean {
  return 'length' in value || 'size' in value;
}

export function declareMachineActor<Machine extends AnyStateMachine, Handled>(
  core: Core,
  name: string,
  machine: Machine,
  options: MachineActorOptions<InputFrom<Machine>>,
): Handled {
  const owner = `actor ${show(name)}`;
  const { input, daemon = true, ...rest } = checkOptions(options, OPTIONS, owner);
  const origin = partOf(core.originOf(name, 'actor', options), PART);
  checkMachine(machine, owner);
  const chartId = chartIdOf(core, machine, name);
  const { runtime } = core;
  // The store must neither copy a machine nor look into it.
  const settings = {
    core,
    input,
    machine: named(() => machine, origin.id),
    functions: runtime.store && functionsOf(machine),
  };
  const body = named(() => serve(object), origin.id);
  declareTask(core, name, { ...rest, daemon }, body);
  const object = runtime.add(new MachineObject(origin, settings, chartId));
  return new MachineActor(object) as Handled;
}

/** Two machines may have one id, and one of ours may have it too, so it is told apart where need be. */
function chartIdOf({ runtime }: Core, machine: AnyStateMachine, name: string): string {
  const known = chartIds.get(runtime) ?? new Map<AnyStateMachine, string>();
  chartIds.set(runtime, known);
  if (known.has(machine)) return known.get(machine)!;
  const wanted = machine.id === ANONYMOUS ? name : machine.id;
  const ours = Object.values(machines).map(({ id }) => id);
  const taken = new Set([...ours, ...known.values()]);
  let id = wanted;
  for (let count = 2; taken.has(id); count++) id = `${wanted}#${count}`;
  known.set(machine, id);
  return id;
}

function checkMachine(machine: unknown, owner: string): void {
  // It may come from another copy of XState, so its class does not tell.
  const { root } = Object(machine) as Partial<AnyStateMachine>;
  if (!root?.states) {
    throw new ModelError(
      `The machine of ${owner} is ${show(machine)}.`,
      'Give what createMachine gives, and not an actor or a configuration: cpu.actor(name, machine, { input }).',
    );
  }
  const invokes = (node: AnyStateNode): boolean =>
    node.invoke.length > 0 || Object.values<AnyStateNode>(node.states).some(invokes);
  if (invokes(root)) throw startsActor(`The machine of ${owner}`);
}
