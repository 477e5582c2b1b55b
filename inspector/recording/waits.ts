import { awaitedBy, NEEDS } from './ipc.js';
import type { Occurrence } from './occurrences.js';
import type { Recording } from './recording.js';

/** `from` cannot go on because of `to`. */
interface WaitLink {
  readonly from: string;
  readonly to: string;
  readonly label: string;
}

export interface WaitGraph {
  /** Threads and objects, each after whatever led to it. */
  readonly nodes: readonly string[];
  readonly links: readonly WaitLink[];
  /** The nodes of a closed cycle, in order, if there is one. */
  readonly cycle: readonly string[];
}

const MOST_NODES = 16;

/** A node is a thread, an object, or that part of a heap which one thread holds. */
export function partsOfNode(node: string): [id: string, holder?: string] {
  return node.split('\n') as [string, string?];
}

/**
 * Who waits for whom after the event at `index`, starting from `threads`. `found` is what a finding
 * says of them, which covers a loop of retries too.
 */
export function waitGraphAt(
  recording: Recording,
  index: number,
  threads: readonly string[],
  found: Occurrence['waits'] = [],
): WaitGraph {
  const nodes: string[] = [];
  const links: WaitLink[] = [];
  const told = found.flatMap((wait) => linksOfWait(recording, wait));
  let cycle: string[] = [];
  function visit(id: string, path: readonly string[]): void {
    if (cycle.length === 0 && path.includes(id)) cycle = path.slice(path.indexOf(id));
    if (nodes.includes(id) || nodes.length === MOST_NODES) return;
    nodes.push(id);
    const own = told.filter(({ from }) => from === id);
    for (const link of own.length > 0 ? own : linksFrom(recording, index, id)) {
      if (links.some(({ from, to }) => from === id && to === link.to)) continue;
      links.push(link);
      visit(link.to, [...path, id]);
    }
  }
  for (const id of threads) visit(id, []);
  return { nodes, links: links.filter(({ to }) => nodes.includes(to)), cycle };
}

/** Those of a wait for a block or a message. The events tell who holds a gate or a permit. */
function linksOfWait(
  { objects }: Recording,
  { thread: from, object, holders }: NonNullable<Occurrence['waits']>[number],
): WaitLink[] {
  const kind = objects.byId.get(object)?.created.kind ?? '';
  if (kind === 'messageQ') {
    const writers = holders.map((to) => ({ from: object, to, label: 'written by' }));
    return [{ from, to: object, label: 'waits for' }, ...writers];
  }
  if (!kind.startsWith('heap')) return [];
  const label = 'needs a block of';
  if (holders.length === 0) return [{ from, to: object, label }];
  const others = holders.filter((holder) => holder !== from);
  return (others.length > 0 ? others : holders).flatMap((holder) => [
    { from, to: `${object}\n${holder}`, label },
    { from: `${object}\n${holder}`, to: holder, label: 'held by' },
  ]);
}

function linksFrom({ threads, ipc }: Recording, index: number, from: string): WaitLink[] {
  const thread = threads.get(from);
  if (threads.running.has(from)) {
    const held = [...threads.byId.values()].filter(
      ({ id, processor }) => processor === from && ipc.needs.get(id)?.at(index),
    );
    return held.map(({ id }) => ({ from, to: id, label: 'is held up in' }));
  }
  if (!thread) {
    const { ids = [], abandonedBy } = threads.holders.get(ipc.firstOf(from))?.at(index) ?? {};
    return ids.map((to) => ({ from, to, label: abandonedBy ? 'left taken by' : 'held by' }));
  }
  const activity = thread.activity.at(index);
  if (activity === 'ready') {
    const running = threads.running.get(thread.processor)?.at(index);
    return running ? [{ from, to: running.id, label: 'kept off the CPU by' }] : [];
  }
  const need = activity && ipc.needs.get(from)?.at(index);
  if (need) return [{ from, to: ipc.firstOf(awaitedBy(need)), label: NEEDS[need.need] }];
  if (typeof activity !== 'object' || activity.on === undefined) return [];
  const label = activity.type === 'block' ? 'waits for' : activity.isPoll ? 'polls' : 'spins on';
  return [{ from, to: ipc.firstOf(activity.on), label }];
}
