import type { Module } from './module.js';

/** The word in which the code counts down the rounds of its loops. No valid pointer reaches it. */
export const ROUNDS_ADDRESS = 16;
/** Where Asyncify saves a thread's locals. They may reach up to the image. */
export const SAVED_ADDRESS = 32;
export const IMAGE_BASE = 0x10000;
/** How many arguments the runtime gives a function, and takes from one that it is called through. */
export const MOST_ARGUMENTS = 8;

/** What instrumented code imports. The last argument of most is its `Point`. */
const HOOKS = {
  load32: 'i32 (i32, i32)',
  load64: 'i64 (i32, i32)',
  store32: 'void (i32, i32, i32)',
  store64: 'void (i32, i64, i32)',
  copy: 'void (i32, i32, i32, i32)',
  fill: 'void (i32, i32, i32, i32)',
  call: 'double (i32)',
  loop: 'void (i32)',
  argument_i: 'void (i32)',
  argument_l: 'void (i64)',
  argument_d: 'void (double)',
  push: 'i32 (i32, i32)',
  pop: 'void ()',
  grow: 'void (i32, i32)',
  lend: 'void (i32, i32)',
  index: 'void (i32, i32, i32)',
  divide: 'void (i32, i32)',
} as const;

export type Hook = keyof typeof HOOKS;

/** Those in which a thread may be suspended. */
export const SUSPENDING: readonly Hook[] = [
  'load32',
  'load64',
  'store32',
  'store64',
  'copy',
  'fill',
  'call',
  'loop',
];

/** The exported list of the addresses that a unit has. */
export function tableName(unit: number): string {
  return `procsync_table_${unit}`;
}

export function importName(hook: string): string {
  return `procsync.${hook}`;
}

/** A call of a hook, with the values of its arguments. */
export function hookCall(hook: Hook, ...values: readonly (string | number)[]): string {
  const [returns, ...types] = HOOKS[hook].match(/\w+/g)!;
  const args = values.map((value, i) => `${types[i]} ${value}`);
  return `call ${returns} @${importName(hook)}(${args.join(', ')})`;
}

export function roundCall(point: number): string {
  return `call void @procsync.round(i32 ${point})`;
}

/** What each module needs to call the hooks. A round of a loop leaves wasm only when the count ends. */
export function hookDeclarations(module: Module): string[] {
  const word = module.pointerTo('i32');
  const count = `${word} inttoptr (i32 ${ROUNDS_ADDRESS} to ${word})`;
  return [
    ...Object.entries(HOOKS).map(
      ([hook, type]) => `declare ${type.replace(' ', ` @${importName(hook)}`)}`,
    ),
    'define internal void @procsync.round(i32 %point) alwaysinline {',
    `  %before = load volatile i32, ${count}`,
    '  %left = add i32 %before, -1',
    `  store volatile i32 %left, ${count}`,
    '  %isOver = icmp eq i32 %left, 0',
    '  br i1 %isOver, label %over, label %on',
    'over:',
    `  ${hookCall('loop', '%point')}`,
    '  br label %on',
    'on:',
    '  ret void',
    '}',
  ];
}
