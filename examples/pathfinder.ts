import { defineSystem, sleep, work, type SystemDefinition } from 'procsync';

/**
 * Mars Pathfinder, July 1997. The weather task holds the information bus when the bus manager
 * needs it. A long radio job then keeps the weather task off the CPU, the bus manager misses its
 * deadline, and the lander resets. The times are made up; pathfinder-cured.ts has the cure.
 *
 *   procsync run examples/pathfinder.ts --until 1s
 */
export function pathfinder(gate: 'gateMutex' | 'gateMutexPri'): SystemDefinition {
  return defineSystem({ name: 'pathfinder' }, (system) => {
    const lander = system.processor('lander');
    const bus = lander[gate]('bus');
    const cycle = lander.semaphore('cycle');
    const uplink = lander.semaphore('uplink');

    // The weather task is on the bus from 370 ms. A cycle starts at 375 ms, the uplink at 376 ms.
    lander.hwi('timer', { every: '125ms' }, () => cycle.post());
    lander.hwi('antenna', { at: ['376ms'] }, () => uplink.post());

    lander.task('busManager', { priority: 3, deadline: '50ms' }, function* () {
      while (yield* cycle.pend()) yield* bus.hold(() => work('10ms'));
    });

    lander.task('radio', { priority: 2 }, function* () {
      while (yield* uplink.pend()) yield* work('100ms');
    });

    lander.task('weather', { priority: 1 }, function* () {
      for (;;) {
        yield* sleep('370ms');
        yield* bus.hold(() => work('8ms'));
      }
    });
  });
}

export default pathfinder('gateMutex');
