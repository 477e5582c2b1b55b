import { defineSystem, sleep, type SystemDefinition } from 'procsync';
import { hwiFrom, waitFor } from 'procsync/live';
import { NEVER, type Observable } from 'rxjs';

export type Status = 'queued' | 'sending' | 'done' | 'failed' | 'refused';

/** What the queue needs of the page. */
interface World {
  readonly picked$: Observable<File>;
  send(file: File, signal: AbortSignal): Promise<boolean>;
  show(file: File, status: Status): void;
}

/** An upload queue: at most two files are on their way, and one starts every 200 ms at most. */
export function uploadQueue({ picked$, send, show }: World): SystemDefinition {
  return defineSystem({ name: 'uploads' }, (system) => {
    const page = system.processor('page');
    const queue = page.mailbox<File>('queue', { capacity: 20 });
    const pace = page.gateMutex('pace');

    const standIn = { at: ['1ms', '2ms', '3ms'], values: [new File([], 'photo.jpg')] };
    hwiFrom(page, 'picked', { source: picked$, standIn }, function* (file) {
      show(file, (yield* queue.post(file, 0)) ? 'queued' : 'refused');
    });

    for (const name of ['left', 'right']) {
      page.task(name, { daemon: true }, function* () {
        for (;;) {
          const file = yield* queue.pend();
          yield* pace.hold(() => sleep('200ms'));
          show(file, 'sending');
          const isSent = yield* waitFor((signal) => send(file, signal), {
            timeout: '60s',
            *standIn() {
              yield* sleep('700ms');
              return true;
            },
          });
          show(file, isSent ? 'done' : 'failed');
        }
      });
    }
  });
}

/** With its stand-ins it needs no page: procsync run examples/uploads/system.ts */
export default uploadQueue({ picked$: NEVER, send: async () => true, show() {} });
