import type { BlockedTime, ThreadStatistics } from '../measured.js';
import type { RunResult } from '../result.js';
import { formatTime } from '../../base/time.js';
import { headedTable, localName, percent, spreadCells } from './figures.js';
import { reportFindings } from './findings.js';
import { reportAssumptions, reportPrinted } from './printed.js';
import { grouped, printable, type Medium } from './text.js';
import {
  reportInterrupts,
  reportKernelLoad,
  reportParameters,
  reportSpan,
  reportUsage,
} from './timing.js';

const KIND_ORDER = ['main', 'hwi', 'clock', 'swi', 'task', 'idle'];
const CAUSES_SHOWN = 3;

/** What `procsync run` prints: how the run ended, a table for each processor, and the findings. */
export function reportRun(
  result: RunResult,
  medium: Medium,
  replayed?: readonly string[],
): string[] {
  const lines = [
    `${medium.bold(printable(result.system))}: ${ending(result)} (${replayed ? 'replayed' : `seed ${result.seed}`})`,
    ...reportParameters(result.parameters, medium),
    ...reportPrinted(result, medium),
  ];
  for (const statistics of result.processors) {
    const { processor, load } = statistics;
    const threads = result.threads
      .filter((thread) => thread.processor === processor)
      .sort(
        (a, b) =>
          KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind) || b.priority - a.priority,
      );
    lines.push('', `${medium.bold(printable(processor))}, load ${percent(load)}`);
    lines.push(...reportKernelLoad(statistics), ...threadTable(threads, medium));
    lines.push(...blockedTable(threads, medium), ...reportInterrupts(result, processor, medium));
  }
  for (const span of result.spans) lines.push(...reportSpan(span, medium));
  lines.push(...reportUsage(result.usage, medium));
  return [
    ...lines,
    ...(replayed ?? []),
    ...reportAssumptions(result.assumptions),
    '',
    ...reportFindings(result.findings, medium),
  ];
}

/** `cut at 2s`. */
export function ending({ end, time }: Pick<RunResult, 'end' | 'time'>): string {
  const at = formatTime(time);
  return {
    finished: `ran to its end at ${at}`,
    until: `cut at ${at}`,
    'default-cut': `cut at ${at} by default, as it does not end by itself; set --until`,
    failed: `stopped at ${at}`,
  }[end];
}

function threadTable(threads: readonly ThreadStatistics[], medium: Medium): string[] {
  return headedTable(
    ['thread', 'kind', 'priority', 'CPU', 'activations', 'response: least', 'mean', 'worst'],
    threads.map(({ thread, processor, kind, priority, cpuShare, activations, response }) => [
      localName(thread, processor),
      kind,
      kind === 'task' || kind === 'swi' || kind === 'hwi' ? String(priority) : '',
      percent(cpuShare),
      grouped(activations),
      ...spreadCells(response),
    ]),
    'llrrrrrr',
    medium,
  );
}

function blockedTable(threads: readonly ThreadStatistics[], medium: Medium): string[] {
  const rows = threads.flatMap(({ thread, processor, blocked }) => {
    const rest = blocked.slice(CAUSES_SHOWN).reduce((sum, { time }) => sum + time, 0);
    return [
      ...blocked
        .slice(0, CAUSES_SHOWN)
        .map((wait, i) => [
          i === 0 ? localName(thread, processor) : '',
          formatTime(wait.time),
          localName(wait.on, processor),
          causeOf(wait, (id) => localName(id, processor)),
        ]),
      ...(rest > 0 ? [['', formatTime(rest), 'others', '']] : []),
    ];
  });
  if (rows.length === 0) return [];
  return ['', ...headedTable(['thread', 'blocked', 'on', 'cause'], rows, 'lrll', medium)];
}

export function causeOf({ by, purpose }: BlockedTime, name: (id: string) => string): string {
  if (by === null) return 'nobody posted';
  return `${purpose === 'resource' ? 'held by' : 'until posted by'} ${name(by)}`;
}
