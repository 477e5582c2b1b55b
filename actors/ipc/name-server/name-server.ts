import { MisuseError } from '../../../base/errors.js';
import type { Duration } from '../../../base/time.js';
import {
  call,
  NO_ARGS,
  query,
  request,
  routine,
  timeoutOf,
  type Call,
} from '../../runtime/call.js';
import { copyOf } from '../../runtime/copy.js';
import { Handle } from '../../runtime/handle.js';
import { checkName, checkOptions, flag, wholeNumber, word } from '../../runtime/options.js';
import { MAX_VALUE_LEN } from '../layout.js';
import type { Node, ProcessorRef } from '../node.js';
import { MAX_NAME_LEN } from '../settings.js';
import { everyone, lookUp } from './lookup.js';
import { checkEntryName, createTable, findTable, localValue } from './table.js';
import type { NameServerData, NameValue, TableRef } from './table.js';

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
const MODULES = ['GateMP', 'HeapBufMP', 'HeapMemMP', 'MessageQ'];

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
    return request(table, 'add', [name, value], { type: 'add', name, value: kept });
  }

  remove(name: string): Call<'S_SUCCESS' | 'E_INVALIDARG'> {
    return request(this.ref, 'remove', [name], { type: 'remove', name });
  }

  /** Asking a remote blocks the task. Nothing is cached, and nothing waits for a name to appear. */
  get(name: string, options: LookupOptions = {}): Call<NameValue | 'E_NOTFOUND'> {
    const table = this.ref;
    const { processors, timeout } = checkOptions(options, ['processors', 'timeout'], 'a lookup');
    const { node } = table.settings;
    const ids = processors?.map((each) => node.idOf(each)) ?? everyone(node, 'localFirst');
    const ticks = timeoutOf(timeout, 'get');
    return routine(table, 'get', [name], 'reads', function* (thread) {
      return outcomeFor(yield* lookUp(thread, table, name, ids, ticks));
    });
  }

  getLocal(name: string): Call<NameValue | 'E_NOTFOUND'> {
    return query(this.ref, 'getLocal', () => outcomeFor(localValue(this.ref, name)), [name]);
  }

  /** The longest of this processor's names with which `text` starts. */
  match(text: string): Call<{ readonly name: string; readonly value: NameValue } | 'E_NOTFOUND'> {
    const table = this.ref;
    const find = (): { name: string; value: NameValue } | 'E_NOTFOUND' => {
      const prefixes = [...table.record.entries.keys()].filter((each) =>
        String(text).startsWith(each),
      );
      const [name] = prefixes.sort((a, b) => b.length - a.length);
      return name === undefined ? 'E_NOTFOUND' : { name, value: copyOf(localValue(table, name)!) };
    };
    return query(table, 'match', find, [text]);
  }

  delete(): Call {
    return request(this.ref, 'delete', NO_ARGS, { type: 'delete' });
  }
}

/** `dsp.nameServer`. */
export class NameServerModule {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  /** A lookup reaches the tables of the same `name` on other processors. */
  create(name: string, params: NameServerParams = {}): Call<NameServer | 'E_ALREADYEXISTS'> {
    const node = this.#node.for('create');
    const { maxRuntimeEntries: most } = checkOptions(params, PARAMS, 'a NameServer');
    const maxValueLen = params.maxValueLen ?? 4;
    const limits = {
      maxNameLen: wholeNumber(params.maxNameLen ?? 16, 2, MAX_NAME_LEN, 'maxNameLen'),
      maxRuntimeEntries: wholeNumber(most ?? 0xffff_ffff, 0, 0xffff_ffff, 'maxRuntimeEntries'),
      checkExisting: flag(params.checkExisting ?? true, 'checkExisting'),
      maxValueLen: Math.max(4, wholeNumber(maxValueLen, 0, MAX_VALUE_LEN, 'maxValueLen')),
    };
    if (new TextEncoder().encode(checkName(name, 'NameServer')).length >= MAX_NAME_LEN) {
      const cure = `Keep it under ${MAX_NAME_LEN} bytes.`;
      throw new MisuseError('A_invalidLen', 'The name of this table is too long.', cure);
    }
    return call(node.ipc, 'NameServer.create', [name], 'changes', (thread) => {
      if (findTable(node, name) || MODULES.includes(name)) return thread.reply('E_ALREADYEXISTS');
      thread.reply(new NameServer(createTable(node, name, limits, thread)));
    });
  }
}

function outcomeFor(value: NameValue | undefined): NameValue | 'E_NOTFOUND' {
  return value === undefined ? 'E_NOTFOUND' : copyOf(value);
}
