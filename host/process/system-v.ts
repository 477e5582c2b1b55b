import { constants } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import { getSystemErrorName } from 'node:util';
import { DelegateError, removed } from '../../platforms/process/delegate-error.js';
import {
  SEMVMX,
  type Grant,
  type Keyed,
  type Link,
  type ProcessDelegate,
  type Request,
} from '../../platforms/process/link.js';
import { checkOptions, wholeNumber } from '../../actors/runtime/options.js';
import { MisuseError, show } from '../../base/errors.js';
import { hex } from '../../streams/report/text.js';
import {
  BlockingThread,
  GETVAL,
  IPC_CREAT,
  IPC_RMID,
  loadSemaphoreCalls,
  SEM_UNDO,
  SETVAL,
  type Operation,
  type SemaphoreCalls,
} from './semaphore-calls.js';

export interface SystemVOptions {
  /** Who may use a set that this process makes, as for a file. The default is `0o600`. */
  readonly permissions?: number;
}

const { EACCES, EAGAIN, EIDRM, EINVAL, ENOENT, ENOSPC, EPERM, ERANGE } = constants.errno;

// The semaphores of a set that procsync makes. A C program need know only the first.
const PERMITS = 0;
const REFERENCES = 1;
/** 0 until the count is set, and then the mark of its kind. */
const KIND = 2;
/** 1 while the last process to refer to a gate removes it. */
const DOOMED = 3;
/** 1 from an enter until a leave. The kernel does not undo it, so it outlives a killed holder. */
const OCCUPIED = 4;
const SET_SIZE = 5;

const MARKS = { gate: 0x5047, semaphore: 0x5053 } as const;
const OPEN_TRIES = 1000;

const CURES: Record<number, string> = {
  [EACCES]:
    'Another user owns it. Have its maker give systemV({ permissions: 0o660 }), or use another key.',
  [ENOSPC]:
    'The system has no room for another. List the sets with ipcs -s, and remove old ones with ipcrm.',
};

/** A process, or a worker thread, counts as one reference to a set, however many links it has. */
const openLinks = new Set<SystemVLink>();

function dropAll(): void {
  for (const link of openLinks) link.drop(false);
}

class SystemVLink implements Link {
  private id = -1;
  /** The set has procsync's layout. Otherwise another program made it, and it is never removed. */
  private isOurs = false;
  private thread: BlockingThread | undefined = undefined;

  constructor(
    private readonly calls: SemaphoreCalls,
    private readonly keyed: Keyed & { readonly key: number },
  ) {}

  /** False if the set was being removed just then. */
  open(permissions: number): boolean {
    const { calls } = this;
    const { key, kind, count } = this.keyed;
    let id = calls.semget(key, SET_SIZE, IPC_CREAT | permissions);
    if (id === -EINVAL) id = calls.semget(key, 0, 0);
    if (id === -ENOENT) return false;
    this.id = this.checked(id);
    const has = (index: number): boolean => calls.semctl(id, index, GETVAL) >= 0;
    if (has(SET_SIZE - 1) && !has(SET_SIZE)) {
      // One atomic step sets it up, so it matters neither who comes first nor who is killed.
      const permits: Operation[] = count > 0 ? [[PERMITS, count, 0]] : [];
      calls.semop(id, [KIND, 0, 0], [KIND, MARKS[kind], 0], [PERMITS, 0, 0], ...permits);
      this.isOurs = this.hasMark(calls.semctl(id, KIND, GETVAL));
    }
    const result =
      this.isOurs && !this.hasSibling()
        ? calls.semop(id, [DOOMED, 0, 0], [REFERENCES, 1, SEM_UNDO])
        : calls.semctl(id, PERMITS, GETVAL);
    if ([EAGAIN, EIDRM, EINVAL].includes(-result as never)) return false;
    this.checked(result);
    if (openLinks.size === 0) process.on('exit', dropAll);
    openLinks.add(this);
    return true;
  }

  async take({ isLoan, timeout, signal }: Request): Promise<Grant | undefined> {
    const flags = isLoan ? SEM_UNDO : 0;
    let result = this.calls.semop(this.id, [PERMITS, -1, flags]);
    if (result === -EAGAIN && timeout > 0) {
      this.thread ??= new BlockingThread();
      result = await this.thread.semop(this.id, [PERMITS, -1, flags], timeout, signal);
    }
    if (result === -EAGAIN) return undefined;
    this.checked(result);
    const wasAbandoned = this.occupy(true);
    return {
      fence: undefined,
      wasAbandoned,
      giveBack: async (isFinished) => {
        this.occupy(wasAbandoned && !isFinished);
        // If a post has filled it meanwhile, the kernel must still forget the loan.
        if (!this.add(flags)) this.calls.semop(this.id, [PERMITS, -1, 0], [PERMITS, 1, flags]);
        return true;
      },
    };
  }

  async post(): Promise<boolean> {
    return this.add(0);
  }

  async getCount(): Promise<number> {
    return this.checked(this.calls.semctl(this.id, PERMITS, GETVAL));
  }

  async getReferenceCount(): Promise<number> {
    return this.isOurs ? Math.max(-1, this.calls.semctl(this.id, REFERENCES, GETVAL)) : -1;
  }

  async close(removes: boolean): Promise<void> {
    const result = this.drop(removes);
    await this.thread?.close();
    if (result !== -EPERM) return;
    throw new DelegateError(
      'refused',
      `The System V semaphore set ${this.shownKey} was not removed (EPERM): only the user who made it, or root, may do that.`,
      `This reference is dropped. Call remove() as that user, or have them run: ipcrm -S ${this.shownKey}`,
    );
  }

  /** Gives minus the `errno` if it was asked to remove the set, and could not. */
  drop(removes: boolean): number {
    const { calls, id } = this;
    openLinks.delete(this);
    if (openLinks.size === 0) process.off('exit', dropAll);
    if (this.isOurs && !this.hasSibling()) calls.semop(id, [REFERENCES, -1, SEM_UNDO]);
    if (removes) return calls.semctl(id, 0, IPC_RMID);
    // Only its maker may remove a set. For any other user the gate stays, and must be open again.
    if (this.markRemoved() && calls.semctl(id, 0, IPC_RMID) < 0) {
      calls.semop(id, [PERMITS, 1, SEM_UNDO], [DOOMED, -1, SEM_UNDO]);
    }
    return 0;
  }

  /** Shuts a gate for good, provided that nobody refers to it or is inside it. */
  private markRemoved(): boolean {
    if (!this.isOurs || this.keyed.kind !== 'gate') return false;
    const shut: Operation[] = [
      [REFERENCES, 0, 0],
      [PERMITS, -1, SEM_UNDO],
      [DOOMED, 1, SEM_UNDO],
    ];
    return this.calls.semop(this.id, ...shut) === 0;
  }

  /** The kernel refuses to pass SEMVMX, so a detour by way of it tests the bound atomically. */
  private add(flags: number): boolean {
    const detour = SEMVMX - this.keyed.max + 1;
    const result = this.calls.semop(
      this.id,
      [PERMITS, detour, 0],
      [PERMITS, -detour, 0],
      [PERMITS, 1, flags],
    );
    return result !== -ERANGE && this.checked(result) === 0;
  }

  /** Sets a gate's mark of being occupied, and gives what it was. Only the holder may. */
  private occupy(isOccupied: boolean): boolean {
    if (!this.isOurs || this.keyed.kind !== 'gate') return false;
    const was = this.calls.semctl(this.id, OCCUPIED, GETVAL) === 1;
    this.calls.semctl(this.id, OCCUPIED, SETVAL, Number(isOccupied));
    return was;
  }

  private hasSibling(): boolean {
    return [...openLinks].some(({ id }) => id === this.id);
  }

  private hasMark(mark: number): boolean {
    const { kind } = this.keyed;
    const other = kind === 'gate' ? 'semaphore' : 'gate';
    if (mark !== MARKS[other]) return mark === MARKS[kind];
    const problem = `The System V key ${this.shownKey} is that of a ${other}, not a ${kind}.`;
    throw new DelegateError('refused', problem, 'Give each a key of its own.');
  }

  private get shownKey(): string {
    return hex(this.keyed.key >>> 0);
  }

  private checked(result: number): number {
    if (result >= 0) return result;
    const set = `The System V semaphore set ${this.shownKey}`;
    const name = getSystemErrorName(result);
    if (result === -EIDRM || result === -EINVAL) throw removed(set);
    const cure = CURES[-result] ?? 'See semop(2), and ipcs -s.';
    throw new DelegateError('refused', `${set} cannot be used (${name}).`, cure);
  }
}

/**
 * The delegate for processes of one Linux machine: System V semaphores, through the package
 * `koffi`. The kernel releases what a killed process held, and a C program can use the same key.
 */
export function systemV(options: SystemVOptions = {}): ProcessDelegate {
  const { permissions = 0o600 } = checkOptions(options, ['permissions'], 'systemV');
  wholeNumber(permissions, 0, 0o777, 'the permissions of a semaphore set');
  return {
    name: 'System V',
    async open({ key, ...keyed }) {
      if (typeof key !== 'number' || key === 0) {
        throw new MisuseError(
          'A_invalidKey',
          `${show(key)} is not a System V key.`,
          'Use a 32-bit number other than -1 and 0, which is IPC_PRIVATE.',
        );
      }
      const link = new SystemVLink(await loadSemaphoreCalls(), { ...keyed, key });
      for (let tries = 0; tries < OPEN_TRIES; tries++) {
        if (link.open(permissions)) return link;
        await pause(1);
      }
      const problem = `A process began to remove the System V set of the key ${key}, and has stopped.`;
      throw new DelegateError('refused', problem, 'Let it go on, or end it.');
    },
  };
}
