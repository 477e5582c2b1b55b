import { defineSystem, sleep } from 'procsync';

/**
 * Why does the board hang in Ipc_start? The host was meant to let the IPU out of reset, but does so
 * only after Ipc_start, which under ALL does not return until the IPU has attached.
 *
 * The cure: move the release above the start.
 */
export default defineSystem({ name: 'hung boot', procSync: 'ALL' }, (system) => {
  const host = system.processor('host');
  const dsp = system.processor('dsp', { boot: '2ms' });
  const ipu = system.processor('ipu', { boot: 'held' });

  host.task('main', function* () {
    yield* sleep('1ms');
    yield* host.ipc.start();
    yield* ipu.release();
  });

  dsp.task('main', function* () {
    yield* dsp.ipc.start();
  });

  ipu.task('main', function* () {
    yield* ipu.ipc.start();
  });
});
