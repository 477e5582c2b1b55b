import type { Finding } from '../../streams/finding.js';
import type { Site } from '../../base/site.js';
import { drivesTick, objectsOf, type Inventory, type Setting } from '../inventory.js';
import { MODULE } from '../modules.js';
import { BUILD_FAILS, finding } from './finding.js';

const MOST_PRIORITIES = 32;

/** The rules for one core's threads and kernel objects. */
export function checkKernel(core: Inventory): Finding[] {
  return [priorities, disabledModules, interrupts, semaphores, sizes, dualCoreGates, tick].flatMap(
    (check) => [...check(core)],
  );
}

function* priorities(core: Inventory): Generator<Finding> {
  const { taskPriorities, swiPriorities, clockSwiPriority } = core.settings;
  const isTconf = core.dialect === 'Tconf';
  const kinds = [
    ['task', 'Task', taskPriorities, -1],
    ['swi', 'Swi', swiPriorities, isTconf ? 1 : 0],
  ] as const;
  for (const [kind, module, levels, least] of kinds) {
    if (levels.value !== null && (levels.value < 1 || levels.value > MOST_PRIORITIES)) {
      const message = `${module}.numPriorities is ${levels.value}. ${BUILD_FAILS}`;
      yield finding('bad-priority', [levels.site], message, `Use 1 to ${MOST_PRIORITIES}.`);
      continue;
    }
    const most = (levels.value ?? MOST_PRIORITIES) - 1;
    const threads = objectsOf(core, kind).map(({ name, site, fields }) => ({
      name: `${module} ${name}`,
      value: fields.priority.value,
      site: fields.priority.site ?? site,
    }));
    const clock =
      kind === 'swi' && clockSwiPriority.site
        ? [{ name: "The Clock's Swi", site: undefined, ...clockSwiPriority }]
        : [];
    for (const { name, value, site } of [...threads, ...clock]) {
      if (value === null) continue;
      if (value < least || value > most || !Number.isInteger(value)) {
        const message = `${name} has priority ${value}, outside ${least} to ${most}. ${BUILD_FAILS}`;
        const raise = isTconf || value < least ? '' : `, or raise ${module}.numPriorities`;
        yield finding(
          'bad-priority',
          [site, levels.site],
          message,
          `Use a priority in that range${raise}.`,
        );
      } else if (kind === 'task' && value === 0) {
        const message = `${name} has priority 0, which is the idle task's. It shares the CPU with the idle loop only by yielding, so one of them may never run.`;
        yield finding('bad-priority', [site], message, 'Use priority 1 or more.', 'warning');
      }
    }
  }
}

function* disabledModules(core: Inventory): Generator<Finding> {
  for (const kind of ['task', 'swi', 'clock'] as const) {
    const { value, site } = core.settings[`${kind}Enabled`];
    const [first] = objectsOf(core, kind);
    // DSP/BIOS's periodic functions may be driven by a call to PRD_tick instead.
    if (value !== false || !first || (kind === 'clock' && core.dialect === 'Tconf')) continue;
    const setting = core.dialect === 'Tconf' ? 'TSK.ENABLETSK' : `BIOS.${kind}Enabled`;
    const message = `The ${kind} ${first.name} is created while ${setting} is false. ${BUILD_FAILS}`;
    yield finding(
      'module-disabled',
      [first.site, site],
      message,
      `Set ${setting} to true, or create no ${kind}.`,
    );
  }
}

function* interrupts(core: Inventory): Generator<Finding> {
  const hwis = objectsOf(core, 'hwi');
  const firsts = new Map(hwis.toReversed().map((hwi) => [hwi.fields.intNum.value, hwi]));
  for (const hwi of hwis) {
    const { value } = hwi.fields.intNum;
    const first = firsts.get(value)!;
    const isDispatcher = /^(EventCombiner|CpIntc)_dispatch$/.test(hwi.fields.fxn.value ?? '');
    if (isDispatcher && value !== null && (value < 4 || value > 15)) {
      const message = `${hwi.name} is given interrupt ${value}. ${BUILD_FAILS}`;
      yield finding('bad-setting', [hwi.site], message, 'Use 4 to 15.');
    }
    if (value === null || first === hwi) continue;
    const message = `Hwis ${first.name} and ${hwi.name} both take interrupt ${value}. ${BUILD_FAILS}`;
    yield finding(
      'interrupt-taken',
      [hwi.site, first.site],
      message,
      'Give each Hwi a number of its own.',
    );
  }
}

function* semaphores(core: Inventory): Generator<Finding> {
  const { supportsEvents } = core.settings;
  for (const { name, site, fields } of objectsOf(core, 'semaphore')) {
    const count = fields.count.value ?? 0;
    if (count < 0 || (fields.mode.value === 'BINARY' && count > 1)) {
      const message = `The ${count < 0 ? '' : 'binary '}semaphore ${name} starts at ${count}. ${BUILD_FAILS}`;
      yield finding('bad-setting', [fields.count.site ?? site], message, 'Start it at 0 or 1.');
    }
  }
  const bindings = [
    ...objectsOf(core, 'semaphore').map(({ name, fields }) => ({
      owner: `Semaphore ${name}`,
      ...fields.event,
    })),
    ...objectsOf(core, 'mailbox').flatMap(({ name, fields }) =>
      [fields.readerEvent, fields.writerEvent].map((event) => ({
        owner: `Mailbox ${name}`,
        ...event,
      })),
    ),
  ];
  for (const { owner, value, site } of bindings) {
    if (value === null || supportsEvents.value !== false) continue;
    const message = `${owner} has an event while Semaphore.supportsEvents is false. ${BUILD_FAILS}`;
    yield finding(
      'bad-setting',
      [site, supportsEvents.site],
      message,
      'Set Semaphore.supportsEvents to true.',
    );
  }
}

function* sizes(core: Inventory): Generator<Finding> {
  for (const { name, site, fields } of objectsOf(core, 'mailbox')) {
    const { msgSize, numMsgs } = fields;
    yield* atLeastOne(`mailbox ${name}`, site, { msgSize, numMsgs });
  }
  for (const { name, site, fields } of objectsOf(core, 'heap')) {
    const { blockSize, numBlocks } = fields;
    yield* atLeastOne(`heap ${name}`, site, { blockSize, numBlocks });
  }
  for (const { name, site, fields } of objectsOf(core, 'clock')) {
    const { timeout, isStarted } = fields;
    if (isStarted.value) yield* atLeastOne(`started clock ${name}`, site, { timeout });
  }
  const { value, site } = core.settings.tickPeriod;
  if (value !== null && value <= 0 && core.settings.tickSource.value === 'TIMER') {
    yield finding(
      'bad-setting',
      [site],
      `The tick period is ${value}. The clock's timer cannot run.`,
      'Give it in microseconds, above 0.',
    );
  }
}

function* atLeastOne(
  object: string,
  created: Site,
  settings: Record<string, Setting<number>>,
): Generator<Finding> {
  for (const [key, { value, site }] of Object.entries(settings)) {
    if (value === null || value > 0) continue;
    const message = `The ${key} of the ${object} is ${value}. ${BUILD_FAILS}`;
    yield finding('bad-setting', [site ?? created], message, `Give it a ${key} of 1 or more.`);
  }
}

function* dualCoreGates(core: Inventory): Generator<Finding> {
  const { numGates, smpEnabled } = core.settings;
  const use = core.used.get(MODULE.GateDualCore);
  if (use && smpEnabled.value) {
    const message = `GateDualCore is used while BIOS.smpEnabled is true. ${BUILD_FAILS}`;
    yield finding('bad-dual-core-gate', [use, smpEnabled.site], message, 'Under SMP, use GateSmp.');
  }
  const gates = objectsOf(core, 'gate').filter(({ fields }) => fields.index.value !== null);
  for (const gate of gates) {
    const index = gate.fields.index.value!;
    const first = gates.find(({ fields }) => fields.index.value === index)!;
    if (index < 0 || index >= (numGates.value ?? Infinity)) {
      const message = `Gate ${gate.name} has index ${index}, and GateDualCore.numGates is ${numGates.value}. ${BUILD_FAILS}`;
      yield finding(
        'bad-dual-core-gate',
        [gate.site, numGates.site],
        message,
        'Use a lower index, or raise numGates on both cores.',
      );
    } else if (first !== gate) {
      const message = `Gates ${first.name} and ${gate.name} both have index ${index}. ${BUILD_FAILS}`;
      yield finding(
        'bad-dual-core-gate',
        [gate.site, first.site],
        message,
        'Give each gate an index of its own.',
      );
    }
  }
}

function* tick(core: Inventory): Generator<Finding> {
  const { clockEnabled, tickSource } = core.settings;
  const symptom = 'Sleeps and timeouts never end';
  const call = core.dialect === 'Tconf' ? 'PRD_tick' : 'Clock_tick';
  const hasTimer =
    objectsOf(core, 'timer').length > 0 ||
    objectsOf(core, 'hwi').some(({ fields }) => drivesTick(fields.fxn));
  if (clockEnabled.value === false) {
    yield finding(
      'no-tick',
      [clockEnabled.site],
      `The clock is disabled. ${symptom}.`,
      'Enable it if any thread sleeps or waits with a timeout.',
    );
  } else if (tickSource.value === 'NULL') {
    yield finding(
      'no-tick',
      [tickSource.site],
      `The tick source is NULL. ${symptom}.`,
      'Use TickSource_TIMER if any thread sleeps or waits with a timeout.',
    );
  } else if (tickSource.value === 'USER' && !hasTimer) {
    const message = `The tick is left to the user, and the script creates no timer. ${symptom} unless C code ticks.`;
    yield finding(
      'no-tick',
      [tickSource.site],
      message,
      `Make sure that an interrupt calls ${call}.`,
    );
  }
}
