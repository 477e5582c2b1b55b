import { checkName, checkOptions, flag, MAX_NAME } from '../../actors/runtime/options.js';
import { show } from '../../base/errors.js';
import { Entry, type GateOwner } from './gate-entry.js';
import { LiveGate, spawnGate, type GateOptions } from './gate.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { noBody } from './refusals.js';

/** A gate for each key, which lasts only while someone holds it or waits for it. */
export class KeyedGate<Key = unknown> {
  /** Its name in errors. The gate of a key has this name, and the key in brackets. */
  readonly name: string;
  readonly #debug: boolean;
  readonly #gates = new Map<Key, LiveGate>();

  /** @internal */
  constructor({ name = 'gate', debug = false }: PrimitiveOptions) {
    this.name = checkName(name, 'gate');
    this.#debug = flag(debug, 'debug');
  }

  /** How many keys are held. */
  get size(): number {
    return this.#gates.size;
  }

  /** Whether a key is held. */
  has(key: Key): boolean {
    return this.#gates.has(key);
  }

  /** As a gate's `enter`. Keys are compared as those of a `Map` are. */
  enter(key: Key, options?: GateOptions & { readonly timeout?: undefined }): Promise<GateOwner>;
  enter(key: Key, options: GateOptions | undefined): Promise<GateOwner | undefined>;
  enter(key: Key, options?: GateOptions): Promise<GateOwner | undefined> {
    return this.#withGate(key, (gate) => gate.enter(withoutSpentToken(options)));
  }

  /** As a gate's `hold`. */
  hold<Result>(
    key: Key,
    body: (owner: GateOwner) => Result | PromiseLike<Result>,
    options?: GateOptions,
  ): Promise<Result> {
    if (typeof body !== 'function') return Promise.reject(noBody(this.name, 'key, '));
    return this.#withGate(key, (gate) => gate.hold(body, withoutSpentToken(options)));
  }

  #withGate<Result>(key: Key, call: (gate: LiveGate) => Result): Result {
    const known = this.#gates.get(key);
    if (known) return call(known);
    const name = `${this.name}[${show(key)}]`.slice(0, MAX_NAME);
    const scope = new LiveScope('gate', { name, debug: this.#debug });
    const ref = spawnGate(scope);
    const gate = new LiveGate(scope, ref);
    const result = call(gate);
    // A call that was refused has left the new gate free.
    if (ref.state === 'free') return result;
    this.#gates.set(key, gate);
    scope.callEnded.subscribe(() => {
      if (ref.state !== 'free') return;
      this.#gates.delete(key);
      scope.close();
    });
    return result;
  }
}

/** A token that has been left lets nobody in, and its gate may be gone. */
function withoutSpentToken(options: GateOptions | undefined): GateOptions | undefined {
  const isSpent = options?.owner instanceof Entry && !options.owner.isOpen;
  return isSpent ? { ...options, owner: undefined } : options;
}

/**
 * Makes a gate for each key that is in use, such as an account or a file name.
 *
 * @example
 * const accounts = createKeyedGate<string>();
 * await accounts.hold(id, async () => save(id, (await load(id)) - amount));
 */
export function createKeyedGate<Key = unknown>(options: PrimitiveOptions = {}): KeyedGate<Key> {
  return new KeyedGate(checkOptions(options, ['name', 'debug'], 'createKeyedGate'));
}
