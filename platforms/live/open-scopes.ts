interface AsyncContext<Value> {
  getStore(): Value | undefined;
  run<Result>(value: Value, body: () => Result): Result;
}

/**
 * Tells inside which scope some code runs. Under Node that follows the code across `await`; a
 * browser has no such means, so there it is known only up to the scope's first `await`.
 */
export class OpenScopes<Scope> {
  private readonly context = asyncContext<Scope>();
  private running: Scope | undefined = undefined;

  get current(): Scope | undefined {
    return this.context?.getStore() ?? this.running;
  }

  run<Result>(scope: Scope, body: () => Result): Result {
    if (this.context) return this.context.run(scope, body);
    const outer = this.running;
    this.running = scope;
    try {
      return body();
    } finally {
      this.running = outer;
    }
  }
}

/** It is asked for, not imported, so that a bundle for a browser has no Node module in it. */
function asyncContext<Value>(): AsyncContext<Value> | undefined {
  const hooks = globalThis.process?.getBuiltinModule?.('node:async_hooks');
  return hooks && new hooks.AsyncLocalStorage<Value>();
}
