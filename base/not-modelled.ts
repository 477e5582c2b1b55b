import { ModelError } from './errors.js';

/** The parts of TI's API that are left out, and what a model does in place of each. */
const LEFT_OUT = {
  hooks: ['hooks are', 'Subscribe to system.events$, which tells of all that a hook would see.'],
  smp: ['SMP is', 'Declare a processor for each core, and give each its own threads.'],
  transports: [
    'other transports are',
    'Attach the processors, which gives them the transport through shared memory.',
  ],
  power: ['power management is', 'Stand in for the time that a wake-up takes with work().'],
  protection: ['memory protection is', 'Leave the call out: every thread is privileged.'],
  stacks: ['stacks and registers are', 'Leave the call out, and measure this on the device.'],
  calendar: ['the time of day is', 'Count from now(), which gives nanoseconds since the start.'],
  cacheSwitch: [
    'turning a cache on or off is',
    "Say whether it is on with the processor's cache option, or a region's cacheEnable.",
  ],
} as const;

/** `name` is TI's. */
export function notModelled(name: string, part: keyof typeof LEFT_OUT): ModelError {
  const [subject, cure] = LEFT_OUT[part];
  return new ModelError(`${name} has no counterpart, because ${subject} not modelled.`, cure);
}
