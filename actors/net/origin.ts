import { actorOf, type Origin } from '../runtime/actor.js';
import type { ObjectOptions } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import { partOf } from '../runtime/scope.js';

/** For an object that is named after another, but has its own rules for findings. */
export function originUnder(parent: Ref, name: string, { findings }: ObjectOptions = {}): Origin {
  return { ...partOf(actorOf(parent).origin, name), findings };
}
