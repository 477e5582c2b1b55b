import { spinStep, step, type Call, type Thread } from '../../runtime/call.js';
import { recorded } from '../../runtime/history.js';
import { connections } from '../connection.js';
import { passModuleGate } from '../local-gates.js';
import type { Node } from '../node.js';
import { answer, ask } from '../steps.js';
import { askRemote } from './query.js';
import {
  checkIsName,
  isModuleTable,
  localValue,
  namesAdded,
  type NameValue,
  type TableRef,
} from './table.js';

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
  return typeof value === 'number' ? value | 0 : undefined;
}

/** The first hit among `processors`. Those that are not attached are skipped, and only the last one's timeout shows. */
export function* lookUp(
  thread: Thread,
  table: TableRef,
  name: string,
  processors: readonly number[],
  timeout: number,
): Call<NameValue | 'E_TIMEOUT' | undefined> {
  const { node, table: tableName } = table.settings;
  checkIsName(name);
  const before = recorded(() => namesAdded(node));
  const asked: string[] = [];
  let value: NameValue | 'E_TIMEOUT' | undefined;
  for (const processor of processors) {
    const connection = connections.get(node, processor);
    if (processor === node.self)
      value = yield* step<NameValue | undefined>('reads', () =>
        thread.reply(getLocal(thread, table, name)),
      );
    else if (connection?.hasNotify && !connection.isNotifyAlone)
      value = yield* askRemote(thread, connection, tableName, name, timeout);
    else continue;
    if (value !== undefined && value !== 'E_TIMEOUT') {
      thread.send(table, { type: 'hit', name });
      return value;
    }
    asked.push(node.nameOf(processor));
  }
  if (!ask(thread, table, { type: 'miss', name, asked })) return yield* answer(value);
  yield* spinStep(table, { time: recorded(() => node.bus.now), namesAdded: before });
  return value;
}

export function getLocal(thread: Thread, table: TableRef, name: string): NameValue | undefined {
  const { node, table: module } = table.settings;
  passModuleGate(
    thread,
    node,
    'NameServer',
    isModuleTable(module) ? `${module}_open` : 'NameServer_get',
  );
  return localValue(table, name);
}
