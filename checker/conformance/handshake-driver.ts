import type { Status } from '../../actors/ipc/status.js';
import type { Adapter } from './adapter.js';
import { returned, type IpcCall } from './handshake-oracle.js';
import type { Driver, Recorder } from './model.js';
import { attempt } from './observer.js';

/** Processors go by id. Each has started under `ProcSync_PAIR`, and 0 owns region 0. */
export interface HandshakeAdapter extends Adapter {
  /** `Ipc_attach(remote)` on `self`. Where TI's code spins, the promise stays pending. */
  attach(self: number, remote: number): Status | PromiseLike<Status>;
  detach(self: number, remote: number): Status | PromiseLike<Status>;
}

export function handshakeDriver(adapter: HandshakeAdapter, recorder: Recorder): Driver<IpcCall> {
  return {
    perform({ call, self, remote }) {
      attempt(() => adapter[call](self, remote)).then(
        (status) => recorder.note(returned(self, status)),
        (error: unknown) => recorder.threw(`core${self}'s ${call}`, error),
      );
    },
    close: () => adapter.dispose?.(),
  };
}
