// Names that need no guess: those of the C library and of the kernel, and what compilers have built in.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { OWN_HEADERS, ownHeaders } from '../own-headers.js';

const anyOf = (words: string): RegExp => new RegExp(`^(?:${words.replace(/\s+/g, '|')})$`);

const LIBRARY: readonly [header: string, names: RegExp][] = [
  [
    'stdint.h',
    anyOf('u?int(_least|_fast)?(8|16|32|64|ptr|max)_t U?INT(8|16|32|64)_(MAX|MIN|C) SIZE_MAX'),
  ],
  ['stdbool.h', anyOf('bool true false')],
  ['stddef.h', anyOf('NULL size_t ptrdiff_t wchar_t offsetof')],
  ['stdarg.h', anyOf('va_(list|start|arg|end|copy)')],
  ['limits.h', anyOf('U?(INT|LONG|SHRT|CHAR)_(MAX|MIN) CHAR_BIT')],
  ['assert.h', anyOf('assert')],
  ['errno.h', anyOf('errno')],
  ['time.h', anyOf('time_t clock_t')],
  ['sys/types.h', anyOf('ssize_t off_t')],
  ['string.h', anyOf('mem(cpy|move|set|cmp|chr) str(n?cpy|n?cat|n?cmp|len|r?chr|str|tok|c?spn)')],
  [
    'stdlib.h',
    anyOf(
      'malloc calloc realloc free l?abs ato[ilf] strto(l|ul|d|f) s?rand qsort bsearch exit abort',
    ),
  ],
  ['stdio.h', anyOf('v?(f|s|sn)?printf sscanf f?puts putchar fflush FILE stdout stderr EOF')],
  ['ctype.h', anyOf('is(alpha|digit|alnum|space|upper|lower|xdigit|print) to(upper|lower)')],
  [
    'math.h',
    anyOf(
      '(a?(sin|cos|tan)h?|atan2|sqrt|pow|exp|log|log10|log2|fabs|floor|ceil|l?round|fmod|fm(in|ax))f?',
    ),
  ],
];

const MASK = 'unsigned Hwi_disable(void), Hwi_enable(void); void Hwi_restore(unsigned);';
const unaligned = (type: string): string =>
  `(p) (((struct __attribute__((packed, may_alias)) { ${type} at; } *)(p))->at)`;
const saturated = (value: string): string =>
  `({ long long _v = ${value}; (int)(_v > 0x7fffffff ? 0x7fffffff : _v < -0x80000000LL ? -0x80000000LL : _v); })`;
const BITS = '(~0u >> (31 - (high)) & ~0u << (low))';

/** What follows the name in its #define. */
const INTRINSICS: readonly [names: RegExp, definition: string][] = [
  [
    anyOf('_?_disable_(interrupts?|IRQ|irq) IntMasterDisable Interrupt_disableMaster'),
    '() Hwi_disable()',
  ],
  [
    anyOf('_?_enable_(interrupts?|IRQ|irq) IntMasterEnable Interrupt_enableMaster'),
    '() Hwi_enable()',
  ],
  [anyOf('_?_restore_interrupts?'), '(key) Hwi_restore(key)'],
  [
    anyOf('_?_nop __NOP __no_operation _nassert _mfence __eallow __edis __[DI][SM]B'),
    '(...) ((void)0)',
  ],
  [anyOf('_abs'), '(a) __builtin_abs(a)'],
  [anyOf('_extu'), '(a, left, right) ((unsigned)(a) << (left) >> (right))'],
  [anyOf('_ext'), '(a, left, right) ((int)((unsigned)(a) << (left)) >> (right))'],
  [anyOf('_set'), `(a, low, high) ((unsigned)(a) | ${BITS})`],
  [anyOf('_clr'), `(a, low, high) ((unsigned)(a) & ~${BITS})`],
  [
    anyOf('_lmbd'),
    '(bit, a) ({ unsigned _v = (bit) & 1 ? (a) : ~(a); _v ? __builtin_clz(_v) : 32; })',
  ],
  [anyOf('__clz __CLZ'), '(a) ({ unsigned _v = (a); _v ? __builtin_clz(_v) : 32; })'],
  [anyOf('_bitr __rbit __RBIT'), '(a) __builtin_bitreverse32(a)'],
  [anyOf('__rev __REV'), '(a) __builtin_bswap32(a)'],
  [
    anyOf('_itoll'),
    '(high, low) ((long long)((unsigned long long)(unsigned)(high) << 32 | (unsigned)(low)))',
  ],
  [anyOf('_hill'), '(a) ((unsigned)((unsigned long long)(a) >> 32))'],
  [anyOf('_loll'), '(a) ((unsigned)(a))'],
  [anyOf('_mpy'), '(a, b) ((short)(a) * (short)(b))'],
  [anyOf('_sadd'), `(a, b) ${saturated('(long long)(int)(a) + (int)(b)')}`],
  [anyOf('_ssub'), `(a, b) ${saturated('(long long)(int)(a) - (int)(b)')}`],
  [anyOf('_a?mem2(_const)?'), unaligned('unsigned short')],
  [anyOf('_a?mem4(_const)?'), unaligned('unsigned')],
  [anyOf('_a?mem8(_const)?'), unaligned('long long')],
  [anyOf('_a?memd8(_const)?'), unaligned('double')],
];

/** What the headers of devices commonly define, and must not be 0. */
const COMMON: Readonly<Record<string, string>> = {
  TRUE: '#define TRUE 1',
  FALSE: '#define FALSE 0',
  DINT: `${MASK}\n#define DINT Hwi_disable()`,
  EINT: `${MASK}\n#define EINT Hwi_enable()`,
  MIN: '#define MIN(a, b) ((a) < (b) ? (a) : (b))',
  MAX: '#define MAX(a, b) ((a) > (b) ? (a) : (b))',
  DNUM: '#include <c6x.h>',
  TSCL: '#include <c6x.h>',
  TSCH: '#include <c6x.h>',
};

const INTEGERS: Readonly<Record<string, string>> = {
  8: 'char',
  16: 'short',
  32: 'int',
  64: 'long long',
};

/** The type that a name such as Uint16, uint16_t or u16 must mean. */
export function integerTypeOf(name: string): string | undefined {
  const [, kind = '', bits = ''] =
    /^([uU][iI]nt|[iI]nt|UINT|INT|[us])(8|16|32|64)(?:_t)?$/.exec(name) ?? [];
  return INTEGERS[bits] && `${/^u/i.test(kind) ? 'unsigned' : 'signed'} ${INTEGERS[bits]}`;
}

/** What to put before any file that calls a function which it has not declared. */
export function builtIn(name: string): string | undefined {
  const [, definition] =
    INTRINSICS.find(([names]) => names.test(name.replace(/^(MAP|ROM)_/, ''))) ?? [];
  if (definition)
    return `${definition.includes('Hwi_') ? `${MASK}\n` : ''}#define ${name}${definition}`;
  const [header] = LIBRARY.find(([, names]) => names.test(name)) ?? [];
  return header && `#include <${header}>`;
}

/** The same for any name, in a file whose missing headers may have brought it in. */
export function commonlyDefined(name: string, missing: readonly string[]): string | undefined {
  const known = builtIn(name) ?? (Object.hasOwn(COMMON, name) ? COMMON[name] : undefined);
  if (known) return known;
  const float = /^[fF]loat(32|64)(_t)?$/.exec(name)?.[1];
  const type = float ? (float === '32' ? 'float' : 'double') : integerTypeOf(name);
  if (type) return `typedef ${type} ${name};`;
  if (
    /^(Void|U?(Char|Short|Int|Long)|Float|Double|Bool|Ptr|C?String|[UI]Arg|Fxn|Uns|SizeT|Bits\d+)$/.test(
      name,
    )
  )
    return '#include <xdc/std.h>';
  const isOfEveryModule = /_(Handle|Struct|Object|Params(_init)?|handle)$/.test(name);
  const header = kernelHeadersFor(name, missing).find(
    (each) =>
      isOfEveryModule || readFileSync(join(OWN_HEADERS, each), 'utf8').split(/\W+/).includes(name),
  );
  return header && `#include <${header}>`;
}

/** Our headers of the module that a name belongs to. A driver may have a header of the same name. */
export function kernelHeadersFor(name: string, missing: readonly string[]): string[] {
  const wanted = `${/^([A-Z]\w*?)_/.exec(name)?.[1]}.h`;
  if (missing.some((header) => basename(header) === wanted)) return [];
  return ownHeaders()
    .filter((header) => basename(header) === wanted)
    .sort((a, b) => a.length - b.length);
}
