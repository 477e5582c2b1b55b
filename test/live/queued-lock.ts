interface Request {
  readonly weight: number;
  readonly priority: number;
  readonly grant: () => void;
}

/** A weighted lock that owes nothing to ours. With `overtakes`, a light request passes a heavy one. */
export function queuedLock(count: number, overtakes = false) {
  const queue: Request[] = [];
  function serve(): void {
    for (;;) {
      const at = queue.findIndex(({ weight }, i) => weight <= count && (i === 0 || overtakes));
      if (at < 0) return;
      const [request] = queue.splice(at, 1);
      count -= request.weight;
      request.grant();
    }
  }
  return (weight: number, priority: number, signal: AbortSignal) =>
    new Promise<() => void>((resolve, reject) => {
      const release = () => ((count += weight), serve());
      const request = { weight, priority, grant: () => resolve(release) };
      queue.push(request);
      queue.sort((a, b) => b.priority - a.priority);
      signal.onabort = () => {
        if (!queue.includes(request)) return;
        queue.splice(queue.indexOf(request), 1);
        reject(signal.reason);
        serve();
      };
      serve();
    });
}
