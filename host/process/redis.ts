import type { ProcessDelegate } from '../../platforms/process/link.js';
import { checkName, checkOptions, flag } from '../../actors/runtime/options.js';
import { ModelError, show } from '../../base/errors.js';
import { toMilliseconds, type Duration } from '../../base/time.js';
import { RedisLink } from './redis-link.js';

export interface RedisOptions {
  /** `redis://user:password@host:port/database`, or `rediss://` for TLS. */
  readonly url: string;
  /** How long a dead holder keeps others out. A live one renews it. The default is `'10s'`. */
  readonly lease?: Duration;
  /** How long a call goes on trying a server that is down. The default is `'10s'`. */
  readonly patience?: Duration;
  /** What the names of its keys and channels start with. The default is `'procsync'`. */
  readonly prefix?: string;
  /** Accepts a server whose `maxmemory-policy` may evict any key. The default is false. */
  readonly allowEviction?: boolean;
}

/**
 * The delegate for processes on several machines: one Redis server, through the package
 * `@redis/client`. What is held is a lease, which is renewed and has a fencing number.
 */
export function redis(options: RedisOptions): ProcessDelegate {
  const {
    url,
    lease = '10s',
    patience = '10s',
    prefix = 'procsync',
    allowEviction = false,
  } = checkOptions(options, ['url', 'lease', 'patience', 'prefix', 'allowEviction'], 'redis');
  const settings = {
    url: urlOf(url),
    lease: toMilliseconds(lease, 'a lease'),
    patience: toMilliseconds(patience, 'the patience'),
    prefix: checkName(prefix, 'prefix'),
    allowEviction: flag(allowEviction, 'allowEviction'),
  };
  if (settings.lease < 100 || settings.lease > 86_400_000) {
    throw new ModelError(`A lease cannot be ${show(lease)}.`, "Use one from '100ms' to '1d'.");
  }
  return { name: 'Redis', open: (keyed) => new RedisLink(settings, keyed).open() };
}

/** The URL is never quoted, since it may hold a password. */
function urlOf(text: unknown): URL {
  const url = typeof text === 'string' && URL.canParse(text) ? new URL(text) : undefined;
  if (url?.host && /^rediss?:$/.test(url.protocol) && /^(\/\d*)?$/.test(url.pathname)) return url;
  throw new ModelError(
    text === undefined
      ? 'redis() was given no url.'
      : 'The url of redis() is not that of a Redis server.',
    "Write it as { url: 'redis://host:port' }, with /database after it if need be.",
  );
}
