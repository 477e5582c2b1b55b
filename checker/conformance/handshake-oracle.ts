import type { Status } from '../../actors/ipc/status.js';
import type { Processor } from '../../actors/processor.js';
import type { Mark } from '../../machines/ipc/handshake.js';
import type { Bus } from '../../streams/bus.js';
import { show } from '../../base/errors.js';
import type { Action, Oracle, Outcome, ActionBatch } from './model.js';
import { SteppedSystem } from './stepped-system.js';

export interface IpcCall extends Action {
  readonly call: 'attach' | 'detach';
  readonly self: number;
  readonly remote: number;
}

/** What one processor has published of its handshake with another. */
interface Side {
  count: number;
  mark: Mark;
}

/** Two attaches tell a count of them from a flag. */
const MOST_ATTACHES = 2;

export function callsAmong(count: number): IpcCall[] {
  const ids = [...Array(count).keys()];
  const pairs = ids.flatMap((self) =>
    ids.filter((id) => id !== self).map((remote) => ({ self, remote })),
  );
  return pairs.flatMap((pair): IpcCall[] => [
    { ...pair, call: 'attach', label: `core${pair.self} attaches to core${pair.remote}` },
    { ...pair, call: 'detach', label: `core${pair.self} detaches from core${pair.remote}` },
  ]);
}

export function returned(self: number, status: unknown): string {
  return `core${self} gets ${typeof status === 'string' ? status : show(status)}`;
}

/** Our processors, each started and attached to nobody. */
export class HandshakeOracle implements Oracle<IpcCall> {
  readonly bus: Bus;
  private readonly system: SteppedSystem<Processor[]>;
  private readonly sides: Record<string, Side> = {};
  private outcome: string[] = [];

  constructor(
    count: number,
    private readonly calls: readonly IpcCall[],
  ) {
    this.system = new SteppedSystem({ name: 'handshake', procSync: 'PAIR' }, (system, served) =>
      Array.from({ length: count }, (_, id) => served(system.processor(`core${id}`))),
    );
    this.bus = this.system.bus;
    this.bus.on('ipcMark', ({ processor, remote, mark }) => {
      this.sideOf(processor, remote).mark = mark;
    });
    for (const type of ['ipcAttach', 'ipcDetach'] as const) {
      this.bus.on(type, ({ processor, remote, count }) => {
        this.sideOf(processor, remote).count = count;
      });
    }
    for (const core of this.system.parts) this.system.run(core, () => core.ipc.start());
  }

  /** Two processors show what counts and old marks do, so the key of three leaves those out. */
  get key(): string {
    const isPair = this.system.parts.length === 2;
    return this.calls
      .map(({ self, remote }) => this.sideOf(`core${self}`, `core${remote}`))
      .map(({ count, mark }) =>
        isPair ? `${count} ${mark}` : `${count > 0} ${mark === 'detach' ? 'clear' : mark}`,
      )
      .join();
  }

  allows([action, ...others]: ActionBatch<IpcCall>): boolean {
    const { call, self, remote } = action!;
    if (others.length > 0 || this.system.isBusy(this.system.parts[self]!)) return false;
    return call === 'detach' || this.sideOf(`core${self}`, `core${remote}`).count < MOST_ATTACHES;
  }

  next(): ActionBatch<IpcCall>[] {
    return this.calls.map((action) => [action]).filter((step) => this.allows(step));
  }

  play([action]: ActionBatch<IpcCall>): Outcome {
    const { call, self, remote } = action!;
    const core = this.system.parts[self]!;
    const note = (status: Status): void => void this.outcome.push(returned(self, status));
    this.outcome = [];
    this.system.run(core, function* () {
      note(yield* core.ipc[call](remote));
    });
    return this.outcome;
  }

  private sideOf(processor: string, remote: string): Side {
    return (this.sides[`${processor} ${remote}`] ??= { count: 0, mark: 'clear' });
  }
}
