/** What IPC knows about one device. */
export interface Device {
  /** Its `Program.cpu.deviceName`. */
  readonly name: string;
  /** Matches its name, its aliases, and the names of its platforms. */
  readonly pattern: RegExp;
  readonly processors: readonly string[];
  /** Names that other releases of IPC accept. */
  readonly otherNames?: readonly string[];
  /** The default `Notify.SetupProxy` and `MessageQ.SetupTransportProxy`. */
  readonly notify?: string;
  readonly transport?: string;
  /** The host must set up a slave's MMU, so `Ipc.sr0MemorySetup` is false by default. */
  readonly hasGatedSlaves?: boolean;
  /** The pairs of processors that have no interrupt line between them. */
  readonly unwired?: readonly (readonly [string, string])[];
  /** Addresses at which each core sees its own memory. */
  readonly localMemory?: readonly [start: number, end: number];
}

export const DEVICE = 'Program.cpu.deviceName';

/** The expressions whose values follow from the device. */
export const DEVICE_FACTS = {
  names: 'MultiProc.getDeviceProcNames()',
  notify: 'Settings.getNotifySetupDelegate()',
  transport: 'Settings.getMessageQSetupDelegate()',
} as const;

const cores = (count: number): string[] => Array.from({ length: count }, (_, n) => `CORE${n}`);
const drivers = (notify: string, transport = 'TransportShmSetup'): Partial<Device> => ({
  notify: `ti.sdo.ipc.family.${notify}`,
  transport: `ti.sdo.ipc.transports.${transport}`,
});
const device = (
  name: string,
  pattern: RegExp,
  processors: string[],
  rest: Partial<Device>,
): Device => ({
  name,
  pattern,
  processors,
  ...rest,
});

const LOCAL_L2 = { localMemory: [0x80_0000, 0x100_0000] } as const;
const C647X = { ...drivers('c647x.NotifySetup'), ...LOCAL_L2 };
const KEYSTONE_2 = {
  ...drivers('tci663x.NotifyCircSetup', 'TransportShmNotifySetup'),
  ...LOCAL_L2,
  otherNames: ['HOST0', 'HOST1', 'HOST2', 'HOST3'],
};
const TI81XX = { ...drivers('ti81xx.NotifySetup'), hasGatedSlaves: true };
const MEDIA = ['VIDEO-M3', 'VPSS-M3', 'HOST'];
const DUAL = ['DSP', 'HOST'];
const DUCATI: Partial<Device> = {
  otherNames: ['CORE0', 'CORE1', 'IPU'],
  unwired: [
    ['CORE1', 'DSP'],
    ['CORE1', 'HOST'],
  ],
};
const VAYU = 'DSP1 DSP2 EVE1 EVE2 EVE3 EVE4 IPU1 IPU2 IPU1-0 IPU1-1 IPU2-0 IPU2-1 HOST'.split(' ');

const DEVICES: readonly Device[] = [
  device('TMS320C6678', /6678|TCI6608/i, cores(8), C647X),
  device('TMS320C6674', /6674/i, cores(4), C647X),
  device('TMS320C6672', /6672/i, cores(2), C647X),
  device('TMS320C6670', /6670|TCI661[68]|TCI649[78]/i, cores(4), C647X),
  device('TMS320C6657', /6657/i, cores(2), C647X),
  device('TMS320TCI6614', /6614/i, [...cores(4), 'HOST'], C647X),
  device('TMS320C6472', /6472|TCI6486/i, cores(6), C647X),
  device('TMS320C6474', /6474|TCI6488/i, cores(3), C647X),
  device('TMS320TCI6634', /6634/i, cores(8), KEYSTONE_2),
  device('TMS320TCI6636', /6636/i, ['HOST', ...cores(8)], KEYSTONE_2),
  device('TMS320TCI6638', /6638|Kepler/i, ['HOST', ...cores(8)], KEYSTONE_2),
  device('TMS320C66AK2H12', /66AK2H/i, ['HOST', ...cores(8)], KEYSTONE_2),
  device('TMS320TCI6630K2L', /6630K2L/i, ['HOST', ...cores(4)], KEYSTONE_2),
  device('TMS320C66AK2E05', /66AK2E/i, ['HOST', 'CORE0'], KEYSTONE_2),
  device('TCI66AK2G02', /66AK2G/i, ['HOST', 'CORE0'], KEYSTONE_2),
  device('OMAPL138', /OMAP-?L13[78]/i, DUAL, drivers('da830.NotifySetup')),
  device('TMS320DA830', /DA830/i, DUAL, drivers('da830.NotifySetup')),
  device('TMS320CDM6446', /DM6446/i, DUAL, drivers('dm6446.NotifySetup')),
  device('OMAP3530', /3530|C3430/i, DUAL, {
    ...drivers('omap3530.NotifySetup'),
    hasGatedSlaves: true,
  }),
  device('TMS320C6A8149', /C6A8149/i, ['DSP', 'EVE', ...MEDIA], {
    ...TI81XX,
    ...drivers('c6a8149.NotifySetup'),
    unwired: [['EVE', 'VPSS-M3']],
  }),
  device('TMS320C6A8168', /C6A8168/i, ['DSP', 'VPSS-M3', 'HOST'], TI81XX),
  device('TMS320TI813X', /(TI|DM)813/i, MEDIA, TI81XX),
  device('TMS320TI811X', /TI811/i, ['DSP', ...MEDIA], TI81XX),
  device('TMS320TI814X', /(TI|DM)814/i, ['DSP', ...MEDIA], TI81XX),
  device('TMS320TI816X', /(TI|DM)816|DM740/i, ['DSP', ...MEDIA], TI81XX),
  device('OMAP4430', /OMAP44/i, ['DSP', 'CORE0', 'CORE1', 'HOST'], {
    ...drivers('omap4430.NotifySetup'),
    ...DUCATI,
  }),
  device('OMAP5430', /OMAP54/i, ['DSP', 'IPU', 'HOST'], DUCATI),
  device(
    'Arctic',
    /Arctic/i,
    ['DSP', 'ARP32'],
    drivers('arctic.NotifyCircSetup', 'TransportShmNotifySetup'),
  ),
  device('DRA7XX', /Vayu|DRA7|AM57|TDA2/i, VAYU, {
    ...drivers('vayu.NotifySetup'),
    otherNames: ['BENELLI-M4'],
  }),
  device(
    'TDA3XX',
    /TDA3/i,
    ['DSP1', 'DSP2', 'IPU1', 'IPU1-0', 'IPU1-1', 'EVE1'],
    drivers('tda3xx.NotifySetup'),
  ),
  device('AM65X', /AM65/i, ['HOST', 'R5F-0', 'R5F-1'], drivers('am65xx.NotifySetup')),
  device('F28M35x', /F28M3|concerto/i, ['M3', 'C28'], {}),
];

/** The device that a device's or a platform's name stands for. */
export function deviceNamed(name: string): Device | undefined {
  return DEVICES.find(({ pattern }) => pattern.test(name));
}

/** What TI's catalog puts before a part number. The first that matches holds. */
const PREFIXES: readonly [part: RegExp, prefix: string][] = [
  [/^(DM(4\d\d|6\d+|7\d\d)|TCI648[24678]|TCI649[78])$/, 'TMS320C'],
  [/^(C[2-7]\d{3,4}B?|C6A\d{4}|C66AK2[EH]\d\d|F28\d{2,3}|D[AM][38]\d{2,3})$/, 'TMS320'],
  [/^(TI81\dX|TCI\d{4}|TCI6630K2L)$/, 'TMS320'],
  [/^66(08|[13]\d)$/, 'TMS320TCI'],
  [/^648[24678]$/, 'TMS320CTCI'],
  [/^(6[2-7]\d\d|66AK2[EH]\d\d)$/, 'TMS320C'],
  [/^66AK2G02$/, 'TCI'],
  [/^OMAP(L1)?\d+$/, ''],
];

/** `Program.cpu.deviceName` for a part number such as C6678, or undefined if it is no such number. */
export function catalogName(part: string): string | undefined {
  const upper = part.toUpperCase().replace(/^OMAP-/, 'OMAP');
  if (upper.startsWith('TMS320')) return upper;
  const [, prefix] = PREFIXES.find(([pattern]) => pattern.test(upper)) ?? [];
  if (prefix !== undefined) return prefix + upper;
  return DEVICES.find(({ name }) => name.toUpperCase() === upper)?.name;
}

export function hasProcessor({ processors, otherNames = [] }: Device, name: string): boolean {
  return processors.includes(name) || otherNames.includes(name);
}

/** The devices that have all these processors. */
export function devicesWith(names: readonly string[]): Device[] {
  return DEVICES.filter((each) => names.every((name) => hasProcessor(each, name)));
}
