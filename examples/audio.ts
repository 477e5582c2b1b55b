import { defineSystem, sleep, work } from 'procsync';

/**
 * An audio effect on one DSP. The codec delivers a frame every 2 ms. A Swi unpacks it, a task
 * filters it, and the result must be in the output buffer when the codec wants its next frame.
 *
 * Now and then the user turns a knob, and a slow task rewrites the filter's coefficients under a
 * gate. That is what makes the filter's worst response longer than its mean. Make the rewrite take
 * '2ms' and the filter misses its deadline; make the gate a gateMutex and the meter gets in between.
 *
 *   procsync run examples/audio.ts --until 2s
 */
export default defineSystem({ name: 'audio' }, (system) => {
  const dsp = system.processor('dsp');
  const captured = dsp.mailbox<{ frame: number }>('captured', { capacity: 2 });
  const filtered = dsp.mailbox<{ frame: number }>('filtered', { capacity: 2 });
  const turned = dsp.semaphore('turned', { mode: 'binary' });
  const coefficients = dsp.gateMutexPri('coefficients');
  const frames = system.shared('frames', 0);

  const unpack = dsp.swi('unpack', { priority: 5 }, function* () {
    yield* work('120us');
    const frame = yield* frames.read();
    yield* frames.write(frame + 1);
    if (!(yield* captured.post({ frame }, 0))) throw new Error(`Frame ${frame} was dropped.`);
  });

  dsp.hwi('codec', { every: '2ms', priority: 1 }, function* () {
    yield* work('15us');
    yield* filtered.pend(0);
    yield* unpack.post();
  });

  dsp.hwi('knob', { minGap: '20ms', maxGap: '60ms' }, () => turned.post());

  dsp.task('filter', { priority: 8, deadline: '1.8ms' }, function* () {
    for (;;) {
      const frame = yield* captured.pend();
      yield* coefficients.hold(() => work({ min: '700us', max: '900us' }));
      yield* filtered.post(frame);
    }
  });

  dsp.task('meter', { priority: 3 }, function* () {
    for (;;) {
      yield* sleep('50ms');
      yield* work('3ms');
    }
  });

  dsp.task('controls', { priority: 2 }, function* () {
    while (yield* turned.pend()) yield* coefficients.hold(() => work('600us'));
  });
});
