import { choose, work } from '../actors/kernel/calls.js';
import type { Driver } from '../actors/kernel/driver.js';
import type { Processor } from '../actors/processor.js';
import type { Call } from '../actors/runtime/call.js';
import { listOf, ModelError, show } from '../base/errors.js';
import { nearest } from '../base/nearest.js';
import { plural } from '../streams/report/text.js';
import { callbacksOf, type Board, type StubOptions } from './board.js';
import type { Callbacks } from './callbacks.js';
import type { Binding } from './calls/binding.js';
import { BINDINGS } from './calls/index.js';
import type { Image, Stub } from './image.js';
import type { LinkedImage } from './linked.js';

const EFFECTS: Readonly<Record<Stub['kind'], string>> = {
  header: 'missing, and taken for empty',
  function: 'stubs, which do nothing and give 0',
  constant: 'stubs, which are 0 where no value is shown',
  variable: 'stubs, which are 0 until they are written',
  type: 'made up from their use',
  statement: 'assembly, which is left out',
};

/** The bindings for those stubs of an image that a board describes. It declares their drivers. */
export function boardBindings(
  board: Board,
  { stubs }: Image,
  cpu: Processor,
  callbacks: Callbacks,
): Map<string, Binding> {
  const drivers = new Map<string, Driver<unknown>>();
  const bindings = new Map<string, Binding>();
  for (const [stub, options] of Object.entries(board)) {
    if (!stubs.some(({ name }) => name === stub)) continue;
    const { name = stub, timeout: _, onTimeout: __, ...settings } = options.driver ?? {};
    if (options.driver && !drivers.has(name)) drivers.set(name, cpu.driver(name, settings));
    bindings.set(stub, function* (_program, ...args) {
      const result = yield* perform(options, options.driver && drivers.get(name));
      if (options.cancels) yield* callbacks.cancel(options.cancels);
      if (options.callback) yield* callbacks.start(options.callback, args);
      return result;
    });
  }
  return bindings;
}

const bindingsOfImage = new WeakMap<LinkedImage, (Binding | undefined)[]>();

/** By point: what each call goes to. */
export function withBoard(
  linked: LinkedImage,
  described: ReadonlyMap<string, Binding>,
): readonly (Binding | undefined)[] {
  const list = (): (Binding | undefined)[] =>
    linked.points.map(
      ({ callee }) =>
        described.get(callee) ?? (Object.hasOwn(BINDINGS, callee) ? BINDINGS[callee] : undefined),
    );
  if (described.size > 0) return list();
  if (!bindingsOfImage.has(linked)) bindingsOfImage.set(linked, list());
  return bindingsOfImage.get(linked)!;
}

function* perform(
  options: StubOptions,
  driver: Driver<unknown> | undefined,
): Call<number | boolean> {
  const { timeout, onTimeout = 0 } = options.driver ?? {};
  if (options.duration !== undefined) yield* work(options.duration);
  const outcome =
    driver && (yield* timeout === undefined ? driver.transfer() : driver.transfer({ timeout }));
  if (outcome === 'E_TIMEOUT') return onTimeout;
  return options.choose ? yield* choose(options.choose) : (options.result ?? 0);
}

export function refuseUnknownNames(board: Board, images: readonly Image[]): void {
  refuseUnknown(
    Object.keys(board),
    namesOf(images, 'function'),
    'calls no such function that lacks a body',
  );
  const pointedTo = images.flatMap(({ tables, functions }) =>
    tables.flatMap((table) => table.functions.map((index) => functions[index]!.name)),
  );
  refuseUnknown(callbacksOf(board), pointedTo, 'takes the address of no such function');
}

function refuseUnknown(names: readonly string[], known: readonly string[], why: string): void {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const guess = nearest(unknown, known);
  throw new ModelError(
    `The board describes ${show(unknown)}, but the program ${why}.`,
    guess ? `Did you mean ${show(guess)}?` : 'Remove it from the board file.',
  );
}

/** A sentence for each kind of stub, with every name, since a result rests on them. */
export function describeStubs(images: readonly Image[], board: Board): string[] {
  const described = Object.keys(board);
  const sentences = Object.entries(EFFECTS).flatMap(([kind, effect]) => {
    const names = namesOf(images, kind).filter((name) => !described.includes(name));
    return names.length === 0
      ? []
      : `${plural(names.length, kind)} (${effect}): ${names.join(', ')}.`;
  });
  return described.length === 0
    ? sentences
    : [...sentences, `The board file describes ${listOf(described)}.`];
}

function namesOf(images: readonly Image[], kind: string): string[] {
  const stubs = images.flatMap((image) => image.stubs.filter((stub) => stub.kind === kind));
  return [...new Set(stubs.map(({ name, value }) => (value ? `${name}=${value}` : name)))].sort();
}
