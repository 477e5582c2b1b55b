import { sleep, type Call, type Processor } from 'procsync';

/** Starts IPC on `self`, and attaches to `remote` as soon as that is ready. */
export function* connect(self: Processor, remote: Processor): Call {
  yield* self.ipc.start();
  while ((yield* self.ipc.attach(remote)) === 'E_NOTREADY') yield* sleep(1);
}

/** Opens something that another core creates, as soon as it is there. */
export function* opened<Opened>(open: () => Call<Opened | 'E_NOTFOUND' | 'E_FAIL'>): Call<Opened> {
  for (;;) {
    const result = yield* open();
    if (result !== 'E_NOTFOUND' && result !== 'E_FAIL') return result;
    yield* sleep(1);
  }
}

/** What a `create` gave, which in these small examples cannot be an error. */
export function created<Created>(result: Created): Exclude<Created, string> {
  if (typeof result === 'string') throw new Error(`create gave ${result}`);
  return result as Exclude<Created, string>;
}
