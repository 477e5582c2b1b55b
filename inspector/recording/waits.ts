import { awaitedBy, NEEDS } from './ipc.js';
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

/** Who waits for whom after the event at `index`, starting from `threads`. */
export function waitGraphAt(
  recording: Recording,
  index: number,
  threads: readonly string[],
): WaitGraph {
  const nodes: string[] = [];
  const links: WaitLink[] = [];
  let cycle: string[] = [];
  function visit(id: string, path: readonly string[]): void {
    if (cycle.length === 0 && path.includes(id)) cycle = path.slice(path.indexOf(id));
    if (nodes.includes(id) || nodes.length === MOST_NODES) return;
    nodes.push(id);
    for (const link of linksFrom(recording, index, id)) {
      links.push(link);
      visit(link.to, [...path, id]);
    }
  }
  for (const id of threads) visit(id, []);
  return { nodes, links: links.filter(({ to }) => nodes.includes(to)), cycle };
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
    const holders = (ipc.kin.get(from) ?? [from]).flatMap(
      (id) => threads.holders.get(id)?.at(index) ?? [],
    );
    return holders.map((to) => ({ from, to, label: 'held by' }));
  }
  const activity = thread.activity.at(index);
  if (activity === 'ready') {
    const running = threads.running.get(thread.processor)?.at(index);
    return running ? [{ from, to: running.id, label: 'kept off the CPU by' }] : [];
  }
  const need = activity && ipc.needs.get(from)?.at(index);
  if (need) return [{ from, to: awaitedBy(need), label: NEEDS[need.need] }];
  if (typeof activity !== 'object' || activity.on === undefined) return [];
  const label = activity.type === 'block' ? 'waits for' : activity.isPoll ? 'polls' : 'spins on';
  return [{ from, to: activity.on, label }];
}
