import type { Alarm, Clock } from '../../streams/clock.js';
import type { Time } from '../../streams/time.js';

interface Transfer {
  readonly alarm: Alarm;
  /** The thread that started it. */
  by: string;
}

/** The raises of one Hwi that threads have set going, as they would a DMA or a conversion. */
export class DelayedRaises {
  private readonly all: Transfer[] = [];
  private spare: Transfer[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly source: string,
    private readonly raise: (by: string) => void,
  ) {}

  add(delay: Time, by: string): void {
    const transfer = this.spare.pop() ?? this.newTransfer(by);
    transfer.by = by;
    transfer.alarm.set(this.clock.now + delay);
  }

  cancel(): void {
    for (const { alarm } of this.all) alarm.clear();
    this.spare = [...this.all];
  }

  private newTransfer(by: string): Transfer {
    const alarm = this.clock.alarm(this.source, () => {
      this.spare.push(transfer);
      this.raise(transfer.by);
    });
    const transfer = { alarm, by };
    this.all.push(transfer);
    return transfer;
  }
}
