import type { OrVoid } from '../status.js';
import { listOf, MisuseError, UNCHECKED } from '../../../base/errors.js';
import type { Duration } from '../../../base/time.js';
import { handleOf } from '../../kernel/handle.js';
import {
  NO_ARGS,
  query,
  routine,
  sendStep,
  step,
  timeoutOf,
  type Call,
  type Thread,
} from '../../runtime/call.js';
import { copyOf } from '../../runtime/copy.js';
import { Handle } from '../../runtime/handle.js';
import { recorded } from '../../runtime/history.js';
import { checkName, checkOptions, flag, wholeNumber, word } from '../../runtime/options.js';
import { MAX_VALUE_LEN } from '../layout.js';
import { passModuleGate, useLocalMemory } from '../local-gates.js';
import type { Node, ProcessorRef } from '../node.js';
import { MAX_NAME_LEN } from '../settings.js';
import { answer } from '../steps.js';
import { everyone, getLocal, lookUp } from './lookup.js';
import {
  checkEntryName,
  createTable,
  findTable,
  GROWS,
  isModuleTable,
  localValue,
  moduleTable,
  refusalOf,
  type NameServerData,
  type NameValue,
  type TableLimits,
  type TableRef,
  type TableTypes,
} from './table.js';

export interface NameServerParams {
  /** Names are shorter than this. The default is 16, and the most 80. */
  readonly maxNameLen?: number;
  /** In bytes. The default is 4, and the most 300. */
  readonly maxValueLen?: number;
  readonly maxRuntimeEntries?: number;
  /** Whether `add` refuses a name that this processor has. The default is true. */
  readonly checkExisting?: boolean;
}

export interface LookupOptions {
  /** Whom to ask, in order. By default this processor, and then the others by id. */
  readonly processors?: readonly ProcessorRef[];
  /** How long to wait for each remote before going on to the next. */
  readonly timeout?: Duration;
}

const PARAMS = ['maxNameLen', 'maxValueLen', 'maxRuntimeEntries', 'checkExisting'] as const;

/** One processor's table of names. */
export class NameServer extends Handle<NameServerData> {
  /** @internal */
  declare readonly refType: TableRef;

  /** Only this processor's names are checked for a duplicate. */
  add(name: string, value: NameValue): Call<'S_SUCCESS' | 'E_entryExists' | 'E_maxReached'> {
    const table = this.ref;
    const { maxValueLen } = table.settings;
    checkEntryName(table, name);
    const kept = value instanceof Uint8Array ? Uint8Array.from(value) : word(value, 'a value');
    if (typeof kept !== 'number' && kept.length > maxValueLen) {
      const problem = `A value of ${kept.length} bytes is too long for ${table.id}.`;
      throw new MisuseError('A_invalidLen', problem, `Raise its maxValueLen of ${maxValueLen}.`);
    }
    const { node, checkExisting } = table.settings;
    return routine(table, 'add', [name, value], 'reads', function* (thread) {
      if (checkExisting) passModuleGate(thread, node, 'NameServer', 'NameServer_add');
      if (grows(table) && !recorded(() => refusalOf(table, name)))
        yield* useLocalMemory(thread, node, 'NameServer_add');
      return yield* sendStep<TableTypes['event'], 'S_SUCCESS'>(table, {
        type: 'add',
        name,
        value: kept,
      });
    });
  }

  remove(name: string): Call<'S_SUCCESS' | 'E_INVALIDARG'> {
    return this.#remove('remove', name, undefined);
  }

  /** The entry that `add` made of this name and value, where the name may be in the table several times. */
  removeEntry(name: string, value?: NameValue): Call<'S_SUCCESS' | 'E_INVALIDARG'> {
    return this.#remove(
      'removeEntry',
      name,
      typeof value === 'number' ? word(value, 'a value') : value,
    );
  }

  /** Asking a remote blocks the task. Nothing is cached, and nothing waits for a name to appear. */
  get(
    name: string,
    options?: LookupOptions & { readonly timeout?: undefined },
  ): Call<NameValue | 'E_NOTFOUND'>;
  /** It gives `E_TIMEOUT` if the last processor that it asked did not answer in time. */
  get(name: string, options: LookupOptions): Call<NameValue | 'E_NOTFOUND' | 'E_TIMEOUT'>;
  get(name: string, options: LookupOptions = {}): Call<NameValue | 'E_NOTFOUND' | 'E_TIMEOUT'> {
    const table = this.ref;
    const { processors, timeout } = checkOptions(options, ['processors', 'timeout'], 'a lookup');
    const { node } = table.settings;
    const ids = processors?.map((each) => node.idOf(each)) ?? everyone(node, 'localFirst');
    const ticks = timeoutOf(timeout, 'get');
    return routine(table, 'get', [name], 'reads', function* (thread) {
      return copyOf(yield* lookUp(thread, table, name, ids, ticks)) ?? 'E_NOTFOUND';
    });
  }

  getLocal(name: string): Call<NameValue | 'E_NOTFOUND'> {
    return query(
      this.ref,
      'getLocal',
      (thread) => copyOf(getLocal(thread, this.ref, name)) ?? 'E_NOTFOUND',
      [name],
    );
  }

  /** The longest of this processor's names with which `text` starts. */
  match(text: string): Call<{ readonly name: string; readonly value: NameValue } | 'E_NOTFOUND'> {
    const table = this.ref;
    const { node, maxValueLen } = table.settings;
    if (maxValueLen !== 4) {
      const problem = `The values of ${table.id} may have ${maxValueLen} bytes, but match gives only a word.`;
      throw new MisuseError(
        'A_invalidLen',
        problem,
        'Leave its maxValueLen at 4, or use getLocal.',
      );
    }
    const find = (thread: Thread): { name: string; value: NameValue } | 'E_NOTFOUND' => {
      passModuleGate(thread, node, 'NameServer', 'NameServer_match');
      const prefixes = [...table.record.entries.keys()].filter((each) =>
        String(text).startsWith(each),
      );
      const [name] = prefixes.sort((a, b) => b.length - a.length);
      return name === undefined ? 'E_NOTFOUND' : { name, value: copyOf(localValue(table, name)!) };
    };
    return query(table, 'match', find, [text]);
  }

  /** It takes one for each `create`. */
  delete<Result extends OrVoid<'S_SUCCESS'> = 'S_SUCCESS'>(): Call<Result> {
    const table = this.ref;
    return routine(table, 'delete', NO_ARGS, 'neutral', function* (thread) {
      if (isModuleTable(table.settings.table))
        throw new MisuseError(
          UNCHECKED,
          `${table.id} belongs to IPC itself.`,
          'Delete only what create gave.',
        );
      if (table.record.references === 1)
        yield* useLocalMemory(thread, table.settings.node, 'NameServer_delete');
      return yield* sendStep<TableTypes['event'], Result>(table, { type: 'delete' });
    });
  }

  #remove(
    call: string,
    name: string,
    value: NameValue | undefined,
  ): Call<'S_SUCCESS' | 'E_INVALIDARG'> {
    const table = this.ref;
    const { node } = table.settings;
    return routine(table, call, [name], 'neutral', function* (thread) {
      passModuleGate(thread, node, 'NameServer', `NameServer_${call}`);
      if (grows(table) && table.record.entries.has(name))
        yield* useLocalMemory(thread, node, `NameServer_${call}`);
      return yield* sendStep<TableTypes['event'], 'S_SUCCESS'>(table, {
        type: 'remove',
        name,
        value,
      });
    });
  }
}

/** `dsp.nameServer`. */
export class NameServerModule {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  /** A lookup reaches the tables of the same `name` on other processors. A second create gives the same table. */
  create(name: string, params: NameServerParams = {}): Call<NameServer | 'E_ALREADYEXISTS'> {
    const node = this.#node.for('create');
    const { maxRuntimeEntries: most } = checkOptions(params, PARAMS, 'a NameServer');
    const maxValueLen = params.maxValueLen ?? 4;
    const limits = {
      maxNameLen: wholeNumber(params.maxNameLen ?? 16, 2, MAX_NAME_LEN, 'maxNameLen'),
      maxRuntimeEntries: wholeNumber(most ?? GROWS, 0, GROWS, 'maxRuntimeEntries'),
      checkExisting: flag(params.checkExisting ?? true, 'checkExisting'),
      maxValueLen: Math.max(4, wholeNumber(maxValueLen, 0, MAX_VALUE_LEN, 'maxValueLen')),
    };
    if (new TextEncoder().encode(checkName(name, 'NameServer')).length >= MAX_NAME_LEN) {
      const cure = `Keep it under ${MAX_NAME_LEN} bytes.`;
      throw new MisuseError('A_invalidLen', 'The name of this table is too long.', cure);
    }
    return routine(node.ipc, 'NameServer.create', [name], 'neutral', function* (thread) {
      passModuleGate(thread, node, 'NameServer', 'NameServer_create');
      if (isModuleTable(name)) return yield* answer('E_ALREADYEXISTS');
      if (!findTable(node, name)) yield* useLocalMemory(thread, node, 'NameServer_create');
      return yield* step<NameServer>('changes', () => {
        const table = findTable(node, name);
        if (table) createAgain(thread, table, { ...limits, maxValueLen });
        thread.reply(handleOf(table ?? createTable(node, name, limits, thread), NameServer));
      });
    });
  }

  /** This processor's table of that name, which may be one of a module's, such as `'MessageQ'`. */
  getHandle(name: string): Call<NameServer | undefined> {
    const node = this.#node.for('getHandle');
    const find = (thread: Thread): NameServer | undefined => {
      if (isModuleTable(name)) return handleOf(moduleTable(node, name), NameServer);
      passModuleGate(thread, node, 'NameServer', 'NameServer_getHandle');
      const table = findTable(node, name);
      return table && handleOf(table, NameServer);
    };
    return query(node.ipc, 'NameServer.getHandle', find, [name]);
  }
}

function grows({ settings }: TableRef): boolean {
  return settings.maxRuntimeEntries >= GROWS;
}

function createAgain(thread: Thread, table: TableRef, given: TableLimits): void {
  const others = PARAMS.filter((param) => given[param] !== table.settings[param]);
  if (others.length === 0) return thread.send(table, { type: 'reference' });
  thread.bus.report({
    kind: 'param-mismatch',
    id: 'E_paramMismatch',
    threads: [thread.id],
    objects: [table.id],
    message: `${thread.id} created ${table.id} again, with another ${listOf(others)}. TI gives the table as it is, and does not count this create, so one delete ends it for both.`,
    cure: 'Give each create the same parameters, or use nameServer.getHandle.',
  });
}
