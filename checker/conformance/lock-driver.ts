import { ModelError, show } from '../../base/errors.js';
import type { Adapter } from './adapter.js';
import {
  GETS,
  GIVES_UP,
  IS_REFUSED,
  isShared,
  priorityOf,
  weightOf,
  type LockAction,
} from './lock-actions.js';
import type { Driver, Recorder } from './model.js';
import { attempt } from './observer.js';

/** Gives back what one call has acquired. */
type Release = () => unknown;

export interface LockRequest {
  /** Who asks, such as `'ann'`. A re-entrant gate knows its owner by this. */
  readonly client: string;
  /** 0, or where the check has priorities, 0 or 1. Bigger goes first. */
  readonly priority: number;
  /** How many permits it takes: 1, or where the check is `weighted`, 1 or 2. */
  readonly weight: number;
  /** It is `'shared'` for some requests where the check has that option. */
  readonly mode: 'shared' | 'exclusive';
  /** With the option `abortable`, it may abort while the call waits. The call must then reject. */
  readonly signal: AbortSignal;
}

export interface GateAdapter extends Adapter {
  acquire(request: LockRequest): PromiseLike<Release>;
  /** Gives `undefined` where `acquire` would wait. */
  tryAcquire?(request: LockRequest): Release | undefined | PromiseLike<Release | undefined>;
}

export interface SemaphoreAdapter extends GateAdapter {
  /** Adds a permit that nobody had taken, as a signal does. */
  post?(): unknown;
}

export class LockDriver implements Driver<LockAction> {
  private readonly releases = new Map<string, Release[]>();
  private readonly controllers = new Map<string, AbortController>();

  constructor(
    private readonly adapter: SemaphoreAdapter,
    private readonly recorder: Recorder,
  ) {}

  perform(action: LockAction): void {
    const { adapter, recorder } = this;
    const { client, verb } = action;
    switch (verb) {
      case 'releases':
        return recorder.call(`${client}'s release`, this.releases.get(client)!.pop()!);
      case 'posts':
        return recorder.call(`${client}'s post`, () => adapter.post!());
      case 'aborts':
        return this.controllers.get(client)!.abort();
      case 'tries':
        return recorder.call(`${client}'s tryAcquire`, async () => {
          const release = await adapter.tryAcquire!(this.requestOf(action));
          if (release) this.granted(client, release);
          else recorder.note(client + IS_REFUSED);
        });
      default:
        return this.acquire(this.requestOf(action));
    }
  }

  close(): unknown {
    return this.adapter.dispose?.();
  }

  private acquire(request: LockRequest): void {
    const { recorder } = this;
    const { client } = request;
    attempt(() => this.adapter.acquire(request))
      .then(
        (release) => this.granted(client, release),
        (error: unknown) => {
          if (!request.signal.aborted) throw error;
          recorder.note(client + GIVES_UP);
        },
      )
      .catch((error: unknown) => recorder.threw(`${client}'s acquire`, error));
  }

  private requestOf(action: LockAction): LockRequest {
    const controller = new AbortController();
    this.controllers.set(action.client, controller);
    return {
      client: action.client,
      priority: priorityOf(action),
      weight: weightOf(action),
      mode: isShared(action) ? 'shared' : 'exclusive',
      signal: controller.signal,
    };
  }

  private granted(client: string, release: unknown): void {
    if (typeof release !== 'function') {
      throw new ModelError(
        `The adapter gave ${show(release)}.`,
        'Give the function that releases: return () => lock.release().',
      );
    }
    this.releases.set(client, [...(this.releases.get(client) ?? []), release as Release]);
    this.recorder.note(client + GETS);
  }
}
