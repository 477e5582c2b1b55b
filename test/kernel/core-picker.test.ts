import { defineSystem, sleep, work } from 'procsync';
import { afterEach, expect, test, vi } from 'vitest';
import { CorePicker } from '../../platforms/simulation/core-picker.js';
import { everything, traceOf } from '../streams/traced.js';

/** Cores that start and stop being able to step in each way that there is. */
const changeable = defineSystem({ name: 'changeable' }, (system) => {
  const turn = system.shared('turn', 0);
  const processors = [
    system.processor('plain'),
    system.processor('late', { boot: '1500us' }),
    system.processor('host', { kernel: 'Linux' }),
    system.processor('reset'),
    system.processor('costly', { costs: { taskSwitch: '5us', hwiDispatch: '2us', tick: '1us' } }),
    system.processor('held', { boot: 'held' }),
  ];
  processors.forEach((cpu, index) => {
    for (const name of ['first', 'second']) {
      cpu.task(name, function* () {
        for (let round = 0; ; round++) {
          yield* work(['100us', '200us']);
          yield* turn.write(index);
          if (round % 3 === 2) while ((yield* turn.read()) === index);
          yield* sleep(1);
          if (index === 0 && round === 1 && name === 'first') yield* processors[5].release();
        }
      });
    }
  });
  processors[3].fault({ kind: 'reset', at: '3ms', downFor: '500us' });
});

function askEveryCore(this: any) {
  let [picked, able] = [undefined, 0];
  for (const core of this.cores) {
    core.shareCpu(this.pickTask);
    if (core.canStep && (++able === 1 || this.chooser.pick(able) === 0)) picked = core;
  }
  return picked;
}

afterEach(() => vi.restoreAllMocks());

test.each([
  ['every kernel object', everything],
  ['late boots, a reset, polls and a host', changeable],
])('with %s, a seed gives the run that asking every core at every step would', (_, system) => {
  const traces = () =>
    [1, 2].flatMap((seed) => traceOf(system, { seed, until: '6ms' }).split('\n'));
  const remembering = traces();
  vi.spyOn(CorePicker.prototype, 'pick').mockImplementation(askEveryCore);
  expect(remembering).toEqual(traces());
  expect(remembering.filter((line) => line.includes('"until"'))).not.toEqual([]);
});
