interface AsyncContext<Value> {
  getStore(): Value | undefined;
  run<Result>(value: Value, body: () => Result): Result;
}

/**
 * A value that is set for as long as some code runs. Under Node it follows that code across `await`;
 * a browser has no such means, so there it is known only up to the first `await`.
 */
export class AsyncVariable<Value> {
  private readonly context = asyncContext<Value>();
  private running: Value | undefined = undefined;

  get current(): Value | undefined {
    return this.context?.getStore() ?? this.running;
  }

  run<Result>(value: Value, body: () => Result): Result {
    if (this.context) return this.context.run(value, body);
    const outer = this.running;
    this.running = value;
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
