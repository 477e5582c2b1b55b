import { createGateProcess, createSemProcess } from 'procsync/process';
import { expect } from 'vitest';
import { describeBehaviour, isKeyable } from '../live/behaviour/suite.js';
import { playWithPromises } from '../live/behaviour/with-promises.js';
import { DELEGATES, setUp } from './fixtures.js';

// Each caller has a reference of its own, so that it is the delegate that decides between them.
for (const name of DELEGATES) {
  describeBehaviour(`the ${name} delegate`, {
    has: isKeyable,
    waiters: name === 'Redis' ? 2 : 1,
    noPriorities: true,
    async play(scenario) {
      const { options, server } = await setUp(name, '1h');
      const { kind, ...settings } = scenario.spec;
      const isGate = kind !== 'semaphore';
      const create = isGate ? createGateProcess : createSemProcess;
      const objects = await Promise.all(
        scenario.steps.map(() => create({ ...options, ...settings } as never)),
      );
      const queue = `procsync:{${isGate ? 'gate' : 'semaphore'}:${options.key}}:queue`;
      const queued = (count) =>
        server && expect.poll(() => server.ask('LLEN', queue)).toBe(String(count));
      await playWithPromises(scenario, (caller) => objects[caller], queued);
      await Promise.all(objects.map((object) => object.delete()));
      await server?.down();
    },
  });
}
