import { DIGEST } from '../../base/digest.js';
import { show } from '../../base/errors.js';
import { checkBody, startBody } from '../runtime/body.js';
import { step, type Body, type Call } from '../runtime/call.js';
import { enterLoop, recorded } from '../runtime/history.js';
import { objectsOf, type Core } from './core.js';
import { addTask, type TaskRef } from './task.js';

/**
 * An idle function runs at priority 0, once each time the CPU falls idle. TI's loop would go round
 * for ever, but nothing that it could see changes until another thread has run.
 */
export function declareIdle(core: Core, name: string, body: Body): void {
  const origin = core.originOf(name, 'idle function');
  const owner = `idle function ${show(name)}`;
  checkBody(body, owner);
  function* rounds(): Call {
    const loop = enterLoop();
    for (;;) {
      loop?.beginRound([body]);
      yield* startBody(body, owner);
      loop?.beginRound([body, 'resting']);
      yield* step('changes', (idle) => {
        idle.send(idle, { type: 'block', purpose: 'sleep', timeout: Infinity, value: undefined });
        idle.send(core.scheduler, { type: 'rest' });
      });
    }
  }
  const info = { kind: 'idle', priority: 0, daemon: true } as const;
  addTask(core, origin, info, Object.assign(rounds, { [DIGEST]: () => body, once: body }));
}

/** `Idle_run`: each idle function once, in the calling thread. */
export function* runIdleFunctions(core: Core): Call {
  const bodies = recorded(() =>
    objectsOf<TaskRef>(core, 'idle').map(
      ({ settings }) => (settings.body as Body & { once: Body }).once,
    ),
  );
  for (const body of bodies) yield* startBody(body, 'an idle function');
}
