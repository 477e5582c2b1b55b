// With --import, this gives a process the lowest @redis/client that procsync accepts.
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) register(import.meta.url);

export function resolve(specifier, context, next) {
  return next(specifier === '@redis/client' ? 'redis-client-5' : specifier, context);
}
