import { show } from '../../base/errors.js';
import type { HwiRef } from '../../actors/kernel/hwi.js';
import type { Task, TaskOptions } from '../../actors/kernel/task.js';
import { THREAD_OPTIONS } from '../../actors/kernel/thread-options.js';
import { Processor } from '../../actors/processor.js';
import { checkBody } from '../../actors/runtime/body.js';
import type { Call } from '../../actors/runtime/call.js';
import { definePlainObject } from '../../actors/runtime/definition.js';
import { checkOptions } from '../../actors/runtime/options.js';
import { partOf } from '../../actors/runtime/scope.js';

interface DeathListTypes {
  readonly settings: HwiRef;
  readonly record: { readonly dead: string[] };
  readonly event: { readonly type: 'died'; readonly processor: string };
  readonly view: object;
}

/** Lists the processors that have died, and raises an interrupt for each. */
const deathList = /* @__PURE__ */ definePlainObject<DeathListTypes>({
  kind: 'deathList',
  initial: () => ({ dead: [] }),
  on: {
    died(self, { processor }) {
      self.record.dead.push(processor);
      self.send(self.settings, { type: 'raise', by: processor });
    },
  },
});

/**
 * Declares a daemon task that runs `body` once for each other processor that dies: by the death of
 * its worker, or by a declared crash on any platform.
 *
 * @example
 * onDeath(host, 'recovery', { priority: 9 }, function* (dead) {
 *   yield* frames.reclaim(dead);
 * });
 */
export function onDeath(
  processor: Processor,
  name: string,
  options: Omit<TaskOptions, 'daemon'>,
  body: (dead: string) => Call<unknown>,
): Task {
  const core = Processor.coreOf(processor, 'onDeath');
  const owner = `onDeath ${show(name)}`;
  checkBody(body as () => Call<unknown>, owner);
  checkOptions(options, ['priority', ...THREAD_OPTIONS], owner);
  const news = processor.semaphore(`${name}.news`, { findings: { 'absorbed-post': 'allow' } });
  const alarm = processor.hwi(`${name}.alarm`, { findings: { 'lost-interrupt': 'allow' } }, () =>
    news.post(),
  );
  const { runtime } = core;
  const origin = partOf(runtime.originOf(core.id, name), '(deaths)');
  const deaths = runtime.spawn(
    deathList,
    { ...origin, isHidden: true },
    runtime.find(alarm.id) as HwiRef,
  );
  runtime.bus.on('halt', ({ processor, reason }) => {
    if (reason === 'crash' && processor !== core.id)
      runtime.send(deaths, { type: 'died', processor });
  });
  return processor.task(name, { ...options, daemon: true }, function* () {
    for (let told = 0; ; yield* news.pend()) {
      while (told < deaths.record.dead.length) yield* body(deaths.record.dead[told++]!);
    }
  });
}
