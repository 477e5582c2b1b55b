import { show } from '../base/errors.js';
import type { Finding } from '../streams/finding.js';
import { BUILD_FAILS, finding } from './checks/finding.js';
import {
  NONE,
  type CoreSettings,
  type Declared,
  type Described,
  type Inventory,
  type Setting,
  type Settings,
} from './inventory.js';
import { leftOutOf } from './left-out.js';
import { MODULE, portableName } from './modules.js';
import { extrasOf, linkageOf, CONTROLLERS } from './read-linkage.js';
import { settingsOf } from './read-settings.js';
import { lacksInclude, type Recorded, type Recording } from './recording.js';
import { fixed, mapped, Values } from './values.js';

/** Packages that list the processors and set up IPC themselves, where no script shows it. */
const OPENMP = /^ti\.(omp|runtime\.openmp)\b/;
/** SYS/BIOS, and the packages that bring it in. */
const KERNEL =
  /\bsysbios\b|^ti\.(sdo\.(ipc|utils)|ipc|ndk|drivers|tirtos|posix|omp|runtime\.openmp)\b/;
const IPC = /^ti\.sdo\./;
const GATE = /^ti\.sysbios\.(?:gates|family\.arm\.ducati)\.(Gate\w+)$/;
const SEMAPHORE_MODES = ['COUNTING', 'BINARY', 'COUNTING_PRIORITY', 'BINARY_PRIORITY'] as const;

/** The inventory of one run of an XDCtools script. Values of the wrong type go to `findings`. */
export function readXdc(recording: Recording, findings: Finding[]): Inventory {
  const used = new Map(
    recording.modules.flatMap(({ module, site }) => (site ? [[module, site] as const] : [])),
  );
  const isIncomplete = lacksInclude(recording);
  const openMp = [...used.keys()].find((name) => OPENMP.test(name));
  const hasKernel =
    isIncomplete ||
    recording.modules.some(
      ({ module, site, values }) =>
        KERNEL.test(module) && (site ?? Object.values(values).some((each) => each.site)),
    );
  const recorded = (name: string): Recorded | undefined =>
    recording.modules.find(({ module }) => module === name);
  const module = (name: string): Values => {
    const isHidden = openMp !== undefined && IPC.test(name);
    const doubts = isHidden ? [openMp] : isIncomplete ? [] : undefined;
    const isOn = used.has(name) || doubts || (hasKernel && /^ti\.sysbios\.(knl|BIOS)/.test(name));
    return new Values(isOn ? recorded(name) : undefined, findings, doubts);
  };
  const names = namesOf(recording.instances);
  const settings = settingsOf(module, used.has(MODULE.GateDualCore), names);
  findings.push(...lateClusterSettings(recorded(MODULE.MultiProc)), ...lostGlobals(recording));
  if (!hasKernel) findings.push(noKernel(used));

  const listed: string[] = [];
  const instances = recording.instances.flatMap((instance, index) => {
    const values = new Values(instance, findings);
    const described = describe(portableName(instance.module), values, names, settings);
    const { value: name, causes } = values.text('name');
    if (!described || !instance.site) return [];
    listed[index] = names[index]!;
    const fields = causes ? { ...described.fields, name: values.text('name') } : described.fields;
    const [extras, { site }] = [extrasOf(recording, index, names), instance];
    return [{ ...described, fields, name: names[index]!, isAnonymous: !name, site, extras }];
  });
  const entries = recording.entries.flatMap((entry) =>
    CONTROLLERS.includes(entry.module) ? [] : entryOf(entry, new Values(entry, findings), names),
  );
  return {
    dialect: 'XDCtools',
    kernel: hasKernel ? 'SYS/BIOS' : null,
    settings,
    objects: [...entries, ...instances] as Declared[],
    leftOut: leftOutOf(recording, listed),
    linkage: linkageOf(recording, listed),
    used,
    isPartial: isIncomplete || openMp !== undefined,
  };
}

function lateClusterSettings(multiProc: Recorded | undefined): Finding[] {
  return ['numProcessors', 'baseIdOfCluster'].flatMap((key) => {
    const [now, then] = [multiProc?.values[key], multiProc?.values[`$${key}`]];
    if (
      typeof now?.value !== 'number' ||
      typeof then?.value !== 'number' ||
      now.value === then.value
    )
      return [];
    const message = `MultiProc.${key} is changed after MultiProc.setConfig. ${BUILD_FAILS}`;
    return [
      finding('bad-processor-list', [now.site, then.site], message, 'Set it before the call.'),
    ];
  });
}

function lostGlobals({ lostGlobals: lost, instances }: Recording): Finding[] {
  return lost.map(({ key, instance, site }) => {
    const { module, site: created } = instances[instance]!;
    const kind = module.split('.').at(-1)!;
    const message = `The global ${show(key)} names a ${kind}, and is then given again. The ${kind} is still created, but C code that uses the name no longer reaches it.`;
    return finding('global-overwritten', [site, created], message, 'Give each a name of its own.');
  });
}

function noKernel(used: Inventory['used']): Finding {
  return finding(
    'no-kernel',
    [...used.values()].slice(0, 1),
    'This script configures no SYS/BIOS kernel: it uses none of its modules. A package that it loads may bring one in, which is not seen.',
    'If the core runs DSP/BIOS, give its .tcf script. If it runs Linux, leave this script out.',
  );
}

function namesOf(instances: readonly Recorded[]): string[] {
  const counts = new Map<string, number>();
  return instances.map((instance) => {
    const values = new Values(instance, []);
    const name = values.text('name').value || values.text('fxn').value;
    if (name) return name;
    const kind = instance.module.replace(/^.*\.(.)/, (_, initial: string) => initial.toLowerCase());
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return `${kind}#${counts.get(kind)}`;
  });
}

function describe(
  module: string,
  values: Values,
  names: readonly string[],
  { swiPriorities }: Settings<CoreSettings>,
): Described | undefined {
  const fxn = values.text('fxn');
  const word = (key: string): Setting<string> =>
    mapped(values.text(key), (text) => text.replace(/^[^_]*_/, ''));
  const type = fixed(module.split('.').at(-1)!);
  switch (module) {
    case MODULE.Task:
      return {
        kind: 'task',
        fields: {
          priority: values.number('priority', 0),
          fxn,
          stackSize: values.number('stackSize'),
          order: NONE,
        },
      };
    case MODULE.Swi: {
      const given = values.number('priority', 0);
      const isHighest = given.value === -1 || given.value === 0xffff_ffff;
      const priority = isHighest ? mapped(swiPriorities, (count) => count - 1) : given;
      return { kind: 'swi', fields: { priority, fxn, trigger: values.number('trigger', 0) } };
    }
    case MODULE.Hwi:
      return {
        kind: 'hwi',
        fields: {
          intNum: values.number('intNum', 0),
          fxn,
          eventId: mapped(values.number('eventId'), (id) => (id < 0 ? null : id)),
          mask: word('maskSetting'),
          isEnabled: values.flag('enableInt'),
        },
      };
    case MODULE.Clock:
      return {
        kind: 'clock',
        fields: {
          timeout: values.number('timeout', 0),
          period: values.number('period', 0),
          isStarted: values.flag('startFlag'),
          fxn,
        },
      };
    case MODULE.Timer:
      return {
        kind: 'timer',
        fields: {
          period: values.number('period', 0),
          periodType: word('periodType'),
          runMode: word('runMode'),
          startMode: word('startMode'),
          fxn,
        },
      };
    case MODULE.Semaphore:
      return {
        kind: 'semaphore',
        fields: {
          count: values.number('count', 0),
          mode: values.choice('mode', 'Mode', SEMAPHORE_MODES),
          event: values.reference('event', names),
          eventId: values.address('eventId'),
        },
      };
    case MODULE.Mailbox:
      return {
        kind: 'mailbox',
        fields: {
          msgSize: values.number('msgSize', 0),
          numMsgs: values.number('numMsgs', 0),
          readerEvent: values.reference('readerEvent', names),
          readerEventId: values.address('readerEventId'),
          writerEvent: values.reference('writerEvent', names),
          writerEventId: values.address('writerEventId'),
        },
      };
    case MODULE.Event:
      return { kind: 'event', fields: {} };
    case MODULE.Queue:
      return { kind: 'queue', fields: {} };
    case MODULE.HeapMem: {
      const size = values.flag('usePrimaryHeap').value ? NONE : values.number('size');
      return {
        kind: 'heap',
        fields: { type, size, blockSize: NONE, numBlocks: NONE, align: NONE },
      };
    }
    case MODULE.HeapBuf:
      return {
        kind: 'heap',
        fields: {
          type,
          size: NONE,
          blockSize: values.number('blockSize', 0),
          numBlocks: values.number('numBlocks', 0),
          align: values.number('align', 0),
        },
      };
    default:
      return GATE.test(module)
        ? { kind: 'gate', fields: { type, index: values.number('index') } }
        : undefined;
  }
}

function entryOf({ module, site }: Recorded, values: Values, names: readonly string[]): Declared[] {
  const declare = (id: Setting<number>, described: Described): Declared[] =>
    site ? [{ ...described, name: String(id.value ?? '?'), site } as Declared] : [];
  if (module === MODULE.Idle) {
    const fxn = values.text('fxn');
    return site ? [{ kind: 'idle', name: fxn.value ?? '?', site, fields: { fxn } }] : [];
  }
  if (module === MODULE.Ipc && values.flag('isUserFxn').value) {
    const [attach, detach] = ['attach', 'detach'].map((key) =>
      mapped(values.text(key), (text) => text.replace(/^&/, '')),
    ) as [Setting<string>, Setting<string>];
    const fields = { attach, detach, arg: values.number('arg') };
    const name = attach.value ?? detach.value ?? '?';
    return site ? [{ kind: 'userFxn', name, site, fields }] : [];
  }
  if (module === MODULE.Ipc) {
    const remoteProcId = values.number('remoteProcId');
    const fields = {
      remoteProcId,
      setupNotify: values.flag('setupNotify'),
      setupMessageQ: values.flag('setupMessageQ'),
    };
    return declare(remoteProcId, { kind: 'link', fields });
  }
  const id = values.number('id', 0);
  if (module === MODULE.MessageQ) {
    return declare(id, { kind: 'heapId', fields: { id, heap: values.reference('heap', names) } });
  }
  const cacheEnable = values.flag('cacheEnable');
  const cacheLineSize = mapped(values.number('cacheLineSize'), (size) =>
    size === 0 && !(cacheEnable.value && values.number('cacheLineSize').site) ? 8 : size,
  );
  return declare(id, {
    kind: 'region',
    fields: {
      id,
      base: values.address('base'),
      len: values.address('len'),
      owner: values.number('ownerProcId', 0),
      isValid: values.flag('isValid'),
      cacheEnable,
      cacheLineSize,
      createHeap: values.flag('createHeap'),
      label: values.text('name'),
    },
  });
}
