import { checkBody } from '../runtime/body.js';
import type { Body } from '../runtime/call.js';
import { definePlainObject } from '../runtime/definition.js';
import type { Core, InterruptTypes, KernelThread } from './core.js';

interface MainTypes extends InterruptTypes {
  readonly record: InterruptTypes['record'] & { thread: KernelThread | undefined };
}

const main = /* @__PURE__ */ definePlainObject<MainTypes>({
  kind: 'main',
  initial: () => ({ thread: undefined }),
  stateOf: () => undefined,
  threadOf: ({ record }) => record.thread,
  on: {
    dispatch({ record, bus, id }, { thread }) {
      record.thread = thread;
      bus.subscribers.ready?.next({ type: 'ready', time: bus.now, thread: id, by: undefined });
    },
  },
});

/** What a processor runs at boot, with all three locks held. */
export function declareMain(core: Core, body: Body): void {
  const origin = { ...core.originOf('main()'), thread: { kind: 'main', priority: 0 } } as const;
  core.main = core.runtime.create(main, origin, {
    core,
    priority: 0,
    body: checkBody(body, 'main'),
  });
}
