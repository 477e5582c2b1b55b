import { defineSystem, sleep, work } from 'procsync';

/**
 * A motor controller on a 200 MHz C2000. Each PWM period starts a conversion. The ADC's interrupt
 * reads the currents, and a Swi works out the next duty cycle, which is due before the next period.
 * The encoder's interrupt nests inside the ADC's, and that nests inside the CAN bus's.
 *
 * Every 30th sample goes to a task that logs it to flash. After each 16 records the flash is busy
 * for 6 ms, and samples queue up. How many buffers does the log need, and how fast may the loop go?
 *
 *   procsync run examples/motor.ts --until 200ms
 *   procsync run examples/motor.ts --until 200ms --sweep buffers=2..10
 *   procsync run examples/motor.ts --until 200ms --sweep rate=20kHz..70kHz:10kHz --set buffers=32
 */
export default defineSystem({ name: 'motor' }, (system) => {
  const rate = system.parameter('rate', '30kHz');
  const buffers = system.parameter('buffers', 8);

  const mcu = system.processor('mcu', {
    clockRate: '200MHz',
    costs: {
      hwiDispatch: '110 cycles',
      swiDispatch: '190 cycles',
      taskSwitch: '230 cycles',
      tick: '260 cycles',
    },
  });
  const loop = system.span('loop', { deadline: rate, from: 'raise' });
  const log = mcu.mailbox<number>('log', { capacity: buffers });
  const setpoint = mcu.gateHwi('setpoint');
  const commanded = mcu.semaphore('commanded');

  // As a profiler gives them. The longest is the path that limits the voltage.
  const measured = [1510, 1520, 1520, 1540, 1560, 1580, 1610, 1930].map((n) => `${n} cycles`);
  const samples = system.shared('samples', 0);

  const control = mcu.swi('control', { priority: 10 }, function* () {
    yield* work(measured);
    yield* loop.end();
    const sample = (yield* samples.read()) + 1;
    yield* samples.write(sample);
    if (sample % 30 === 0 && !(yield* log.post(sample, 0))) {
      throw new Error(`Sample ${sample} found no buffer.`);
    }
  });

  const adc = mcu.hwi('adc', { priority: 4 }, function* () {
    yield* work('240 cycles');
    yield* control.post();
  });

  mcu.hwi('pwm', { every: rate, priority: 5 }, function* () {
    yield* loop.begin();
    yield* adc.post({ after: '1.5us' });
  });

  mcu.hwi('encoder', { minGap: '150us', maxGap: '400us', priority: 6 }, () => work('180 cycles'));

  mcu.hwi('can', { minGap: '1ms', maxGap: '3ms', priority: 1 }, function* () {
    yield* work('700 cycles');
    yield* commanded.post();
  });

  mcu.task('commands', { priority: 5, deadline: '1ms' }, function* () {
    while (yield* commanded.pend()) {
      yield* work('40us');
      yield* setpoint.hold(() => work('600 cycles'));
    }
  });

  mcu.task('logger', { priority: 2 }, function* () {
    for (;;) {
      for (let record = 0; record < 16; record++) {
        yield* log.pend();
        yield* work({ min: '60us', max: '90us' });
      }
      yield* sleep('6ms');
    }
  });
});
