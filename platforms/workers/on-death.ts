import { show } from '../../base/errors.js';
import type { HwiRef } from '../../actors/kernel/hwi.js';
import type { Task, TaskOptions } from '../../actors/kernel/task.js';
import { THREAD_OPTIONS } from '../../actors/kernel/thread-options.js';
import { Processor } from '../../actors/processor.js';
import { checkBody } from '../../actors/runtime/body.js';
import type { Call } from '../../actors/runtime/call.js';
import { checkOptions } from '../../actors/runtime/options.js';

/**
 * Declares a daemon task that runs `body` once for each other processor that dies: by the death of
 * its worker, or by a declared crash on any platform.
 *
 * @example
 * onDeath(host, 'undertaker', { priority: 9 }, function* (dead) {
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
  const deaths: string[] = [];
  const news = processor.semaphore(`${name}.news`, { findings: { 'absorbed-post': 'allow' } });
  const alarm = processor.hwi(`${name}.alarm`, { findings: { 'lost-interrupt': 'allow' } }, () =>
    news.post(),
  );
  const { runtime } = core;
  runtime.bus.on('halt', ({ processor: dead, reason }) => {
    if (reason !== 'crash' || dead === core.id) return;
    deaths.push(dead);
    runtime.send(runtime.find(alarm.id) as HwiRef, { type: 'raise', by: dead });
  });
  return processor.task(name, { ...options, daemon: true }, function* () {
    for (let told = 0; ; yield* news.pend()) {
      while (told < deaths.length) yield* body(deaths[told++]!);
    }
  });
}
