import { ModelError, show } from '../../base/errors.js';
import type { WorkerMemory } from './worker-memory.js';

export const MAX_VARIABLES = 2048;
/** The most bytes of JSON in a value that is not a number. */
const MAX_LENGTH = 1016;
/** A slot has a length, a spare word, and a value. */
const SLOT = 2 + MAX_LENGTH / 4;
/** In place of a length. */
const NUMBER = -1;
const UNDEFINED = -2;
/** The first word has the number of the latest write, and below these bits, its slot. */
const SLOT_BITS = 9;

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];
const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

/**
 * A `system.shared` variable between workers. Each processor has two slots, fills the one that it
 * did not fill last, and then points the first word at it. So no read is torn, and nobody waits.
 */
export class WorkerVariable<Value> {
  private readonly words: Int32Array;
  private writes = 0;
  /** The first word as it was when `known` was read or written. It is 0 before any write. */
  private version = 0;

  constructor(
    private readonly id: string,
    private known: Value,
    private readonly memory: WorkerMemory,
    index: number,
  ) {
    const size = 4 * (1 + 2 * memory.doorbells.size * SLOT);
    this.words = memory.arena.area(`shared variable ${index}`, size);
    checkShareable(id, known);
  }

  get value(): Value {
    const { words } = this;
    for (let version = Atomics.load(words, 0); version !== this.version;) {
      const content = this.copy(startOf(version));
      const before = version;
      version = Atomics.load(words, 0);
      if (version !== before) continue;
      this.known = (
        content instanceof Uint8Array ? JSON.parse(decoder.decode(content)) : content
      ) as Value;
      this.version = version;
    }
    return this.known;
  }

  set value(value: Value) {
    const { words, memory } = this;
    const text = checkShareable(this.id, value);
    if (Object.is(value, this.value) && typeof value !== 'object') return;
    const count = (this.writes++ % 2 ** 22) + 1;
    const version = (count << SLOT_BITS) | (2 * memory.self + (count & 1));
    const start = startOf(version);
    if (typeof value === 'number') float[0] = value;
    const content = text ? wordsOf(text) : halves;
    Atomics.store(words, start, text?.length ?? (value === undefined ? UNDEFINED : NUMBER));
    for (let i = 0; i < content.length; i++) Atomics.store(words, start + 2 + i, content[i]!);
    memory.noteWrite();
    Atomics.store(words, 0, version);
    this.known = value;
    this.version = version;
  }

  private copy(start: number): Uint8Array | number | undefined {
    const { words } = this;
    const length = Atomics.load(words, start);
    if (length === UNDEFINED) return undefined;
    const content = length === NUMBER ? halves : new Int32Array(Math.ceil(length / 4));
    for (let i = 0; i < content.length; i++) content[i] = Atomics.load(words, start + 2 + i);
    return length === NUMBER ? float[0] : new Uint8Array(content.buffer, 0, length);
  }
}

/** Refuses what another worker would read as something else. Gives the JSON, if it needs any. */
export function checkShareable(id: string, value: unknown): Uint8Array | undefined {
  if (typeof value === 'number' || value === undefined) return undefined;
  const text = isPlain(value, { left: MAX_LENGTH }) && encoder.encode(JSON.stringify(value));
  if (text && text.length <= MAX_LENGTH) return text;
  throw new ModelError(
    `The shared variable ${show(id)} cannot carry ${show(value)} between workers.`,
    `Use a number, undefined, or plain data of at most ${MAX_LENGTH} bytes as JSON. Put anything larger in a block of a shared heap.`,
  );
}

/** The budget ends the walk of a value that is cyclic, or too large anyway. */
function isPlain(value: unknown, budget: { left: number }): boolean {
  if (budget.left-- === 0) return false;
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return true;
  if (typeof value !== 'object') return Number.isFinite(value);
  if (!Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype) return false;
  // Unlike `every`, this visits an array's holes, which JSON would fill with null.
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    if (!isPlain(item, budget)) return false;
  }
  return true;
}

function startOf(version: number): number {
  return 1 + (version & (2 ** SLOT_BITS - 1)) * SLOT;
}

function wordsOf(text: Uint8Array): Int32Array {
  const words = new Int32Array(Math.ceil(text.length / 4));
  new Uint8Array(words.buffer).set(text);
  return words;
}
