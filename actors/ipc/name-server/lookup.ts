import { spinStep, step, type Call, type Thread } from '../../runtime/call.js';
import { recorded } from '../../runtime/history.js';
import { connections } from '../connection.js';
import type { Node } from '../node.js';
import { answer, ask } from '../steps.js';
import { askRemote } from './query.js';
import { checkEntryName, localValue, namesAdded, type NameValue, type TableRef } from './table.js';

type Order = 'localFirst' | 'ascending';

/** This processor and those that it is connected to. */
export function everyone(node: Node, order: Order): number[] {
  const all = [node.self, ...connections.all(node).map(({ remote }) => remote)];
  return order === 'localFirst' ? all : all.sort((a, b) => a - b);
}

/** The word under which a module has put an object. */
export function* openName(
  thread: Thread,
  table: TableRef,
  name: string,
  order: Order,
): Call<number | undefined> {
  const value = yield* lookUp(thread, table, name, everyone(table.settings.node, order), Infinity);
  return value === undefined ? undefined : (value as number) | 0;
}

/** The first hit among `processors`. Those that are not attached are skipped. */
export function* lookUp(
  thread: Thread,
  table: TableRef,
  name: string,
  processors: readonly number[],
  timeout: number,
): Call<NameValue | undefined> {
  const { node, table: tableName } = table.settings;
  checkEntryName(table, name);
  const before = recorded(() => namesAdded(node));
  const asked: string[] = [];
  for (const processor of processors) {
    const connection = connections.get(node, processor);
    let value: NameValue | undefined;
    if (processor === node.self)
      value = yield* step<typeof value>('reads', () => thread.reply(localValue(table, name)));
    else if (connection?.hasNotify)
      value = yield* askRemote(thread, connection, tableName, name, timeout);
    else continue;
    if (value !== undefined) {
      thread.send(table, { type: 'hit', name });
      return value;
    }
    asked.push(node.nameOf(processor));
  }
  if (!ask(thread, table, { type: 'miss', name, asked })) return yield* answer(undefined);
  yield* spinStep(table, { time: recorded(() => node.bus.now), namesAdded: before });
  return undefined;
}
