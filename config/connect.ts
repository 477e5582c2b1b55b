import type { Status } from '../actors/ipc/status.js';
import { work } from '../actors/kernel/calls.js';
import type { Processor } from '../actors/processor.js';
import type { Call } from '../actors/runtime/call.js';
import type { StartUp } from './plan.js';

/** Brings IPC up, as the `main` of a program that was not read is taken to. */
export function* connect({ ipc, id }: Processor, { remotes, delay }: StartUp): Call {
  const expectSuccess = (name: string, status: Status): void => {
    if (status !== 'S_SUCCESS') throw new Error(`${name} gave ${status} on ${id}.`);
  };
  // Nothing in the scripts can make a start ready later, so there is no use in retrying it.
  expectSuccess('Ipc_start', yield* ipc.start());
  if (delay) yield* work(delay);
  for (const remote of remotes) {
    let status;
    do status = yield* ipc.attach(remote);
    while (status === 'E_NOTREADY');
    expectSuccess(`Ipc_attach to ${remote}`, status);
  }
}
