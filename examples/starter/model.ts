import { defineSystem, work } from 'procsync';

export default defineSystem({ name: 'equaliser' }, (system) => {
  const dsp = system.processor('dsp');
  const sampled = dsp.semaphore('sampled');
  const bus = dsp.gateMutexPri('bus');
  const taps = dsp.gateMutexPri('taps');

  dsp.hwi('adc', { every: '2ms' }, () => sampled.post());

  // A thread is a generator, and makes each kernel call with yield*. Only work() takes time.
  dsp.task('filter', { priority: 5, deadline: '1ms' }, function* () {
    while (yield* sampled.pend()) {
      const key = yield* bus.enter();
      yield* taps.hold(() => work('300us'));
      yield* bus.leave(key);
    }
  });
});
