import { ModelError } from '../base/errors.js';
import { hex } from '../streams/report/text.js';
import type { Accesses } from './accesses.js';
import type { Argument, Binding } from './calls/binding.js';
import { Coroutine } from './coroutine.js';
import {
  divisionByZero,
  notAFunction,
  outOfBounds,
  stackOverflow,
  trap,
  type Use,
} from './faults.js';
import { Instance, type Hooks } from './instance.js';
import { ROUNDS_ADDRESS } from './ir/hooks.js';
import type { FullPoint, LinkedImage } from './linked.js';
import { bytesOf, valueOf } from './shapes.js';
import { Position, Suspension } from './suspension.js';
import type { Entry, Frame, Invocation, Need, Route } from './suspension.js';

/** What one run gives the code of a core. */
export interface Environment {
  readonly accesses: Accesses;
  /** By point: what a call goes to. With none, it is a stub that gives 0. */
  readonly bindings: readonly (Binding | undefined)[];
  /** The memory goes into hashes. */
  readonly isHashed: boolean;
  isUnread(point: FullPoint): boolean;
}

/** What a stretch of code did that no step shows. */
export class Activity {
  /** The rounds of its loops, and its calls of stubs. */
  rounds = 0;
  stubs = 0;
  /** It has gone through an array or a block, so its loops are no delays. */
  hasUsedData = false;
  hasWritten = false;
  hasUsedHardware = false;
  /** While it is watched: where it has written what decides nothing. */
  counted: [start: number, end: number][] | undefined = undefined;
  /** The first stub or register whose answer it took. */
  asked: string | undefined = undefined;
  /** If it is set, it collects the keys of the memory that is read. */
  reads: Set<number> | undefined = undefined;
}

export type Reply = number | Uint8Array | undefined;

/** A frame takes up to so many times what the device's would, and libc may take so many bytes more. */
export const STACK_FACTOR = 8;
export const STACK_SLACK = 16_384;
/** That is for a function that takes a pointer. The others take little. */
const ARITHMETIC_SLACK = 1024;
/** Asyncify's room holds the locals of about so many calls. */
const MOST_DEPTH = 4096;
const NO_LOCALS: readonly number[] = [];

/** Runs the code of one core, from one suspension to the next. */
export class Machine {
  readonly instance: Instance;
  private readonly coroutine: Coroutine;
  private readonly points: readonly FullPoint[];
  private environment!: Environment;
  private invocation!: Invocation;
  private activity!: Activity;
  private frame: Frame | undefined = undefined;
  /** The latest point that the code has come to. */
  private at = -1;
  /** The most of its stack that the code has used since it was last entered, and how much more it may have. */
  private mostUsed = 0;
  private slack = 0;
  private args: Argument[] = [];
  private need: Need | undefined = undefined;
  private reply: Reply = undefined;

  constructor(private readonly linked: LinkedImage) {
    this.points = linked.points;
    this.instance = new Instance(linked, this.hooks());
    this.coroutine = new Coroutine(this.instance);
  }

  /** Call it before `run`, once the run's memory is in the instance. */
  prepare(environment: Environment, activity: Activity, rounds: number): void {
    this.environment = environment;
    this.activity = activity;
    activity.rounds += rounds;
    this.instance.words[ROUNDS_ADDRESS / 4] = rounds;
  }

  /** Calls a function, or goes on from a suspension. */
  run(from: Entry | Suspension, reply: Reply): Suspension {
    const { coroutine } = this;
    const position = from instanceof Suspension ? from.position : undefined;
    const { base } = (this.invocation = position?.invocation ?? (from as Entry).invocation);
    const sp = from instanceof Suspension ? from.sp : base;
    this.frame = position?.frame;
    this.at = position?.at ?? -1;
    this.reply = reply;
    this.need = undefined;
    this.mostUsed = this.frame?.used ?? 0;
    this.slack = this.environment.isHashed ? ARITHMETIC_SLACK : 0;
    let value: number;
    try {
      if (from instanceof Suspension) value = coroutine.resume(sp, from.locals);
      else if (this.isFunction(from.pointer)) value = coroutine.start(sp, from.pointer, from.args);
      else throw notAFunction(from.pointer);
    } catch (error) {
      this.leave(sp, base);
      throw this.located(error);
    }
    const need = this.need as Need | undefined;
    this.leave(sp, need ? coroutine.sp : base);
    if (need) return new Suspension(need, this.position(), coroutine.locals(), coroutine.sp, 0);
    return new Suspension({ kind: 'return', value }, this.position(), NO_LOCALS, base, 0);
  }

  /** The stack that is no longer in use is wiped, so that it does not tell one state from another. */
  private leave(before: number, sp: number): void {
    const { instance, invocation, slack } = this;
    this.activity.rounds -= instance.words[ROUNDS_ADDRESS / 4]!;
    if (slack > 0 || before < sp) {
      const deepest = Math.min(before, invocation.base - STACK_FACTOR * this.mostUsed - slack);
      instance.bytes.fill(0, Math.max(invocation.stack, deepest), sp);
    }
    instance.touch(Math.min(before, sp), invocation.base);
  }

  private position(): Position {
    return new Position(this.points, this.frame, this.at, this.invocation);
  }

  private located(error: unknown): unknown {
    let known = error;
    if (error instanceof RangeError) known = stackOverflow(this.invocation.limit);
    else if (error instanceof WebAssembly.RuntimeError) known = trap(error.message);
    if (known instanceof ModelError) known.path = this.position().path;
    return known;
  }

  private suspend(need: Need): 0 {
    this.need = need;
    this.coroutine.suspend();
    return 0;
  }

  private takeReply(): Reply {
    this.coroutine.arrive();
    return this.reply;
  }

  private hooks(): Hooks {
    const pass = (value: Argument): void => void this.args.push(value);
    return {
      load32: (address: number, at: number) => this.load(address >>> 0, at),
      load64: (address: number, at: number) => BigInt(this.load(address >>> 0, at)),
      store32: (address: number, value: number, at: number) => this.store(address >>> 0, value, at),
      store64: (address: number, value: bigint, at: number) => this.store(address >>> 0, value, at),
      copy: (to: number, from: number, size: number, at: number) =>
        this.move('memmove', to, from, size, at),
      fill: (to: number, byte: number, size: number, at: number) =>
        this.move('memset', to, byte, size, at),
      call: (at: number) => this.call(at),
      loop: (at: number) => {
        this.at = at;
        return this.coroutine.isRewinding
          ? this.takeReply()
          : this.suspend({ kind: 'loop', is: 'busy' });
      },
      argument_i: pass,
      argument_l: pass,
      argument_d: pass,
      push: (pointer: number, at: number) => this.push(pointer, at),
      pop: () => {
        this.at = this.frame!.at;
        this.frame = this.frame!.caller;
      },
      grow: (bytes: number, at: number) => {
        this.slack ||= ARITHMETIC_SLACK;
        this.useStack(at, bytes >>> 0);
      },
      lend: (address: number, at: number) => this.lend(address >>> 0, at),
      index: (offset: number, size: number, at: number) => {
        const { size: end, expression = '' } = this.points[at]!;
        if (size === 0 || (offset >= 0 && offset + (size >>> 0) <= end)) return;
        this.at = at;
        throw outOfBounds({ start: 0, end, name: expression }, offset, size >>> 0, 'used');
      },
      divide: (isByZero: number, at: number) => {
        this.at = at;
        if (isByZero) throw divisionByZero();
      },
    };
  }

  private load(address: number, at: number): number | bigint {
    if (this.coroutine.isRewinding) return valueOf(this.takeReply() as Uint8Array);
    const { size } = this.points[at]!;
    const route = this.route(address, size, 'read', at);
    if (route === 'step' || route === 'cores')
      return this.suspend({ kind: 'load', route, address });
    const { view } = this.instance;
    if (route === 'own' && size === 4) return view.getInt32(address, true);
    if (route === 'own' && size === 2) return view.getUint16(address, true);
    if (route === 'own' && size === 1) return view.getUint8(address);
    if (route === 'own' && size === 8) return view.getBigInt64(address, true);
    return valueOf(this.environment.accesses.peek(address, size));
  }

  private store(address: number, value: number | bigint, at: number): unknown {
    if (this.coroutine.isRewinding) return this.takeReply();
    const { environment, activity, instance } = this;
    const point = this.points[at]!;
    const { size } = point;
    const route = this.route(address, size, 'wrote', at);
    if (route === 'step' || route === 'cores')
      return this.suspend({ kind: 'store', route, address, bytes: bytesOf(value, size) });
    if (point.unread !== undefined && environment.isUnread(point)) {
      if (activity.reads !== undefined) (activity.counted ??= []).push([address, address + size]);
      if (!environment.accesses.keeps(true)) return undefined;
      if (activity.counted) return environment.accesses.poke(address, bytesOf(value, size));
    }
    // Only where a loop is being watched does it matter whether the value is a new one.
    if (route !== 'own' || activity.reads !== undefined || size === 3 || (size > 4 && size < 8))
      return (activity.hasWritten =
        environment.accesses.poke(address, bytesOf(value, size)) || activity.hasWritten);
    if (size === 4) instance.view.setInt32(address, value as number, true);
    else if (size === 2) instance.view.setInt16(address, value as number, true);
    else if (size === 1) instance.view.setInt8(address, value as number);
    else instance.view.setBigInt64(address, value as bigint, true);
    return instance.touch(address, address + size);
  }

  private move(
    name: 'memmove' | 'memset',
    to: number,
    from: number,
    length: number,
    at: number,
  ): unknown {
    if (this.coroutine.isRewinding) return this.takeReply();
    const [target, source, size] = [to >>> 0, from >>> 0, length >>> 0];
    if (size === 0) return undefined;
    const isOwn =
      (name === 'memset' || this.route(source, size, 'read', at) === 'own') &&
      this.route(target, size, 'wrote', at) === 'own';
    if (!isOwn) return this.suspend({ kind: 'call', name, args: [to, from, length] });
    const { instance } = this;
    if (name === 'memset') instance.bytes.fill(from, target, target + size);
    else instance.bytes.copyWithin(target, source, source + size);
    if (this.environment.accesses.key !== undefined) this.activity.hasWritten = true;
    return instance.touch(target, target + size);
  }

  private route(address: number, size: number, use: Use, at: number): Route {
    const { activity, environment } = this;
    const { accesses } = environment;
    this.at = at;
    if (!this.points[at]!.isScalar) activity.hasUsedData = true;
    const route = accesses.route(this.invocation, address, size, use, this.points[at]);
    if (route === 'register' || (route === 'fixed' && accesses.isRegister(address))) {
      activity.hasUsedHardware = true;
      const name = this.linked.variables[this.points[at]!.variable ?? -1]?.name;
      if (use === 'read') activity.asked ??= name ?? `the register at ${hex(address)}`;
    } else if (activity.reads !== undefined && use === 'read' && accesses.key !== undefined) {
      if (!environment.isUnread(this.points[at]!)) activity.reads.add(accesses.key);
    }
    return route;
  }

  private call(at: number): unknown {
    if (this.coroutine.isRewinding) return this.takeReply() ?? 0;
    const { args, activity } = this;
    const { callee, isUsed } = this.points[at]!;
    this.args = [];
    this.useStack(at, 0);
    if (this.environment.bindings[at]) return this.suspend({ kind: 'call', name: callee, args });
    activity.hasUsedHardware = true;
    activity.stubs++;
    if (isUsed) activity.asked ??= `${callee}()`;
    return 0;
  }

  private push(pointer: number, at: number): number {
    const used = this.useStack(at, 0);
    if (!this.isFunction(pointer)) throw notAFunction(pointer);
    const depth = (this.frame?.depth ?? 0) + 1;
    if (depth > MOST_DEPTH) throw stackOverflow(this.invocation.limit);
    this.frame = { at, used, depth, caller: this.frame };
    return pointer;
  }

  /** Gives how much of its stack the thread has in use at a point, with `more` for an array of variable length. */
  private useStack(at: number, more: number): number {
    const owner = this.linked.image.functions[this.points[at]!.function];
    const used = (this.frame?.used ?? 0) + (owner?.frame ?? 0) + more;
    this.at = at;
    if (used > this.invocation.limit) throw stackOverflow(this.invocation.limit);
    if (used > this.mostUsed) this.mostUsed = used;
    return used;
  }

  private lend(address: number, at: number): void {
    this.at = at;
    this.slack = STACK_SLACK;
    // A null pointer is often allowed, and a pointer to a function is a small number.
    if (address < this.linked.pointers) return;
    const area = this.environment.accesses.lend(this.invocation, address);
    if (area.kind !== 'stack' || area.start !== this.invocation.stack)
      this.instance.lend(area.start, area.end);
    this.activity.hasWritten = true;
  }

  private isFunction(pointer: number): boolean {
    return pointer > 0 && pointer < Math.max(2, this.linked.pointers);
  }
}
