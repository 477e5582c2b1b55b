import { hookCall, hookDeclarations, MOST_ARGUMENTS } from './hooks.js';
import type { Module } from './module.js';

/** A function with no body that is called through a pointer, or by libc. */
export interface Thunk {
  readonly name: string;
  readonly point: number;
  readonly arity: number;
}

/** The module that the runtime calls into, with what stands in for the undefined. `like` is any other. */
export function entriesModule(
  like: Module,
  thunks: readonly Thunk[],
  variables: readonly { readonly name: string; readonly size: number }[],
): string {
  const args = argumentsOf(MOST_ARGUMENTS);
  const type = like.pointerTo(`i32 (${args.map(() => 'i32').join(', ')})`);
  return [
    ...like.others.filter((line) => line.startsWith('target ')),
    ...variables.map(
      ({ name, size }) => `${name} = global [${size} x i8] zeroinitializer, align 16`,
    ),
    ...hookDeclarations(like),
    `define i32 @procsync_invoke(i32 %pointer, ${args.join(', ')}) {`,
    `  %callee = inttoptr i32 %pointer to ${type}`,
    `  %result = call i32 %callee(${args.join(', ')})`,
    '  ret i32 %result',
    '}',
    ...thunks.flatMap(thunkOf),
  ].join('\n');
}

function thunkOf({ name, point, arity }: Thunk): string[] {
  const args = argumentsOf(arity);
  const isVoid = name === '@free';
  return [
    `define ${isVoid ? 'void' : 'i32'} ${name}(${args.join(', ')}) {`,
    ...args.map((_, i) => `  ${hookCall('argument_i', `%a${i}`)}`),
    `  %value = ${hookCall('call', point)}`,
    '  %long = fptosi double %value to i64',
    '  %result = trunc i64 %long to i32',
    isVoid ? '  ret void' : '  ret i32 %result',
    '}',
  ];
}

function argumentsOf(count: number): string[] {
  return Array.from({ length: count }, (_, i) => `i32 %a${i}`);
}
