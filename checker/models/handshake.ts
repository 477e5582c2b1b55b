import type { Status } from '../../actors/ipc/status.js';
import type { Processor } from '../../actors/processor.js';
import { checkOptions, wholeNumber } from '../../actors/runtime/options.js';
import { handshakeMachine, type Mark } from '../../machines/ipc/handshake.js';
import type { Bus } from '../../streams/bus.js';
import { show } from '../../streams/errors.js';
import { adapt, type Adapter, type Create } from './adapter.js';
import { conform, CONFORMANCE_OPTIONS, type ConformanceOptions } from './conform.js';
import type {
  Action,
  Diagnosis,
  Driver,
  Mismatch,
  Oracle,
  Outcome,
  Step,
  Witness,
} from './model.js';
import { attempt } from './observer.js';
import type { ConformanceResult } from './result.js';
import { Rig } from './rig.js';

/** Processors go by id. Each has started under `ProcSync_PAIR`, and 0 owns region 0. */
export interface HandshakeAdapter extends Adapter {
  /** `Ipc_attach(remote)` on `self`. Where TI's code spins, the promise stays pending. */
  attach(self: number, remote: number): Status | PromiseLike<Status>;
  detach(self: number, remote: number): Status | PromiseLike<Status>;
}

export interface HandshakeCheckOptions extends ConformanceOptions {
  /** 2, which is the default, or 3. */
  readonly processors?: number;
}

interface Errand extends Action {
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

function errandsAmong(count: number): Errand[] {
  const ids = [...Array(count).keys()];
  const pairs = ids.flatMap((self) =>
    ids.filter((id) => id !== self).map((remote) => ({ self, remote })),
  );
  return pairs.flatMap((pair): Errand[] => [
    { ...pair, call: 'attach', label: `core${pair.self} attaches to core${pair.remote}` },
    { ...pair, call: 'detach', label: `core${pair.self} detaches from core${pair.remote}` },
  ]);
}

function returned(self: number, status: unknown): string {
  return `core${self} gets ${typeof status === 'string' ? status : show(status)}`;
}

/** Our processors, each started and attached to nobody. */
class HandshakeOracle implements Oracle<Errand> {
  readonly bus: Bus;
  private readonly rig: Rig<Processor[]>;
  private readonly sides: Record<string, Side> = {};
  private outcome: string[] = [];

  constructor(
    count: number,
    private readonly errands: readonly Errand[],
  ) {
    this.rig = new Rig({ name: 'handshake', procSync: 'PAIR' }, (system, served) =>
      Array.from({ length: count }, (_, id) => served(system.processor(`core${id}`))),
    );
    this.bus = this.rig.bus;
    this.bus.on('ipcMark', ({ processor, remote, mark }) => {
      this.sideOf(processor, remote).mark = mark;
    });
    for (const type of ['ipcAttach', 'ipcDetach'] as const) {
      this.bus.on(type, ({ processor, remote, count }) => {
        this.sideOf(processor, remote).count = count;
      });
    }
    for (const core of this.rig.parts) this.rig.run(core, () => core.ipc.start());
  }

  /** Two processors show what counts and old marks do, so the key of three leaves those out. */
  get key(): string {
    const isPair = this.rig.parts.length === 2;
    return this.errands
      .map(({ self, remote }) => this.sideOf(`core${self}`, `core${remote}`))
      .map(({ count, mark }) =>
        isPair ? `${count} ${mark}` : `${count > 0} ${mark === 'detach' ? 'clear' : mark}`,
      )
      .join();
  }

  allows([errand, ...others]: Step<Errand>): boolean {
    const { call, self, remote } = errand!;
    if (others.length > 0 || this.rig.isBusy(this.rig.parts[self]!)) return false;
    return call === 'detach' || this.sideOf(`core${self}`, `core${remote}`).count < MOST_ATTACHES;
  }

  next(): Step<Errand>[] {
    return this.errands.map((errand) => [errand]).filter((step) => this.allows(step));
  }

  play([errand]: Step<Errand>): Outcome {
    const { call, self, remote } = errand!;
    const core = this.rig.parts[self]!;
    const note = (status: Status): void => void this.outcome.push(returned(self, status));
    this.outcome = [];
    this.rig.run(core, function* () {
      note(yield* core.ipc[call](remote));
    });
    return this.outcome;
  }

  private sideOf(processor: string, remote: string): Side {
    return (this.sides[`${processor} ${remote}`] ??= { count: 0, mark: 'clear' });
  }
}

function driverOf(adapter: HandshakeAdapter, witness: Witness): Driver<Errand> {
  return {
    perform({ call, self, remote }) {
      attempt(() => adapter[call](self, remote)).then(
        (status) => witness.note(returned(self, status)),
        (error: unknown) => witness.threw(`core${self}'s ${call}`, error),
      );
    },
    close: () => adapter.dispose?.(),
  };
}

function diagnose({ expected, actual }: Mismatch<Errand>): Diagnosis {
  if (actual.length < expected.length) {
    return {
      kind: 'no-answer',
      message:
        'A call has not returned. The only one that waits is the attach of the lower id, from when it has set the connection up until the higher id has joined.',
    };
  }
  return {
    kind: 'mismatch',
    message:
      "The lower id asks, the higher id answers, the lower id sets the connection up and the higher id joins. Attaches are counted, the higher id detaches first, and region 0's owner is attached first and detached last.",
  };
}

/** Checks that an `Ipc_attach` and `Ipc_detach` give what ours do, in every order of the calls. */
export async function checkHandshake(
  create: Create<HandshakeAdapter, { readonly processors: number }>,
  options: HandshakeCheckOptions = {},
): Promise<ConformanceResult> {
  const entry = 'checkHandshake';
  checkOptions(options, ['processors', ...CONFORMANCE_OPTIONS], entry);
  const processors = wholeNumber(options.processors ?? 2, 2, 3, 'processors');
  const errands = errandsAmong(processors);
  const attaches = errands.filter(({ call }) => call === 'attach').map((errand) => [errand]);
  const detaches = errands.filter(({ call }) => call === 'detach').map((errand) => [errand]);
  return conform<Errand>(
    {
      entry,
      title: `handshake (${processors} processors)`,
      machines: [handshakeMachine],
      open: () => new HandshakeOracle(processors, errands),
      drive: async (witness) =>
        driverOf(await adapt(entry, create, { processors }, ['attach', 'detach']), witness),
      // Among three, a step's own answers show what the key keeps, and the walks do the rest.
      probe: () => (processors === 2 ? [attaches, attaches, detaches, detaches].flat() : []),
      parse: (label) => errands.find((errand) => errand.label === label),
      arrange: (outcome) => outcome.toSorted(),
      narrate: ([errand], outcome) =>
        outcome.some((clause) => clause.startsWith(`core${errand!.self}`))
          ? outcome
          : [...outcome, `core${errand!.self} waits`],
      diagnose,
    },
    options,
  );
}
