import { IpcAnalyses } from '../../streams/ipc/analyses.js';
import { Caches } from '../../streams/ipc/caches.js';
import type { KernelRuntime } from '../kernel/core.js';
import { definePlainObject } from '../runtime/definition.js';
import type { Types } from '../runtime/ref.js';
import { measureIpc } from './gauges.js';

const NAME = '(IPC)';

/** It stands for the subscriptions, so an undo that takes them off takes it away too. */
const observers = /* @__PURE__ */ definePlainObject<Types & { settings: KernelRuntime }>({
  kind: 'observers',
  initial: () => ({}),
  on: {
    created({ settings: runtime }) {
      const { bus, analyses, meters, platform } = runtime;
      if (meters) measureIpc(runtime, meters);
      if (platform.isPartial) return;
      new IpcAnalyses(bus, analyses, (id) => runtime.coreOf(id)!.bootStatus);
      new Caches(bus, analyses.threads, (region, len, from, to) => {
        const segment = platform.memory.segment(region, len);
        return Array.from({ length: (to - from) >> 2 }, (_, i) => segment.peek(from + 4 * i));
      });
    },
  },
});

/** Subscribes IPC's analyses and gauges, when a run first uses it. */
export function observeIpc(runtime: KernelRuntime): void {
  if (runtime.find(NAME)) return;
  runtime.create(observers, { ...runtime.originOf(undefined, NAME), isHidden: true }, runtime);
}
