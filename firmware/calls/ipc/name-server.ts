import type { NameServer } from '../../../actors/ipc/name-server/name-server.js';
import type { NameValue } from '../../../actors/ipc/name-server/table.js';
import type { Call } from '../../../actors/runtime/call.js';
import { MisuseError } from '../../../base/errors.js';
import type { HandleType, Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { loadWord, storeWord } from '../instances.js';
import { forgetIfDeleted, handleFor } from './handles.js';
import { bytesOfWords, codeOf } from './values.js';

interface Entry {
  readonly table: number;
  readonly name: string;
  readonly value: NameValue;
}

const TABLE: HandleType<NameServer> = { module: 'NameServer' };
const ENTRY: HandleType<Entry> = { module: 'NameServer_Entry' };
const INVALID_ID = 0xffff;

export const NAME_SERVER: Bindings = {
  *procsync_NameServer_create(program, name, most, check, maxValueLen, maxNameLen) {
    const params = {
      maxRuntimeEntries: most >>> 0,
      checkExisting: check !== 0,
      maxValueLen,
      maxNameLen,
    };
    const text = yield* program.readText(name);
    const table = yield* program.cpu.nameServer.create(text, params);
    return typeof table === 'string' ? 0 : handleFor(program, TABLE, table);
  },

  *NameServer_getHandle(program, name) {
    const text = yield* program.readText(name);
    return handleFor(program, TABLE, yield* program.cpu.nameServer.getHandle(text));
  },

  *NameServer_delete(program, pointer) {
    const handle = yield* loadWord(program, pointer);
    const table = program.objects.get(TABLE, handle);
    yield* table.delete();
    if (forgetIfDeleted(program, TABLE, handle)) while (forgetEntry(program, handle));
    yield* storeWord(program, pointer, 0);
    return 0;
  },

  *NameServer_add(program, handle, name, buffer, length) {
    return yield* add(program, handle, name, yield* program.read(buffer, length >>> 0));
  },
  NameServer_addUInt32: (program, handle, name, value) => add(program, handle, name, value >>> 0),

  *NameServer_get(program, handle, name, buffer, length, ids) {
    return yield* give(program, yield* lookUp(program, handle, name, ids), buffer, length);
  },
  *NameServer_getUInt32(program, handle, name, buffer, ids) {
    return yield* give(program, yield* lookUp(program, handle, name, ids), buffer);
  },
  NameServer_getLocal: getLocal,
  NameServer_getLocalUInt32: (program, handle, name, buffer) =>
    getLocal(program, handle, name, buffer),

  *NameServer_match(program, handle, name, buffer) {
    const text = yield* program.readText(name);
    const found = yield* program.objects.get(TABLE, handle).match(text);
    if (typeof found === 'string') return 0;
    yield* give(program, found.value, buffer);
    return found.name.length;
  },

  *NameServer_remove(program, handle, name) {
    const text = yield* program.readText(name);
    const status = yield* program.objects.get(TABLE, handle).remove(text);
    forgetEntry(program, handle, text);
    return codeOf(status);
  },

  *NameServer_removeEntry(program, handle, entry) {
    const { name, value } = program.objects.get(ENTRY, entry);
    program.objects.remove(ENTRY, entry);
    return codeOf(yield* program.objects.get(TABLE, handle).removeEntry(name, value));
  },
};

function* add(program: Program, table: number, address: number, value: NameValue): Call<number> {
  const name = yield* program.readText(address);
  const status = yield* program.objects.get(TABLE, table).add(name, value);
  return status === 'S_SUCCESS' ? program.objects.add(ENTRY, { table, name, value }) : 0;
}

function forgetEntry({ objects }: Program, table: number, name?: string): boolean {
  const entry = objects.handleOf(
    ENTRY,
    (each) => each.table === table && each.name === (name ?? each.name),
  );
  if (entry !== 0) objects.remove(ENTRY, entry);
  return entry !== 0;
}

/** `ids` is null, or a list that ends with `MultiProc_INVALIDID`. */
function* lookUp(
  program: Program,
  handle: number,
  name: number,
  ids: number,
): Call<NameValue | 'E_NOTFOUND'> {
  const text = yield* program.readText(name);
  const processors: number[] = [];
  for (let at = ids >>> 0; at !== 0; at += 2) {
    const [low, high] = yield* program.read(at, 2);
    if (low! + 256 * high! === INVALID_ID) break;
    processors.push(low! + 256 * high!);
  }
  return yield* program.objects.get(TABLE, handle).get(text, ids === 0 ? {} : { processors });
}

function* getLocal(
  program: Program,
  handle: number,
  name: number,
  buffer: number,
  length?: number,
): Call<number> {
  const text = yield* program.readText(name);
  return yield* give(
    program,
    yield* program.objects.get(TABLE, handle).getLocal(text),
    buffer,
    length,
  );
}

/** `length` points to the room in the buffer, and takes the value's size. Without it there is a word. */
function* give(
  program: Program,
  value: NameValue | 'E_NOTFOUND',
  buffer: number,
  length?: number,
): Call<number> {
  if (typeof value === 'string') return codeOf(value);
  const bytes = typeof value === 'number' ? bytesOfWords([value]) : value;
  const room = length === undefined ? 4 : yield* loadWord(program, length);
  if (bytes.length > room) {
    const problem = `The value has ${bytes.length} bytes, but its buffer has ${room}.`;
    throw new MisuseError(
      'A_invalidLen',
      problem,
      'Pass NameServer_get a larger buffer, and its size.',
    );
  }
  yield* program.write(buffer, bytes);
  if (length !== undefined) yield* storeWord(program, length, bytes.length);
  return 0;
}
