import type { Point } from '../image.js';
import type { Block, Instruction, IrFunction } from './module.js';
import type { Symbols } from './symbols.js';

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
    const exits = leadingTo(owner, (each) => this.exits(owner, each));
    const returns = leadingTo(owner, ({ opcode }) => opcode === 'ret');
    const futureOf = (block: Block): Point['future'] =>
      exits.has(block) ? 'exits' : returns.has(block) ? 'returns' : 'loops';
    return new Map(owner.blocks.map((block) => [block, futureOf(block)]));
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

function leadingTo({ blocks }: IrFunction, test: (each: Instruction) => boolean): Set<Block> {
  const before = new Map(blocks.map(({ label }) => [label, [] as Block[]]));
  for (const block of blocks)
    for (const label of successorsOf(block)) before.get(label)?.push(block);
  const found = new Set(blocks.filter(({ instructions }) => instructions.some(test)));
  for (const { label } of found) for (const earlier of before.get(label)!) found.add(earlier);
  return found;
}
