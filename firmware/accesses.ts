import type { Core, KernelThread } from '../actors/kernel/core.js';
import { ambient, call, currentThread, type Call } from '../actors/runtime/call.js';
import { recorded } from '../actors/runtime/history.js';
import { ModelError } from '../base/errors.js';
import { hex } from '../streams/report/text.js';
import type { Area } from './areas.js';
import { outOfBounds, type Use } from './faults.js';
import type { MemoryRange } from './firmware.js';
import type { FullPoint } from './linked.js';
import { bytesOf, partAt, pathTo, valueOf, type Part } from './shapes.js';
import type { SharedSpace } from './shared-space.js';
import { PIECE, Sharing } from './sharing.js';
import type { Space } from './space.js';
import type { Invocation, Position, Route } from './suspension.js';
import { Table } from './table.js';
import { variableNamed, type VariableRef } from './variable.js';

type Caller = Pick<Invocation, 'thread' | 'isMain' | 'stack'>;

/** What the stack of every task is called. */
export const TASK = 'a task';
/** The scalars that a step gives as a number, so that a loop of such reads is seen to be a poll. */
const LARGEST_SCALAR = 8;
/** Below this even a volatile access is to a field of a null pointer. */
const FIRST_REGISTER = 0x400;
const TEXT_CHUNK = 16;
/** Of a long access to a stack or to fixed addresses, so many bytes are noted. */
const MOST_TRACKED = 4096;
const WORD = 4;
/** A copy of up to so many bytes is a step for each word. */
const LONGEST_BY_WORDS = 32;

/** Decides what each access of a core's program is, and makes those that are steps. */
export class Accesses {
  shared!: SharedSpace;
  /** Of the latest access that was routed, unless that was to a constant or the thread's own stack. */
  key: number | undefined = undefined;
  /** The words at fixed addresses, and the registers. Each reads as it was last written. */
  private readonly words: Table<number, number>;
  private readonly firstRegister: number;

  constructor(
    private readonly core: Core,
    private readonly space: Space,
    readonly sharing: Sharing,
    private readonly ranges: readonly MemoryRange[],
  ) {
    this.words = new Table(core.runtime.store, `words of ${core.id}`);
    // A constant that is a stub is 0, and may be the base of a device.
    const hasNullBases = space.linked.image.stubs.some(({ kind }) => kind === 'constant');
    this.firstRegister = hasNullBases ? 0 : FIRST_REGISTER;
  }

  route(caller: Caller, address: number, size: number, use: Use, point?: FullPoint): Route {
    const { space } = this;
    const named =
      point?.variable === undefined ? undefined : space.linked.variables[point.variable]!;
    if (named?.kind === 'variable' && (address < named.start || address + size > named.end))
      throw outOfBounds(named, address, size, use);
    const area = named?.kind === 'variable' ? named : space.find(address, size, use);
    this.key = undefined;
    if (area === undefined) {
      const route = this.routeOutside(address, size, use, point);
      if (route !== 'fixed') return route;
    } else if (area.kind === 'stub') return 'register';
    else if (area.kind === 'library' || (area.kind === 'constant' && use === 'read')) return 'own';
    const first = Sharing.keyOf(area, address);
    const last = Math.min(Sharing.keyOf(area, address + size - 1), first + MOST_TRACKED);
    let isStep = false;
    for (let key = first; key <= last; key += PIECE)
      isStep = this.isStep(caller, area, key, use, point) || isStep;
    return isStep ? 'step' : area === undefined ? 'fixed' : 'own';
  }

  /** Notes an access to one variable, block or piece. */
  private isStep(
    caller: Caller,
    area: Area | undefined,
    key: number,
    use: Use,
    point: FullPoint | undefined,
  ): boolean {
    const { sharing } = this;
    if (area?.kind === 'stack' && area.start === caller.stack) return sharing.isShared(key);
    this.key = key;
    // No other thread runs before main has ended, unless main lets interrupts in and waits for one.
    if (caller.isMain) return use === 'read' && !!point?.isVolatile && sharing.isShared(key);
    // A task uses its own locals without the runtime seeing it.
    if (area?.kind === 'stack' && area.name === TASK) sharing.share(key);
    return sharing.note(key, caller.thread, use === 'wrote');
  }

  /** To free a block is to write it, so that another thread's use of it can come too late. */
  willFree(address: number): void {
    const area = this.space.find(address, 0, 'wrote');
    if (area?.kind === 'block' && ambient.thread) this.route(running(), area.start, 1, 'wrote');
  }

  /** It lies among the registers of a known device. */
  isRegister(address: number): boolean {
    return this.ranges.some(
      ({ base, len, hasRegisters }) => hasRegisters && address >= base && address < base + len,
    );
  }

  /** libc is about to use some memory, and knows only the core's own. */
  lend(caller: Caller, address: number): Area {
    // A pointer may be just past its object.
    const area = this.space.find(address, 1, 'read') ?? this.space.find(address - 1, 1, 'read');
    if (area) return area;
    this.route(caller, address, 1, 'read');
    throw new ModelError(
      `This function of the C library was given ${hex(address)}, and reaches only a core's variables, stacks and heaps.`,
      'Copy the data to a local buffer first, with memcpy or strcpy.',
    );
  }

  /** With no check and no step. */
  peek(address: number, size: number): Uint8Array {
    if (this.space.find(address, size, 'read')) return this.space.bytes(address, size);
    const byteAt = (at: number): number => (this.words.get(at - (at % 4)) ?? 0) >> (8 * (at % 4));
    return Uint8Array.from({ length: size }, (_, i) => byteAt(address + i));
  }

  /** It tells whether anything has changed. */
  poke(address: number, bytes: Uint8Array): boolean {
    const old = this.peek(address, bytes.length);
    if (old.every((byte, i) => byte === bytes[i])) return false;
    if (this.space.find(address, bytes.length, 'wrote')) this.space.setBytes(address, bytes);
    else {
      bytes.forEach((byte, i) => {
        const [at, shift] = [address + i - ((address + i) % 4), 8 * ((address + i) % 4)];
        this.words.set(
          at,
          ((this.words.get(at) ?? 0) & ~(0xff << shift)) | (byte << shift) || undefined,
        );
      });
    }
    return true;
  }

  *read(address: number, size: number, isCopy: boolean = false): Call<Uint8Array> {
    const outcome = recorded(() => {
      const route = size === 0 ? 'own' : this.route(running(), address, size, 'read');
      return route === 'step' || route === 'cores' ? route : this.peek(address, size);
    });
    if (typeof outcome !== 'string') return outcome;
    return yield* isCopy
      ? this.loadInParts(outcome, address, size)
      : this.load(outcome, address, size);
  }

  *write(address: number, bytes: Uint8Array, isCopy: boolean = false): Call {
    const route = recorded(() => {
      const found =
        bytes.length === 0 ? 'own' : this.route(running(), address, bytes.length, 'wrote');
      if (found !== 'step' && found !== 'cores') this.poke(address, bytes);
      return found;
    });
    if (route !== 'step' && route !== 'cores') return;
    yield* isCopy ? this.storeInParts(route, address, bytes) : this.store(route, address, bytes);
  }

  /** The bytes of a text, without its 0, and at most so many. */
  *readText(address: number, most: number = Infinity): Call<Uint8Array> {
    const text: number[] = [];
    while (text.length < most) {
      const at = address + text.length;
      const size = recorded(() =>
        this.space.find(at, 1, 'read') ? this.space.textSize(at) : TEXT_CHUNK - (at % TEXT_CHUNK),
      );
      for (const byte of yield* this.read(at, Math.min(size, most - text.length))) {
        if (byte === 0) return Uint8Array.from(text);
        text.push(byte);
      }
    }
    return Uint8Array.from(text);
  }

  /** For what is wider than a word, which another thread can find half written. */
  *loadInParts(route: Route, address: number, size: number): Call<Uint8Array> {
    const bytes = new Uint8Array(size);
    for (const [from, to] of partsOf(size, route))
      bytes.set(yield* this.load(route, address + from, to - from), from);
    return bytes;
  }

  *storeInParts(route: Route, address: number, bytes: Uint8Array): Call {
    for (const [from, to] of partsOf(bytes.length, route))
      yield* this.store(route, address + from, bytes.slice(from, to));
  }

  /** `isUnread`: what is loaded decides nothing. */
  *load(route: Route, address: number, size: number, isUnread: boolean = false): Call<Uint8Array> {
    if (route === 'cores') return yield* this.shared.read(address, size);
    const { ref, name, path, kind, isVolatile } = recorded(() => this.describe(address, size));
    const loaded = yield* call<Uint8Array | number | bigint>(
      ref,
      'load',
      [name],
      isUnread ? 'neutral' : 'reads',
      (thread) => {
        this.refuseFreed(address, 'read');
        const bytes = this.peek(address, size);
        const value = size > LARGEST_SCALAR ? undefined : valueOf(bytes, kind);
        thread.access(ref.id, address, 'read');
        thread.send(ref, { type: 'show', part: path, value: this.shown(value, kind), isVolatile });
        thread.reply(value ?? bytes);
      },
    );
    return loaded instanceof Uint8Array ? loaded : bytesOf(loaded, size, kind);
  }

  *store(route: Route, address: number, bytes: Uint8Array, isUnread: boolean = false): Call {
    if (route === 'cores') return yield* this.shared.write(address, bytes);
    const { ref, name, path, kind, isVolatile } = recorded(() =>
      this.describe(address, bytes.length),
    );
    const value = bytes.length > LARGEST_SCALAR ? undefined : valueOf(bytes, kind);
    yield* call(ref, 'store', value === undefined ? [name] : [name, value], 'changes', (thread) => {
      this.refuseFreed(address, 'wrote');
      const hasChanged = this.keeps(isUnread) && this.poke(address, bytes);
      if (!hasChanged && !isUnread) thread.impact = 'neutral';
      thread.access(ref.id, address, 'write');
      thread.send(ref, { type: 'show', part: path, value: this.shown(value, kind), isVolatile });
    });
  }

  /** A search of the states prints nothing, so it need not keep what is only printed. */
  keeps(isUnread: boolean): boolean {
    return !isUnread || this.core.runtime.store === undefined;
  }

  /** Another thread may have freed it since the access was routed. */
  private refuseFreed(address: number, use: Use): void {
    const { space } = this;
    if (space.isReserved(address) && !space.find(address, 1, use)) throw space.wild(address, use);
  }

  private routeOutside(address: number, size: number, use: Use, point?: FullPoint): Route {
    if (this.shared.contains(address, size)) return 'cores';
    if (this.space.isReserved(address)) throw this.space.wild(address, use);
    if (this.ranges.some(({ base, len }) => address >= base && address + size <= base + len))
      return 'fixed';
    if (point?.isVolatile && address % Math.min(size, 4) === 0 && address >= this.firstRegister)
      return 'register';
    throw this.space.wild(address, use);
  }

  /** A pointer is shown as what it points to: `&pool[2]`. */
  private shown(
    value: number | bigint | undefined,
    kind: Part['kind'],
  ): number | string | undefined {
    if (typeof value === 'bigint') return String(value);
    if (kind !== 'pointer' || value === undefined) return value;
    const { shapes, variables } = this.space.linked.image;
    const area = this.space.find(value, 0, 'read');
    if (area?.kind !== 'variable') return value === 0 ? 'NULL' : hex(value);
    const path = pathTo(shapes, variables[area.variable!]!.shape, value - area.start);
    return path === undefined ? hex(value) : `&${area.name}${path}`;
  }

  private describe(
    address: number,
    size: number,
  ): Part & { ref: VariableRef; name: string; isVolatile: boolean } {
    const { image } = this.space.linked;
    const area = this.space.find(address, size, 'read');
    const { shape, site } = image.variables[area?.variable ?? -1] ?? {};
    const start = Sharing.keyOf(area, address);
    const whole =
      area?.variable === undefined ? `${area?.kind ?? 'memory'} at ${hex(start)}` : area.name;
    const part = partAt(image.shapes, shape, address - start, size);
    const { expression = '…', isVolatile = false } = positionNow()?.point ?? {};
    const name =
      area?.variable === undefined ? `${expression} at ${hex(address)}` : whole + part.path;
    return { ...part, ref: variableNamed(this.core, whole, site), name, isVolatile };
  }
}

/** Each part is a step, so a long copy has few, and one that other cores can see has two. */
function partsOf(size: number, route: Route): [from: number, to: number][] {
  const words = Math.ceil(size / WORD);
  let starts = Array.from({ length: Math.min(words, 2) }, (_, word) => word);
  if (route !== 'cores')
    starts = size > LONGEST_BY_WORDS ? [0, 1, words >> 1, words - 1] : [...Array(words).keys()];
  return starts.map((word, i) => [WORD * word, Math.min(size, WORD * (starts[i + 1] ?? words))]);
}

function positionNow(): Position | undefined {
  return (currentThread('an access') as KernelThread).record.position as Position | undefined;
}

function running(): Caller {
  const { id, context } = currentThread('an access');
  return positionNow()?.invocation ?? { thread: id, isMain: context === 'main', stack: 0 };
}
