import type { Point } from '../image.js';
import type { Block, Instruction, IrFunction } from './module.js';
import type { Symbols } from './symbols.js';

const WAITS = /^@(?:procsync_)?(Semaphore|Mailbox|SEM|MBX|MessageQ)_(?:pend|get)$/;
const ENDS_TASK = /^@(procsync_)?(Task|TSK)_exit$/;
const ENDS_PROGRAM = /^@(procsync_)?((BIOS|System|SYS)_)?exit$/;

/** Tells a task that is meant to end from one that is meant to serve for ever. */
export class Futures {
  /** The functions through which a thread can end in good order. */
  private readonly exiting = new Set<IrFunction | undefined>();

  constructor(private readonly symbols: Symbols) {
    for (let size = -1; size !== this.exiting.size;) {
      ({ size } = this.exiting);
      for (const owner of symbols.functions) {
        const { instructions } = symbols.valuesOf(owner);
        if (instructions.some((each) => this.exits(owner, each))) this.exiting.add(owner);
      }
    }
  }

  /** By block. */
  of(owner: IrFunction): Map<Block, Point['future']> {
    const next = (block: Block): string[] => this.takenFrom(owner, block);
    const exits = leadingTo(owner, next, (each) => this.exits(owner, each));
    const returns = leadingTo(owner, next, ({ opcode }) => opcode === 'ret');
    const futureOf = (block: Block): Point['future'] =>
      exits.has(block) ? 'exits' : returns.has(block) ? 'returns' : 'loops';
    return new Map(owner.blocks.map((block) => [block, futureOf(block)]));
  }

  /** By block: its innermost loop. The compiler keeps a loop's blocks together, in the source's order. */
  loopsOf(owner: IrFunction): Map<Block, Point['loop']> {
    const { blocks } = owner;
    const places = new Map(blocks.map(({ label }, i) => [label, i]));
    const next = blocks.map((block) => this.takenFrom(owner, block).map((to) => places.get(to)!));
    const lastByHead = new Map<number, number>();
    next.forEach((targets, i) => targets.forEach((to) => to <= i && lastByHead.set(to, i)));
    const loops = new Map<Block, Point['loop']>();
    for (const [head, last] of [...lastByHead].sort(([a], [b]) => a - b)) {
      const body = blocks.slice(head, last + 1);
      const ends =
        next
          .slice(head, last + 1)
          .some((targets) => targets.some((to) => to < head || to > last)) ||
        body.some(({ instructions }) => instructions.at(-1)?.opcode === 'ret');
      for (const block of body) loops.set(block, ends ? 'ends' : 'endless');
    }
    return loops;
  }

  /** Its successors, but for the one that would need a wait with no timeout to fail. */
  private takenFrom(owner: IrFunction, block: Block): string[] {
    const labels = successorsOf(block);
    const { opcode, rest = '' } = block.instructions.at(-1) ?? {};
    const [, condition] = (opcode === 'br' && /^i1 (\S+),/.exec(rest)) || [];
    const value = condition === undefined ? undefined : this.constantOf(owner, block, condition);
    return value === undefined ? labels : [labels[value ? 0 : 1]!];
  }

  private constantOf(owner: IrFunction, block: Block, value: string): number | undefined {
    if (/^(true|-?\d+)$/.test(value)) return value === 'true' ? 1 : Number(value);
    const values = this.symbols.valuesOf(owner);
    const source = values.sourceOf(value);
    if (!source) return undefined;
    const { opcode, rest, access, call } = source;
    const of = (other: string): number | undefined => this.constantOf(owner, block, other);
    if (call) {
      const [, module] = WAITS.exec(this.symbols.calleeOf(owner, source)?.name ?? '') ?? [];
      return module && call.args.at(-1)?.value === '-1' ? Number(module !== 'MessageQ') : undefined;
    }
    if (access) {
      const { value: local } = access.pointer;
      const store = block.instructions
        .slice(0, Math.max(0, block.instructions.indexOf(source)))
        .findLast(
          (each) => each.access?.value !== undefined && each.access.pointer.value === local,
        );
      return store && values.isPrivate(local) ? of(store.access!.value!) : undefined;
    }
    const [, test, left = '', right] =
      /^(?:(\w+) )?i\d+ (%\S+?)(?:, (true|-?\d+)| to )/.exec(rest) ?? [];
    const [a, b] = [of(left), right === undefined ? 0 : of(right)!];
    if (a === undefined || a < 0 || a > 1) return undefined;
    if (/^([sz]ext|trunc)$/.test(opcode)) return a;
    if (opcode === 'xor') return a ^ b;
    const holds = { eq: a === b, ne: a !== b, slt: a < b, sge: a >= b }[test!];
    return opcode === 'icmp' && holds !== undefined ? Number(holds) : undefined;
  }

  private exits(owner: IrFunction, instruction: Instruction): boolean {
    const callee = this.symbols.calleeOf(owner, instruction);
    if (!callee) return false;
    if (ENDS_PROGRAM.test(callee.name)) return instruction.call!.args[0]?.value === '0';
    return ENDS_TASK.test(callee.name) || this.exiting.has(callee);
  }
}

export function successorsOf({ instructions }: Block): string[] {
  const targets = instructions.at(-1)?.rest.matchAll(/label %([^\s,\]]+)/g) ?? [];
  return Array.from(targets, ([, label]) => label!);
}

function leadingTo(
  { blocks }: IrFunction,
  next: (block: Block) => string[],
  test: (each: Instruction) => boolean,
): Set<Block> {
  const before = new Map(blocks.map(({ label }) => [label, [] as Block[]]));
  for (const block of blocks) for (const label of next(block)) before.get(label)?.push(block);
  const found = new Set(blocks.filter(({ instructions }) => instructions.some(test)));
  for (const { label } of found) for (const earlier of before.get(label)!) found.add(earlier);
  return found;
}
