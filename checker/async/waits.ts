import { Subscription } from 'rxjs';
import { briefly, listOf } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import type { LiveScope } from '../../platforms/live/live-scope.js';
import type { SystemEvent } from '../../streams/events.js';
import type { FindingSite, Problem } from '../../streams/finding.js';
import type { Flow, Flows } from './flows.js';

/** A flow's wait for a primitive, or its hold on one. */
interface Claim {
  readonly flow: Flow;
  readonly site: Site | undefined;
  readonly object: string;
  /** The waiter's `id`. */
  readonly id: string;
}

type Write = (flow: Flow | undefined, text: string, site?: Site) => void;

/** Follows who holds each of procsync's primitives in a run, and who waits for it. */
export class Waits {
  private readonly waiting: Claim[] = [];
  private readonly held: Claim[] = [];
  private readonly scopes = new Map<LiveScope, { name: string; calls: Map<string, Claim> }>();
  private readonly subscriptions = new Subscription();

  constructor(
    private readonly flows: Flows,
    private readonly write: Write,
  ) {}

  /** A call that may wait is about to be made. */
  called(scope: LiveScope, id: string): void {
    const { name: object, calls } = this.watch(scope);
    const [flow, site] = this.flows.caller('primitive', id.startsWith('#') ? undefined : id);
    calls.set(id, { flow, site, object, id });
  }

  close(): void {
    this.subscriptions.unsubscribe();
  }

  /** Why the scenario cannot finish, if the primitives have a part in it. */
  explain(): Problem | undefined {
    if (this.waiting.length === 0) return undefined;
    const cycle = this.waiting.map((wait) => this.cycleFrom([wait])).find((found) => found);
    const waits = cycle ?? this.waiting;
    const holds = [...new Set(waits.flatMap((wait) => this.holdsOf(wait)))];
    const claims = [...waits, ...holds];
    const about = {
      threads: [...new Set(claims.map(({ flow }) => flow.name))],
      objects: [...new Set(waits.map(({ object }) => object))],
      sites: sitesOf(waits),
      causeSites: sitesOf(holds),
    };
    if (cycle) {
      const links = cycle.map(
        ({ flow, object }, i) =>
          `${flow.name} waits for ${object}, which ${cycle.length === 1 ? 'it holds itself' : `${cycle[(i + 1) % cycle.length]!.flow.name} holds`}`,
      );
      const cure =
        cycle.length === 1
          ? 'Release it before you wait for it again. A gate nests only with its token: gate.hold(work, { owner }).'
          : 'Take them in the same order everywhere, or release one before you wait for the next.';
      return { ...about, kind: 'deadlock', message: `${links.join('; ')}.`, cure };
    }
    return {
      ...about,
      kind: 'left-blocked',
      message: about.objects.map((object) => this.describeQueue(object)).join('\n'),
      cure:
        holds.length > 0
          ? 'Release it on every path, an error included: use hold(), `using` or a finally.'
          : 'See that something posts to it or closes it, or give the wait a timeout or a signal.',
    };
  }

  private describeQueue(object: string): string {
    const namesIn = (claims: Claim[]): string[] => [
      ...new Set(claims.filter((claim) => claim.object === object).map(({ flow }) => flow.name)),
    ];
    const [waiters, holders] = [namesIn(this.waiting), namesIn(this.held)];
    const who = `${briefly(waiters)} ${waiters.length > 1 ? 'wait' : 'waits'} for ever for ${object}`;
    if (holders.length === 0) return `${who}, and nothing is left to post to it.`;
    return `${who}, which ${listOf(holders)} took and never released.`;
  }

  private holdsOf({ object }: Claim): Claim[] {
    return this.held.filter((hold) => hold.object === object);
  }

  /** A holder that does not wait might have released, so each holder must wait in its turn. */
  private cycleFrom(chain: Claim[]): Claim[] | undefined {
    const next = this.holdsOf(chain.at(-1)!).map(({ flow }) =>
      this.waiting.find((wait) => wait.flow === flow),
    );
    if (next.includes(undefined)) return undefined;
    if (next.includes(chain[0])) return chain;
    const unseen = next.find((wait) => !chain.includes(wait!));
    return unseen && this.cycleFrom([...chain, unseen]);
  }

  private watch(scope: LiveScope): { name: string; calls: Map<string, Claim> } {
    let watched = this.scopes.get(scope);
    if (watched) return watched;
    const { length } = [...this.scopes.keys()].filter(({ name }) => name === scope.name);
    const name = length === 0 ? scope.name : `${scope.name}#${length + 1}`;
    this.scopes.set(scope, (watched = { name, calls: new Map() }));
    const { calls } = watched;
    this.subscriptions.add(scope.bus.events$.subscribe((event) => this.note(event, name, calls)));
    return watched;
  }

  private note(event: SystemEvent, object: string, calls: Map<string, Claim>): void {
    const call = 'thread' in event ? calls.get(event.thread as string) : undefined;
    if (event.type === 'release') return this.release(object, call);
    if (!call) return;
    const { flow, site } = call;
    if (event.type === 'acquire') {
      this.held.push(call);
      this.write(flow, `takes ${object}`, site);
    } else if (event.type === 'block') {
      flow.waits++;
      this.waiting.push(call);
      this.write(flow, `waits for ${object}`, site);
    } else if (event.type === 'wake' && this.waiting.includes(call)) {
      flow.waits--;
      this.waiting.splice(this.waiting.indexOf(call), 1);
      if (this.held.includes(call)) return;
      this.write(flow, event.timedOut ? `times out on ${object}` : `stops waiting for ${object}`);
    }
  }

  /** A bare `post` names no holder: it is the one who posts, or else the oldest. */
  private release(object: string, call: Claim | undefined): void {
    const holds = this.held.filter((hold) => hold.object === object);
    const hold =
      holds.find((each) => each === call) ??
      holds.find(({ flow }) => flow === this.flows.current) ??
      holds[0];
    if (hold) this.held.splice(this.held.indexOf(hold), 1);
    this.write(hold?.flow ?? this.flows.current, `releases ${object}`);
  }
}

function sitesOf(claims: readonly Claim[]): FindingSite[] {
  return claims.flatMap(({ flow, site }) => (site ? { ...site, thread: flow.name } : []));
}
