import type { Site } from '../../base/site.js';
import type { Sandbox } from './sandbox.js';
import { siteOfFrame, userFrames } from './user-frames.js';

/** A chain of `await`s: what a story shows as a thread. */
export interface Flow {
  readonly name: string;
  /** How many of its `io`s and waits for a primitive are open. */
  waits: number;
  /** Its latest call, and the stretch of code between two `await`s that made it. */
  last: { readonly kind: CallKind; readonly resource: object; readonly caller: string };
}

type CallKind = 'io' | 'timer' | 'primitive';

/** Tells the concurrent parts of a scenario apart, by following each promise to its callbacks. */
export class Flows {
  private readonly owners = new WeakMap<object, Flow>();
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly sandbox: Sandbox,
    private readonly scenarioName: string,
  ) {}

  get current(): Flow | undefined {
    return this.owners.get(this.sandbox.resource);
  }

  /** What runs from here to the next `await` belongs to `flow`, and so does all that it starts. */
  enter(flow: Flow | undefined): void {
    if (flow) this.owners.set(this.sandbox.resource, flow);
  }

  inherit(resource: object): void {
    const flow = this.current;
    if (flow) this.owners.set(resource, flow);
  }

  /** The flow that is making a call. One that waits already cannot be, so a new one begins. */
  caller(kind: CallKind, name?: string): [Flow, Site | undefined] {
    const frames = userFrames();
    const names = frames.flatMap(({ function: name }) => name ?? []);
    const caller = name ?? names.findLast((each) => each !== this.scenarioName) ?? 'task';
    const last = { kind, resource: this.sandbox.resource, caller };
    let flow = this.current;
    if (flow?.last.resource === last.resource) {
      // A timeout belongs with the call that it guards.
      const isGuard = (kind === 'timer') !== (flow.last.kind === 'timer');
      if (!isGuard || (flow.last.caller !== caller && flow.last.kind !== 'primitive'))
        flow = undefined;
    } else if (flow && flow.waits > 0 && flow.last.caller !== caller) flow = undefined;
    flow ??= { name: this.numbered(caller, name !== undefined), waits: 0, last };
    flow.last = last;
    this.enter(flow);
    return [flow, siteOfFrame(frames[0])];
  }

  private numbered(name: string, isGiven: boolean): string {
    const count = (this.counts.get(name) ?? 0) + 1;
    this.counts.set(name, count);
    return isGiven && count === 1 ? name : `${name}#${count}`;
  }
}
