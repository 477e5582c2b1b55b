// For the objects that have one handle on a core, however often they are opened.
import type { Handle } from '../../../actors/runtime/handle.js';
import { recorded } from '../../../actors/runtime/history.js';
import type { HandleType, Program } from '../../program.js';

export function handleFor<Kept extends Handle<object>>(
  { objects }: Program,
  type: HandleType<Kept>,
  object: Kept | undefined,
): number {
  if (!object) return 0;
  return objects.handleOf(type, ({ ref }) => ref === object.ref) || objects.add(type, object);
}

export function forgetIfDeleted<Kept extends Handle<object>>(
  { objects }: Program,
  type: HandleType<Kept>,
  handle: number,
): boolean {
  const object = objects.find(type, handle);
  const isDeleted = object !== undefined && recorded(() => object.ref.isDeleted);
  if (isDeleted) objects.remove(type, handle);
  return isDeleted;
}
