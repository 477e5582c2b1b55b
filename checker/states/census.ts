import type { KernelThread } from '../../actors/kernel/core.js';
import type { Ref } from '../../actors/runtime/ref.js';
import { Digest } from '../../base/digest.js';
import { Box } from './box.js';
import { closureOf } from './closure.js';
import { countedAs, type VariableInfo } from './code.js';
import type { Position } from './frame-recorder.js';
import type { Factor } from './state-summary.js';
import type { UndoableRun } from './undoable-run.js';

interface Reading extends Omit<Factor, 'values'> {
  readonly value: unknown;
  /** A number that grows with it. */
  readonly size: number;
}

/** One state in so many is looked at, and one in so many of the path to the present one. */
const STATES_APART = 251;
const DEPTHS_APART = 509;
export const MOST_VALUES = 1000;
const LEAST_SAMPLES = 8;

/** Looks at some of the states of a search, to say what multiplies them and what keeps growing. */
export class Census {
  private readonly objects = new Set<string>();
  private readonly values = new Map<string, [Reading, Set<unknown>]>();
  private readonly path: Map<string, Reading>[] = [];

  /** Call it before the run starts. */
  watch({ execution }: UndoableRun): void {
    execution.runtime.bus.on('create', ({ object }) => this.objects.add(object));
  }

  visit(run: UndoableRun, depth: number, state: number): void {
    const isOnPath = depth % DEPTHS_APART === 0;
    // The larger the search, the fewer it takes.
    if (!isOnPath && state % (STATES_APART * (1 + (state >>> 17))) !== 0) return;
    const readings = new Map(
      Array.from(this.read(run), (each) => [`${each.what} ${each.line}`, each]),
    );
    if (isOnPath) this.path.splice(depth / DEPTHS_APART - 1, Infinity, readings);
    for (const [key, reading] of readings) {
      if (!this.values.has(key)) this.values.set(key, [reading, new Set()]);
      const [, values] = this.values.get(key)!;
      if (values.size < MOST_VALUES) values.add(reading.value);
    }
  }

  /** What has only ever grown on the way to the present state, and has grown lately. */
  growing(): Factor[] {
    return [...this.values].flatMap(([key, [reading, values]]) => {
      const sizes = this.path.flatMap((readings) => readings.get(key)?.size ?? []);
      const rises = sizes.filter((size, i) => size > sizes[i - 1]!).length;
      const hasFallen = sizes.some((size, i) => size < sizes[i - 1]!);
      const isRecent = sizes.at(-1)! > sizes[Math.floor(0.75 * sizes.length)]!;
      return !hasFallen && isRecent && rises >= LEAST_SAMPLES ? factorOf(reading, values) : [];
    });
  }

  /** The parts with the most values first. */
  factors(): Factor[] {
    return [...this.values.values()]
      .map(([reading, values]) => factorOf(reading, values))
      .filter(({ values }) => values > 2)
      .sort((a, b) => b.values - a.values);
  }

  private *read(run: UndoableRun): Generator<Reading> {
    const { runtime, clock } = run.execution;
    const seen = new Set<object>();
    for (const id of this.objects) {
      const object = runtime.find(id);
      if (!object || object.threadInfo?.internal) continue;
      yield* readObject(object, run);
      const { body } = object.settings as Partial<KernelThread['settings']>;
      yield* readValue(body, undefined, run, seen);
      const position = (object as KernelThread).record.history as Position | undefined;
      for (const { code, values } of position?.progress.frames() ?? [])
        for (let i = 0; i < code.live!; i++)
          yield* readValue(values[i], code.variables[i], run, seen);
    }
    for (const { name, site, value } of runtime.counters?.() ?? [])
      yield {
        what: `the variable ${name}`,
        file: site?.file,
        line: site?.line,
        ...measure(value, run),
      };
    for (const { source, deadline } of clock.alarms.entries) {
      const object = runtime.find(source);
      if (!object || object.threadInfo?.internal) continue;
      yield {
        what: `the time until ${source} is next due`,
        object: source,
        value: deadline - clock.now,
        size: 0,
      };
    }
    for (const { ticker, readClock, id } of runtime.cores) {
      const ticks = readClock.call(runtime.coreOf(id), 'getTicks')!;
      for (const { owner, deadline } of ticker.record.timeouts)
        yield {
          what: `the time left of the timeout of ${owner.id}`,
          object: owner.id,
          value: deadline - ticks,
          size: 0,
        };
    }
  }
}

function* readObject(object: Ref, run: UndoableRun): Generator<Reading> {
  const { id, kind } = object;
  if (run.store.unread.has(id) || kind === 'processor') return;
  const { count, value } = object.snapshot() as { count?: unknown; value?: unknown };
  if (kind === 'shared')
    yield { what: `the shared variable ${id}`, object: id, ...measure(value, run) };
  else if (typeof count === 'number')
    yield { what: `the count of ${id}`, object: id, value: count, size: count };
  else if (kind === 'task') {
    const { history, workLeft } = (object as KernelThread).record;
    const place = `${run.placeOf(id)} ${(history as Position | undefined)?.progress.high}`;
    yield { what: `where ${id} stands`, object: id, value: place, size: 0 };
    yield { what: `the work that ${id} has left`, object: id, value: workLeft, size: 0 };
  }
}

function* readValue(
  value: unknown,
  info: VariableInfo | undefined,
  run: UndoableRun,
  seen: Set<object>,
): Generator<Reading> {
  if (info?.relevance === 'unread' || seen.has(value as object)) return;
  if (Object(value) === value) seen.add(value as object);
  const closure = typeof value === 'function' ? closureOf(value) : undefined;
  if (value instanceof Box) yield* readValue(value.content, value.code.variables[0], run, seen);
  else if (closure) {
    for (const [i, captured] of closure.captures().entries())
      yield* readValue(captured, closure.code.variables[i], run, seen);
  } else if (info) {
    const { name, file, line, relevance } = info;
    const core = run.execution.runtime.cores[0]!;
    const counted = countedAs(value, relevance, (call) => core.readClock(call)!);
    yield { what: `the variable ${name}`, file, line, ...measure(counted, run) };
  }
}

/** The size of an object is that of all the numbers in it, and 1 for each other value. */
function measure(value: unknown, { heap }: UndoableRun): Pick<Reading, 'value' | 'size'> {
  if (!heap.isRoot(value)) return { value, size: sizeOf(value) };
  const digest = new Digest();
  let size = 0;
  for (const { content } of heap.snapshotOf([value], digest))
    for (let i = 0; i < content.length; i++) size += 1 + sizeOf(content[i]);
  return { value: digest.high, size };
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return value.length;
  return typeof value === 'number' || typeof value === 'bigint' ? Math.abs(Number(value)) : 0;
}

function factorOf({ what, file, line, object }: Reading, values: Set<unknown>): Factor {
  return { what, file, line, object, values: values.size };
}
