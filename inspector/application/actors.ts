import type { AnyActorRef, InspectionEvent, StateValue } from 'xstate';
import { ANONYMOUS, applicationDefinition, nameOf } from '../../machines/application-definition.js';
import { definitionOf, type MachineDefinition } from '../../machines/definition.js';
import { hasFailed, watchEnds, type System } from '../../platforms/live/xstate/actor-ends.js';
import { chartOfLogic } from '../../platforms/live/xstate/adapter.js';
import { explainThrown } from '../../streams/analyses/thrown.js';
import { Names } from './names.js';
import { OUTSIDE, type Publish } from './publish.js';

/** What XState's `Actor` has, and `runLive`'s stand-in for one may have. */
type Inspected = AnyActorRef & {
  readonly logic?: { readonly config?: unknown; readonly id?: string };
  readonly src?: unknown;
};

interface AnySnapshot {
  readonly status: string;
  readonly value?: StateValue;
  readonly context?: unknown;
  readonly output?: unknown;
  readonly error?: unknown;
}

interface Followed {
  readonly name: string;
  readonly hasChart: boolean;
  isOver: boolean;
  /** What it has done since its last snapshot. */
  actions: string[];
  snapshot: AnySnapshot | undefined;
}

/** What XState does by itself for an `after` or an `invoke`. */
const BOOKKEEPING = /^xstate\.(raise|cancel|spawnChild|stopChild)$/;

/** Turns XState's inspection events into a trace's. */
export class ActorFollower {
  private readonly followed = new WeakMap<object, Followed>();
  private readonly chartIds = new WeakMap<object, string>();
  /** By the JSON of a chart, since a component may make its machine anew each time. */
  private readonly chartIdsByText = new Map<string, string>();
  private readonly chartNames = new Names();
  /** By `id`, the actors of our own logics, whose answers name them only by that. */
  private readonly primitives = new Map<string, Inspected>();
  private readonly systems = new WeakSet<System>();

  constructor(
    private readonly publish: Publish,
    private readonly names: Names,
  ) {}

  /** An actor that is made and never started, as under React's StrictMode, is not shown. */
  next(seen: InspectionEvent): void {
    const ref = seen.actorRef as Inspected;
    if (seen.type === '@xstate.event') {
      const { type: name, ...value } = seen.event;
      const isStart = name === 'xstate.init';
      const to = this.follow(ref, isStart).name;
      if (isStart && !seen.sourceRef) return;
      const source =
        (seen.sourceRef as Inspected | undefined) ?? this.primitives.get(value.actorId);
      const from = source ? this.follow(source).name : OUTSIDE;
      const hasFields = Object.values(value).some((field) => field !== undefined);
      this.publish({ type: 'send', from, to, name, value: hasFields ? value : undefined });
    } else if (seen.type === '@xstate.action') {
      const { type } = seen.action;
      if (!BOOKKEEPING.test(type)) this.follow(ref).actions.push(nameOf({ type }, 'action'));
    } else if (seen.type === '@xstate.snapshot') this.change(ref, seen.snapshot, seen.event.type);
  }

  private follow(ref: Inspected, isStart: boolean = false): Followed {
    const known = this.followed.get(ref);
    if (known && !(isStart && known.isOver)) return known;
    const machine = this.chartOf(ref);
    const name = this.names.take(wantedName(ref), machine);
    const actor = { name, hasChart: !!machine, isOver: false, actions: [], snapshot: undefined };
    this.followed.set(ref, actor);
    if (ref.logic && chartOfLogic(ref.logic)) this.primitives.set(ref.id, ref);
    const none = { processor: undefined, thread: undefined, findings: undefined, site: undefined };
    this.publish({
      type: 'create',
      object: name,
      kind: machine ? 'machine' : 'actor',
      machine,
      ...none,
    });
    if (ref.system && !this.systems.has(ref.system)) {
      this.systems.add(ref.system);
      watchEnds(ref.system, (ended) => hasFailed(ended) && this.noteFailure(ended));
    }
    return actor;
  }

  private change(ref: Inspected, snapshot: AnySnapshot, event: string): void {
    const actor = this.follow(ref);
    if (actor.isOver) return;
    const { name: object, hasChart, actions } = actor;
    const { context, output, error } = snapshot;
    const status = event === 'xstate.stop' ? 'stopped' : snapshot.status;
    const state = (hasChart ? snapshot.value : status) ?? {};
    const isNews = snapshot !== actor.snapshot || actions.length > 0;
    Object.assign(actor, { snapshot, actions: [], isOver: status !== 'active' });
    if (hasChart && isNews && status !== 'stopped' && status !== 'error')
      this.publish({ type: 'transition', object, event: { type: event }, state, actions });
    const parent = ref._parent && this.followed.get(ref._parent)?.name;
    if (isNews)
      this.publish({
        type: 'state',
        object,
        state,
        data: { parent, status, context, output, error },
      });
    if (!actor.isOver) return;
    this.publish({ type: 'delete', object });
    this.names.release(object);
    if (this.primitives.get(ref.id) === ref) this.primitives.delete(ref.id);
  }

  /** A promise that rejects is an everyday event, but a machine that fails is not. */
  private noteFailure(ref: Inspected): void {
    const actor = this.followed.get(ref);
    if (!actor?.hasChart || actor.isOver) return;
    const snapshot = ref.getSnapshot() as AnySnapshot;
    const { message } = explainThrown(actor.name, snapshot.error);
    const cure = "Fix what threw, or handle it with the onError of the actor's parent.";
    const about = { threads: [], objects: [actor.name], sites: [], message, cure, count: 1 };
    this.publish((time) => ({
      type: 'finding',
      finding: { kind: 'exception', severity: 'error', time, ...about },
    }));
    this.change(ref, snapshot, 'xstate.error');
  }

  /** Publishes the actor's chart the first time, and gives its id. */
  private chartOf(ref: Inspected): string | undefined {
    const ours = ref.logic && chartOfLogic(ref.logic);
    const config = ours?.config ?? ref.logic?.config;
    if (typeof config !== 'object' || config === null) return undefined;
    let id = this.chartIds.get(config);
    if (id !== undefined) return id;
    const given = (config as { id?: string }).id ?? ANONYMOUS;
    const describe = (name: string): MachineDefinition =>
      ours ? definitionOf(ours) : applicationDefinition(config, name);
    const text = JSON.stringify(describe(given));
    id = this.chartIdsByText.get(text);
    if (id === undefined) {
      id =
        ours?.id ?? this.chartNames.take(given === ANONYMOUS ? wantedName(ref) : given, undefined);
      this.chartIdsByText.set(text, id);
      this.publish({ type: 'chart', definition: describe(id) });
    }
    this.chartIds.set(config, id);
    return id;
  }
}

/** XState makes up ids such as `x:3` and `0.app.loading`, which say less than the actor's source. */
function wantedName({ id, src, logic }: Inspected): string {
  if (!/^x:\d+$|^\d+\./.test(id)) return id;
  if (typeof src === 'string' && !src.startsWith('xstate.')) return src;
  if (logic?.id !== undefined && logic.id !== ANONYMOUS) return logic.id;
  return id.startsWith('x:') ? (logic?.id ? 'machine' : 'actor') : id.split('.').at(-1)!;
}
