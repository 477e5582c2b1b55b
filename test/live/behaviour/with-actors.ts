import assert from 'node:assert/strict';
import { eventLogic, gateLogic, mailboxLogic, semaphoreLogic } from 'procsync/live';
import { createActor, fromCallback, setup, SimulatedClock } from 'xstate';
import { TIMEOUTS } from './in-a-system.js';
import type { Scenario } from './scenarios.js';

const LOGICS = {
  semaphore: semaphoreLogic,
  gateMutexPri: gateLogic,
  event: eventLogic,
  mailbox: mailboxLogic,
};

/** The result that the same call has in a model. */
function resultOf({ type, bits, message }, call: string) {
  if (!type.endsWith('.timeout')) return bits ?? message ?? true;
  if (type === 'event.timeout') return 0;
  return type === 'mailbox.timeout' && call === 'pend' ? null : false;
}

/** Plays a scenario with an actor for each caller. With `restores`, it goes through JSON after each call. */
export function playWithActors({ spec, steps }: Scenario, { restores = false } = {}) {
  const { kind, ...input } = spec;
  const outcomes = [];
  const openCalls = new Map<number, number>();
  let turn = 0;

  const caller = fromCallback(({ receive, self }) =>
    receive((answer) => {
      const i = openCalls.get(Number(self.id));
      outcomes[i] = { result: resultOf(answer as never, steps[i].call), doneAt: turn };
    }),
  );
  const ids = [...new Set(steps.map((step) => String(step.caller)))];
  const machine = setup({ actors: { caller, object: LOGICS[kind] } }).createMachine({
    invoke: [
      { src: 'object', systemId: 'object', input },
      ...ids.map((id) => ({ src: 'caller', id, systemId: id })),
    ] as never,
  });
  const clock = new SimulatedClock();
  let root = createActor(machine, { clock }).start();

  for (const [i, { caller, call, wait, args = [], priority }] of steps.entries()) {
    turn = i;
    if (wait) openCalls.set(caller, i);
    else outcomes[i] = { result: null, doneAt: i };
    const [first, orMask] = args;
    root.system.get('object').send({
      type: call,
      sender: root.system.get(String(caller)),
      timeout: TIMEOUTS[wait],
      priority,
      ...(kind === 'event' ? { bits: first, andMask: first, orMask } : { message: first }),
    });
    if (restores) {
      const snapshot = JSON.parse(JSON.stringify(root.getPersistedSnapshot()));
      root.stop();
      root = createActor(machine, { clock, snapshot }).start();
    }
    clock.increment(2);
  }
  assert.deepEqual(
    outcomes,
    steps.map(({ result, doneAt }) => ({ result, doneAt })),
  );
}
