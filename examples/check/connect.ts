import { sleep, type Call, type Processor } from 'procsync';

/** Starts IPC on `self`, and attaches to `remote` as soon as that is ready. */
export function* connect(self: Processor, remote: Processor): Call {
  yield* self.ipc.start();
  while ((yield* self.ipc.attach(remote)) === 'E_NOTREADY') yield* sleep(1);
}
