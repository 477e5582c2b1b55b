// What follows from the processor that a program is built for.
import type { Facts } from '../../config/facts.js';
import type { MemoryRange } from '../../firmware/firmware.js';

type Names = Pick<Facts, 'target' | 'device' | 'platform'>;
type Segment = readonly [name: string, base: number, len: number];

const CORTEX_M = /\.M[034]|\.M33|TM4C|LM[34][SF]|MSP432|\bCC(13|26|32)\d\d|tiva|simplelink/i;
const REGISTERS = /^(peripherals|system control)$/;
const KEYSTONE = /66[5-7]\d|TCI66|66AK2/i;

/** The first that matches holds. */
const MACROS: readonly [RegExp, string][] = [
  [CORTEX_M, '__TI_ARM__ __TMS470__ __little_endian__'],
  [/\barm\b|AM335|AM437/i, '__TI_ARM__ __TMS470__ __little_endian__'],
  [/C28|320x28|\b(TMS320)?[FC]28\d/i, '__TMS320C2000__ __TMS320C28XX__ __TMS320C28X__'],
  [/MSP430/i, '__MSP430__'],
  [/C66|66[5-7]\d|TCI66/i, '_TMS320C6X _TMS320C6400_PLUS _TMS320C6600 _LITTLE_ENDIAN'],
  [/C674/i, '_TMS320C6X _TMS320C6400_PLUS _TMS320C6740 _LITTLE_ENDIAN'],
  [/C64|C67|C62|DM64/i, '_TMS320C6X _LITTLE_ENDIAN'],
];

const MEMORY: readonly [RegExp, readonly Segment[]][] = [
  [
    CORTEX_M,
    [
      ['peripherals', 0x4000_0000, 0x2000_0000],
      ['system control', 0xe000_0000, 0x10_0000],
    ],
  ],
  [
    KEYSTONE,
    [
      ['L2SRAM', 0x80_0000, 0x10_0000],
      ['peripherals', 0x180_0000, 0x180_0000],
      ['MSMCSRAM', 0xc00_0000, 0x60_0000],
      ['DDR3', 0x8000_0000, 0x8000_0000],
    ],
  ],
  [
    /OMAP-?L13|C674[2-8]|DA8[35]0/i,
    [
      ['peripherals', 0x180_0000, 0x80_0000],
      ['shared RAM', 0x8000_0000, 0x2_0000],
      ['DDR', 0xc000_0000, 0x2000_0000],
    ],
  ],
  [/AM335|beaglebone/i, [['peripherals', 0x4400_0000, 0x1300_0000]]],
];

/** For clang, to stand in for TI's compiler. */
export function targetFlags({ target, device, platform }: Names): string[] {
  // A device may have cores of two kinds, so the target is asked first.
  const [family = ''] = [target, device, platform].flatMap(
    (name) => MACROS.find(([pattern]) => pattern.test(name ?? ''))?.[1] ?? [],
  );
  const part = /^(TM4C|MSP43[02])\w+$/.exec(device ?? platform?.split(':')[1] ?? '')?.[0];
  const macros = [
    ...family.split(' ').filter(Boolean),
    ...(part ? [`__${part}__`] : []),
    ...(/^ti\.targets\.[\w.]+$/.test(target ?? '')
      ? [`xdc_target_name__=${target!.split('.').at(-1)}`]
      : []),
  ];
  const isUnsigned = /__TI_ARM__|__MSP430__/.test(family);
  return [...macros.map((macro) => `-D${macro}`), ...(isUnsigned ? ['-funsigned-char'] : [])];
}

/** The segments that the user gave, and those of the device. One within another is left out. */
export function memoryOf(cores: readonly Facts[]): MemoryRange[] {
  const given = cores.flatMap(({ memory = {} }) =>
    Object.entries(memory).map(([name, range]) => ({ name, ...range })),
  );
  const known = cores.flatMap(({ target, device, platform }) => {
    const names = [device, platform, CORTEX_M.test(target ?? '') && target].join(' ');
    const [, segments = []] = MEMORY.find(([pattern]) => pattern.test(names)) ?? [];
    return segments.map(([name, base, len]) => ({
      name,
      base,
      len,
      hasRegisters: REGISTERS.test(name),
    }));
  });
  const holds = (outer: MemoryRange, { base, len }: MemoryRange): boolean =>
    outer.base <= base && base + len <= outer.base + outer.len;
  return [...given, ...known]
    .sort((a, b) => b.len - a.len)
    .filter((range, index, all) => !all.slice(0, index).some((larger) => holds(larger, range)));
}
