import type { Site } from '../../base/site.js';
import { formatTime } from '../../base/time.js';
import { formatCall } from '../../streams/report/call.js';
import { plural, printable } from '../../streams/report/text.js';
import type { RecordedEvent } from './gap.js';
import { IPC_SENTENCES } from './ipc.js';
import { NET_SENTENCES } from './net.js';
import type { Recording } from './recording.js';
import { TIMING_SENTENCES } from './timing.js';
import {
  eventName,
  formatActivity,
  formatPrint,
  formatSend,
  formatValue,
  namerOf,
  stateInWords,
  type Namer,
  type Sentences,
} from './words.js';

const NOT_FIELDS = new Set(['type', 'time', 'cause', 'site']);
/** Events that only repeat, for the sake of a subscriber, what their neighbours say. */
const BOOKKEEPING = new Set([
  'chart',
  'state',
  'advance',
  'problem',
  'step',
  'access',
  'stop',
  'figures',
]);

const ENDINGS = {
  finished: 'The run ends: nothing more can happen',
  until: 'The run is cut',
  'default-cut': 'The run is cut, as it does not end by itself',
  failed: 'The run fails',
};

const SENTENCES: Sentences = {
  ...IPC_SENTENCES,
  ...NET_SENTENCES,
  ...TIMING_SENTENCES,
  chart: ({ definition }) => `The ${definition.id} statechart is first used`,
  create: ({ kind, object }, name) => `${name(object)} is created (${kind})`,
  delete: ({ object }, name) => `${name(object)} is deleted`,
  transition: ({ object, event, state }, name) =>
    `${name(object)}: ${eventName(event.type)} → ${stateInWords(state)}`,
  send: (event, name) => `${name(event.from)} to ${name(event.to)}: ${formatSend(event)}`,
  state: ({ object, state }, name) => `${name(object)} is ${stateInWords(state) || 'updated'}`,
  call(event, name) {
    const text = formatCall(event, name, formatValue);
    // A use of a variable of C's is no call to its reader.
    const isAccess = event.name === 'load' || event.name === 'store';
    const verb = !isAccess ? 'calls ' : /^(reads|writes) /.test(text) ? '' : 'sets ';
    return `${name(event.thread)} ${verb}${text}`;
  },
  step: ({ thread }, name) => `${name(thread)} goes on with its call`,
  return: ({ thread, value, error }, name) =>
    error === undefined
      ? `${name(thread)} ${value === undefined ? 'goes on' : `gets ${formatValue(value)}`}`
      : `The call of ${name(thread)} throws: ${error}`,
  access: ({ thread, object, mode }, name) => `${name(thread)} ${mode}s ${name(object)}`,
  advance: ({ from, time }) => `${formatTime(time - from)} pass`,
  due: ({ source }, name) => `${name(source)} falls due`,
  boot: ({ processor }) => `${processor} boots`,
  halt: ({ processor, reason }) =>
    `${processor} ${{ crash: 'crashes', reset: 'is reset', exit: 'exits' }[reason]}`,
  switch: ({ processor, from, to, reason }, name) =>
    to === undefined
      ? `${processor} ${reason === 'halt' ? 'stops running' : 'falls idle'}`
      : `${name(to)} ${from === undefined ? 'gets the CPU' : `takes over from ${name(from)}`}`,
  lock: ({ processor, lock, held }) =>
    `${processor} ${held ? 'disables' : 'enables'} ${{ hwi: 'Hwis', swi: 'Swis', task: 'tasks' }[lock]}`,
  ready: ({ thread, by }, name) =>
    by === undefined ? `${name(thread)} is ready` : `${name(by)} makes ${name(thread)} ready`,
  cancel: ({ thread }, name) => `The pending raise of ${name(thread)} is cleared`,
  done: ({ thread }, name) => `${name(thread)} is done`,
  block: ({ thread, on, timeout }, name) => {
    const ticks = typeof timeout === 'number' ? plural(timeout, 'tick') : undefined;
    if (on === undefined) return `${name(thread)} sleeps${ticks ? ` for ${ticks}` : ''}`;
    return `${name(thread)} blocks on ${name(on)}${ticks ? ` for up to ${ticks}` : ''}`;
  },
  wake: ({ thread, by, timedOut }, name) =>
    timedOut
      ? `${name(thread)} wakes, as its time is up`
      : `${by === undefined ? 'Something' : name(by)} wakes ${name(thread)}`,
  priority: ({ thread, priority }, name) => `${name(thread)} now has priority ${priority}`,
  work: ({ thread, duration }, name) => `${name(thread)} works for ${formatTime(duration)}`,
  worked: ({ thread }, name) => `${name(thread)} finishes its work`,
  spin: (event, name) => `${name(event.thread)} is ${formatActivity(event, name)}`,
  spinEnd: ({ thread }, name) => `${name(thread)} stops spinning`,
  acquire: ({ thread, object, isGate }, name) =>
    `${name(thread)} ${isGate ? 'is inside' : 'takes'} ${name(object)}`,
  release: ({ thread, object }, name) => `${name(thread)} releases ${name(object)}`,
  signal: ({ object, count }, name) => `${name(object)} stores a signal, and has ${count}`,
  consume: ({ thread, object }, name) => `${name(thread)} takes a signal from ${name(object)}`,
  problem: ({ problem }) => `Noticed: ${problem.kind}`,
  finding: ({ finding }) => `Finding: ${finding.kind}`,
  print: (event, name) => `${name(event.thread)} ${formatPrint(event)}`,
  pollAgain: ({ thread }, name) => `${name(thread)} sleeps again, having had the same answers`,
  round: () => 'From here on, this round repeats for ever',
  figures: () => 'The figures of the run are taken',
  stop: () => 'Nothing more will run',
  end: ({ reason }) => ENDINGS[reason],
};

/** Whether stepping stops at this event. */
export function isNotable({ type }: RecordedEvent): boolean {
  return !BOOKKEEPING.has(type);
}

/** What happened, in a few words. A type of event that has no sentence gives its fields. */
export function describe(event: RecordedEvent, name: Namer): string {
  if (event.type === 'gap') {
    const from = event.time < event.until ? `from ${formatTime(event.time)} to` : 'before';
    return `No events are kept ${from} ${formatTime(event.until)}`;
  }
  const sentence = Object.hasOwn(SENTENCES, event.type) ? SENTENCES[event.type] : undefined;
  if (sentence) return printable(sentence(event as never, name));
  const fields = Object.entries(event)
    .filter(([key]) => !NOT_FIELDS.has(key))
    .map(([key, value]) => `${key} ${formatValue(value)}`);
  return printable(`${event.type}: ${fields.join(', ')}`);
}

/** Why a context switch happened. */
export function explainSwitch(recording: Recording, index: number): string | undefined {
  const event = recording.events[index];
  if (event?.type !== 'switch') return undefined;
  const name = namerOf(recording);
  const [from, to] = [name(event.from), name(event.to)];
  const left = recording.threads.get(event.from);
  const rank = (id?: string): string => `priority ${recording.threads.get(id)?.priority.at(index)}`;
  const next = event.to === undefined ? 'nothing else is ready' : `${to} is the most urgent left`;
  const reasons: Record<typeof event.reason, string> = {
    boot: `The processor has started, and ${to} runs first.`,
    interrupt: `The interrupt ${to} was raised. It runs ahead of every Swi and task.`,
    swi: `The Swi ${to} was posted. It runs ahead of every task.`,
    clock: `${to} fell due, and runs in the Clock Swi.`,
    return: `${from} has returned, and ${next}.`,
    preempt: left
      ? `${to} (${rank(event.to)}) is ready and outranks ${from} (${rank(event.from)}).`
      : `${to} became ready while the CPU was idle.`,
    block: `${from} is ${formatActivity(left?.activity.at(index), name)}, and ${next}.`,
    yield: `${from} yielded to ${to}, the next task of its priority.`,
    exit: `${from} has ended, and ${next}.`,
    halt: 'The processor has halted.',
  };
  return reasons[event.reason];
}

/** The source line behind an event: its own, that of its cause, or where its thread stands. */
export function siteOfEvent(
  { events, threads, objects }: Recording,
  index: number,
): Site | undefined {
  const event = events[index];
  for (const each of [event, events[event?.cause ?? -1]]) {
    if (!each) continue;
    if ('site' in each && each.site) return each.site as Site;
    if (each.type === 'finding') return each.finding.sites[0];
    if (each.type === 'problem' && each.problem.sites?.[0]) return each.problem.sites[0];
    if (each.type === 'due') return objects.byId.get(each.source)?.created.site;
    if (each.type === 'boot') return objects.byId.get(each.processor)?.created.site;
    if (each.type === 'return' || each.type === 'step' || each.type === 'worked') {
      return threads.get(each.thread)?.call.at(index)?.site;
    }
  }
  return undefined;
}
