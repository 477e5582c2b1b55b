import { ModelError, show } from '../../base/errors.js';
import type { Core } from '../../actors/kernel/core.js';
import { Processor } from '../../actors/processor.js';

/** For a function that declares something on the processor that is its first argument. */
export function coreOf(processor: Processor, user: string): Core {
  const core = Processor.coreOf(processor);
  if (core) return core;
  throw new ModelError(
    `${user} was given ${show(processor)}, not a processor.`,
    'Its first argument is what system.processor gave.',
  );
}
