import type { Core } from '../actors/kernel/core.js';
import { recorded } from '../actors/runtime/history.js';
import { hex } from '../streams/report/text.js';
import { fault } from './faults.js';
import type { HandleType, Objects } from './program.js';
import { Table } from './table.js';

export interface Row {
  readonly module: string;
  /** None once it is deleted. */
  readonly kept: unknown;
}

/** A handle that `create` gives points to no memory. */
const FIRST_HANDLE = 0x3800_0000;
const HANDLE_SIZE = 16;
/** A deleted object's handle is given out again only after so many more have been deleted. */
const REMEMBERED = 3;
const DELETED = 0;

/** The kernel's objects of one core, by the handles that its C has. */
export class ObjectTable implements Objects {
  readonly rows: Table<number, Row>;

  constructor(private readonly core: Core) {
    this.rows = new Table(core.runtime.store, `handles of ${core.id}`);
  }

  add<Kept>({ module }: HandleType<Kept>, kept: Kept, at?: number): number {
    return recorded(() => {
      let handle = at ? at >>> 0 : FIRST_HANDLE;
      if (!at) while (this.rows.get(handle)) handle += HANDLE_SIZE;
      this.rows.set(handle, { module, kept });
      return handle;
    });
  }

  get<Kept>(type: HandleType<Kept>, handle: number): Kept {
    return this.find(type, handle) ?? recorded(() => this.refuse(type, handle >>> 0));
  }

  find<Kept>({ module }: HandleType<Kept>, handle: number): Kept | undefined {
    return recorded(() => {
      const row = this.rows.get(handle >>> 0);
      return row?.module === module ? (row.kept as Kept) : undefined;
    });
  }

  update<Kept>({ module }: HandleType<Kept>, handle: number, kept: Kept): void {
    recorded(() => this.rows.set(handle >>> 0, { module, kept }));
  }

  remove({ module }: HandleType<unknown>, handle: number): void {
    recorded(() => {
      const { rows } = this;
      rows.set(handle >>> 0, { module, kept: undefined });
      if (handle >>> 0 < FIRST_HANDLE) return;
      const deleted = [...((rows.get(DELETED)?.kept ?? []) as number[]), handle >>> 0];
      if (deleted.length > REMEMBERED) rows.set(deleted.shift()!, undefined);
      rows.set(DELETED, { module: '', kept: deleted });
    });
  }

  handleOf<Kept>({ module }: HandleType<Kept>, test: (kept: Kept) => boolean): number {
    return recorded(() => {
      let least = 0;
      for (const [handle, row] of this.rows.entries()) {
        const isLess =
          row.module === module && row.kept !== undefined && (least === 0 || handle < least);
        if (isLess && test(row.kept as Kept)) least = handle;
      }
      return least;
    });
  }

  nameFor(...wanted: readonly (string | undefined)[]): string {
    const stem = wanted.find((name) => name?.trim())?.slice(0, 100) ?? 'unnamed';
    return recorded(() => {
      let name = stem;
      for (let n = 2; this.core.runtime.find(`${this.core.id}.${name}`); n++) name = `${stem}#${n}`;
      return name;
    });
  }

  private refuse({ module }: HandleType<unknown>, handle: number): never {
    const row = handle === 0 ? undefined : this.rows.get(handle);
    const given = `A call of ${module} was given`;
    if (handle === 0)
      throw fault(
        'bad-handle',
        `${given} a null handle.`,
        'Create the object before any thread uses it, and test what create gives.',
      );
    if (row && row.kept === undefined)
      throw fault(
        'bad-handle',
        `${given} the handle of a deleted ${row.module}.`,
        'Delete an object only once no thread can use it any more.',
      );
    if (row)
      throw fault(
        'bad-handle',
        `${given} the handle of a ${row.module}.`,
        `Give it a ${module}'s.`,
      );
    throw fault(
      'bad-handle',
      `${given} ${hex(handle)}, which is no object's handle.`,
      'See that the object is constructed first, and that the handle is given, not its address.',
    );
  }
}
