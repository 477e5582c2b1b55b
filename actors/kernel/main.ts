import type { ThreadInfo } from '../../streams/kernel-events.js';
import type { Site } from '../../streams/site.js';
import type { Body } from '../runtime/call.js';
import { Entity, type Origin } from '../runtime/entity.js';
import { Thread, type ThreadOwner } from '../runtime/thread.js';

const INFO: ThreadInfo = { kind: 'main', priority: 0 };

/** What a processor runs at boot, with all three locks held. */
export class Main extends Entity implements ThreadOwner {
  private thread: Thread | undefined = undefined;

  constructor(
    origin: Origin,
    private readonly body: Body,
  ) {
    super('main', origin);
  }

  override get threadInfo(): ThreadInfo {
    return INFO;
  }

  view(): object {
    return {};
  }

  override locate(): Site | undefined {
    return this.thread?.locate();
  }

  run(): void {
    const core = this.core!;
    this.bus.hears.ready?.next({
      type: 'ready',
      time: this.bus.now,
      thread: this.id,
      by: undefined,
    });
    core.scheduler.stack.push((this.thread = new Thread(core, this, 'main', 0, this.body)));
  }

  finish(): void {
    this.core!.scheduler.start();
  }
}
