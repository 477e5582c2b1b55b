import { errorAt, ModelError, show } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import type { Body, Call, Invocation, Request } from './call.js';

const AS_GENERATOR = 'Write it as function* () { … }, and put yield* before each call.';

/**
 * What all generators inherit. Each `function*` that a builder evaluates has a prototype of its
 * own, so finding `next` through the generator would miss V8's caches in every execution.
 */
export const GENERATOR = Object.getPrototypeOf(startPlain.prototype) as Generator;

/** Refuses what can never be a thread's function. `owner` is "task 'filter'". */
export function checkBody<Given>(body: Given, owner: string): Given {
  if (typeof body !== 'function') {
    throw new ModelError(
      `The last argument of ${owner} is ${show(body)}, not its body.`,
      AS_GENERATOR,
    );
  }
  if (isAsync(body)) {
    throw new ModelError(
      `The body of ${owner} is async, but a promise knows nothing of virtual time.`,
      'Write it as function* () { … }, with yield* in place of await.',
    );
  }
  return body;
}

/** Starts a body. A plain function will do if it returns a generator, as in `() => worker(3)`. */
export function startBody<Result>(
  body: () => Call<Result>,
  owner: string,
): Generator<Request, Result, unknown> {
  const steps = tagOf(body) === 'GeneratorFunction' ? body() : startPlain(body, owner);
  return steps as Generator<Request, Result, unknown>;
}

function* startPlain(body: Body, owner: string): Call<unknown> {
  const steps: unknown = body();
  if (isCall(steps)) return yield* steps;
  throw new ModelError(`The body of ${owner} is a plain function, not a generator.`, AS_GENERATOR);
}

/** Whether `yield*` can run it. */
export function isCall(value: unknown): value is Call<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

export function isAsync(value: unknown): boolean {
  return tagOf(value)?.startsWith('Async') ?? false;
}

/** A function that is neither async nor a generator. */
export function isPlainFunction(value: unknown): boolean {
  return typeof value === 'function' && tagOf(value) === undefined;
}

export function neverYielded(call: Invocation, site: Site | undefined): ModelError {
  const where = site ? '' : ' It comes just before the line shown.';
  return errorAt(
    site,
    `${spell(call)} was called without yield*, so it did nothing.${where}`,
    `Write yield* ${spell(call)}, in a function* body.`,
  );
}

/** The error for a thread that yielded `value`, which is no request. */
export function badYield(
  value: unknown,
  unclaimed: Invocation | undefined,
  site: Site | undefined,
): ModelError {
  if (unclaimed && unclaimed === value) {
    const problem = `${spell(unclaimed)} follows a yield without its star.`;
    return errorAt(site, problem, `Write yield* ${spell(unclaimed)}.`);
  }
  if (unclaimed) return neverYielded(unclaimed, site);
  const tag = tagOf(value);
  const what = tag === 'Generator' ? 'a generator' : tag === 'Promise' ? 'a promise' : show(value);
  return new ModelError(
    `The thread yielded ${what}, which is not a kernel call.`,
    'Write yield*, with the star, before a call or a generator of your own. To let equal tasks run, use yield* processor.yield().',
  );
}

function spell({ target, name, args }: Invocation): string {
  return `${target ? `${target.name}.` : ''}${name}(${args.length > 0 ? '…' : ''})`;
}

function tagOf(value: unknown): string | undefined {
  return (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag];
}
