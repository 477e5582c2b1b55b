const METHODS = ['log', 'info', 'debug', 'warn', 'error', 'table', 'dir', 'trace'] as const;

/** Silences a model, which a search runs thousands of times. It gives the function that undoes this. */
export function muteConsole(): () => void {
  const saved = Object.fromEntries(METHODS.map((method) => [method, console[method]]));
  for (const method of METHODS) console[method] = (): void => {};
  return () => void Object.assign(console, saved);
}
