import type { Core, KernelThread } from '../actors/kernel/core.js';
import type { HwiOptions } from '../actors/kernel/hwi.js';
import { Processor } from '../actors/processor.js';
import { ambient, type Body, type Call } from '../actors/runtime/call.js';
import { recorded } from '../actors/runtime/history.js';
import { named } from '../base/digest.js';
import type { Site } from '../base/site.js';
import { hex } from '../streams/report/text.js';
import { Accesses } from './accesses.js';
import type { Area } from './areas.js';
import type { Board } from './board.js';
import { Callbacks } from './callbacks.js';
import type { CorePlan, Firmware } from './firmware.js';
import { Interrupts, type DeclaredHwi } from './interrupts.js';
import { IMAGE_BASE } from './ir/hooks.js';
import type { LinkedImage } from './linked.js';
import type { Machine } from './machine.js';
import { memoryOf } from './memory.js';
import { ObjectTable } from './objects.js';
import { entryOfBody, type Memory, type Program, type Stack } from './program.js';
import { partAt, valueOf } from './shapes.js';
import { sharedSpaceOf } from './shared-space.js';
import type { Sharing } from './sharing.js';
import { Space } from './space.js';
import { Stacks } from './stacks.js';
import { boardBindings, withBoard } from './stubs.js';
import type { Position } from './suspension.js';
import { Table } from './table.js';
import { Threads } from './threads.js';

/** What TI's kernels give a task on most targets. */
const DEFAULT_STACK = { XDCtools: 2048, Tconf: 1024 } as const;

/** Puts the parts of one core's program together for one run. */
export class CoreProgram implements Program {
  readonly core: Core;
  readonly linked: LinkedImage;
  readonly memory: Memory;
  readonly objects: ObjectTable;
  readonly interrupts: Interrupts;
  readonly callbacks: Callbacks;
  private readonly space: Space;
  private readonly accesses: Accesses;
  private readonly stacks: Stacks;
  private readonly threads: Threads;
  private readonly values: Table<string, unknown>;

  constructor(
    readonly cpu: Processor,
    readonly plan: CorePlan,
    readonly firmware: Firmware,
    machine: Machine,
    sharing: Sharing,
    board: Board,
  ) {
    const core = (this.core = Processor.coreOf(cpu, 'a program'));
    const { store } = core.runtime;
    const space = (this.space = new Space(machine.instance, store, core.id));
    const accesses = (this.accesses = new Accesses(core, space, sharing, firmware.memory));
    named(this, `the program of ${core.id}`);
    this.linked = space.linked;
    this.memory = memoryOf(space, accesses);
    this.objects = new ObjectTable(core);
    this.interrupts = new Interrupts(core, firmware.interrupts);
    this.values = new Table(store, `values of ${core.id}`);
    this.stacks = new Stacks(space, store, core.id);
    this.callbacks = new Callbacks(this, space.linked, board);
    const described = boardBindings(board, space.linked.image, cpu, this.callbacks);
    this.threads = new Threads(core, machine, space, this.stacks, {
      program: this,
      accesses,
      bindings: withBoard(space.linked, described),
      isHashed: store !== undefined,
      isUnread: ({ unread }) =>
        unread === 'printed' || (unread === 'stubbed' && described.size === 0),
    });
    accesses.shared = sharedSpaceOf(this);
  }

  get site(): Site | undefined {
    return recorded(() => this.position?.site);
  }

  get assigned(): string | undefined {
    return recorded(() => this.position?.points.find(({ frame }) => frame)?.assigned);
  }

  nameOfFunction(pointer: number): string {
    const { functions, image } = this.linked;
    return image.functions[functions.get(pointer) ?? -1]?.name ?? hex(pointer >>> 0);
  }

  nameOfVariable(address: number): string | undefined {
    const { areas, image } = this.linked;
    const area = areas.find(({ start, end }) => address >= start && address < end);
    if (!area) return undefined;
    const { path } = partAt(
      image.shapes,
      image.variables[area.variable!]!.shape,
      address - area.start,
      1,
    );
    // Only as far as the object itself, whose fields are ours.
    return area.name.split('.').at(-1) + path.replace(/\.(procsync_|_)[\s\S]*|\+\d+$/, '');
  }

  addressOf(symbol: string): number | undefined {
    return this.linked.symbols.get(symbol);
  }

  read(address: number, size: number, isCopy?: boolean): Call<Uint8Array> {
    return this.accesses.read(address >>> 0, size >>> 0, isCopy);
  }

  write(address: number, bytes: Uint8Array, isCopy?: boolean): Call {
    return this.accesses.write(address >>> 0, bytes, isCopy);
  }

  readString(address: number, most?: number): Call<Uint8Array> {
    return this.accesses.readText(address >>> 0, most);
  }

  *readText(address: number): Call<string> {
    return new TextDecoder().decode(yield* this.readString(address));
  }

  body(pointer: number, args: readonly number[], stack?: Stack): Body {
    const body = named(
      this.threads.invoke.bind(this.threads, pointer, args, stack),
      `C ${pointer} ${args.join()} ${stack}`,
    );
    entryOfBody.set(body, { pointer, args });
    return body;
  }

  invoke(pointer: number, args: readonly number[]): Call<number> {
    return this.threads.invoke(pointer, args);
  }

  newStack(size: number | undefined): Stack {
    const { dialect = 'XDCtools', settings } = this.plan.script ?? {};
    return recorded(() =>
      this.stacks.add(size || settings?.stackSize.value || DEFAULT_STACK[dialect]),
    );
  }

  freeStack(stack: Stack): void {
    recorded(() => this.stacks.remove(stack));
  }

  arrivalsOf(hwi: DeclaredHwi): HwiOptions {
    return recorded(() => this.interrupts.arrivalsOf(hwi, this.nameOfFunction(hwi.pointer)));
  }

  print(text: string): void {
    const { runtime } = this.core;
    const { bus } = runtime;
    const thread = this.thread?.id ?? this.core.id;
    recorded(() => {
      const site = runtime.isWatched ? runtime.locate(thread) : undefined;
      bus.subscribers.print?.next({ type: 'print', time: bus.now, thread, text, site });
    });
  }

  get<Value>(key: string): Value | undefined {
    return recorded(() => this.values.get(key) as Value | undefined);
  }

  set(key: string, value: unknown): void {
    recorded(() => this.values.set(key, value));
  }

  *counters(): Generator<{ name: string; site: Site | undefined; value: number }> {
    const { variables, image } = this.linked;
    for (const [index, { name, size, kind, shape, site }] of image.variables.entries()) {
      const type = image.shapes[shape ?? -1]?.kind;
      if (kind !== 'variable' || (type !== 'signed' && type !== 'unsigned')) continue;
      yield {
        name,
        site,
        value: Number(valueOf(this.space.bytes(variables[index]!.start, size), type)),
      };
    }
  }

  /** Whether a variable holds a handle, or is the object that it points to. */
  holds(variable: number, handle: number): boolean {
    const { start, end } = this.linked.variables[variable]!;
    if (handle >= start && handle < end) return true;
    return this.space.instance.words.subarray(start >>> 2, end >>> 2).includes(handle | 0);
  }

  /** Tells the handles and the addresses that can be had from these words by following pointers. */
  reachedFrom(words: Iterable<number>): (address: number) => boolean {
    const { space } = this;
    const [found, areas] = [new Set(words), new Set<Area | undefined>()];
    for (const word of found) {
      const area = space.find(word, 0, 'read');
      if (!area || area.kind === 'library' || areas.has(area)) continue;
      areas.add(area);
      for (const held of space.instance.words.subarray(area.start >>> 2, area.end >>> 2))
        if (held >= IMAGE_BASE) found.add(held);
    }
    return (address) => found.has(address) || areas.has(space.find(address, 0, 'read'));
  }

  private get thread(): KernelThread | undefined {
    return (ambient.thread ?? this.core.runtime.creator) as KernelThread | undefined;
  }

  private get position(): Position | undefined {
    return this.thread?.record.position as Position | undefined;
  }
}
