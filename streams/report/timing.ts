import type { ProcessorStatistics, Share, SpanStatistics } from '../measured.js';
import type { Overhead } from '../kernel-events.js';
import type { ParameterValues, RunResult } from '../result.js';
import { formatTime } from '../../base/time.js';
import type { Fragmentation, Usage } from '../timing/gauge.js';
import { headedTable, localName, percent, spreadCells } from './figures.js';
import { grouped, excerpt, formatSite, plural, printable, type Medium } from './text.js';

export const OVERHEAD_NAMES: Record<Overhead, string> = {
  hwiDispatch: 'Hwi dispatch',
  swiDispatch: 'Swi dispatch',
  taskSwitch: 'task switches',
  tick: 'ticks',
};
const SHARES_SHOWN = 8;
const OBJECTS_SHOWN = 20;

export function reportParameters(parameters: ParameterValues, medium: Medium): string[] {
  const settings = Object.entries(parameters).map(([name, value]) => `${name}=${value}`);
  return settings.length === 0 ? [] : [medium.dim(printable(settings.join('  ')))];
}

export function reportKernelLoad({ kernelLoad, kernelTime }: ProcessorStatistics): string[] {
  if (kernelLoad === 0) return [];
  const total = Object.values(kernelTime).reduce((sum, time) => sum + time);
  const parts = Object.entries(kernelTime)
    .filter(([, time]) => time > 0)
    .map(
      ([kind, time]) =>
        `${OVERHEAD_NAMES[kind as Overhead]} ${percent((kernelLoad * time) / total)}`,
    );
  return [`  kernel load ${percent(kernelLoad)}: ${parts.join(', ')}`];
}

export function reportInterrupts(result: RunResult, processor: string, medium: Medium): string[] {
  const rows = result.interrupts
    .filter((each) => each.processor === processor && each.raised > 0)
    .map(({ thread, raised, lost, latency }) => [
      localName(thread, processor),
      grouped(raised),
      grouped(lost),
      ...spreadCells(latency),
    ]);
  const heading = ['interrupt', 'raised', 'lost', 'latency: least', 'mean', 'worst'];
  const lines = headedTable(heading, rows, 'lrrrrr', medium);
  const off = result.interruptsOff.find((each) => each.processor === processor);
  if (off) {
    const { length, thread, at, site } = off;
    const who = printable(localName(thread, processor));
    lines.push(
      `  longest with interrupts off: ${formatTime(length)}, by ${who} at ${formatTime(at)}`,
    );
    if (site) {
      const source = printable(excerpt(site, medium, 60));
      lines.push(medium.dim(`    ${formatSite(site, medium)}  ${source}`.trimEnd()));
    }
  }
  return lines.length === 0 ? [] : ['', ...lines];
}

export function reportSpan(statistics: SpanStatistics, medium: Medium): string[] {
  const { span, length, breakdown } = statistics;
  const title = ['', `${medium.bold(`span ${printable(span)}`)}, ${describeSpan(statistics)}`];
  if (!length) return title;
  const { least, mean, p50, p90, p99, p999, worst, worstAt } = length;
  const rest = breakdown.slice(SHARES_SHOWN).reduce((sum, { time }) => sum + time, 0);
  const shares = [
    ...breakdown.slice(0, SHARES_SHOWN).map((share) => [share.time, describeShare(share)] as const),
    ...(rest > 0 ? [[rest, 'others'] as const] : []),
  ].map(([time, text]) => [formatTime(time), percent(time / worst), text]);
  return [
    ...title,
    ...headedTable(
      ['least', 'mean', '50%', '90%', '99%', '99.9%', 'worst'],
      [[least, mean, p50, p90, p99, p999, worst].map(formatTime)],
      'rrrrrrr',
      medium,
    ),
    ...(shares.length > 0 ? [''] : []),
    ...headedTable(
      ['time', 'share', `in the worst, from ${formatTime(worstAt)}`],
      shares,
      'rrl',
      medium,
    ),
  ];
}

export function describeSpan({ deadline, count, missed, cancelled }: SpanStatistics): string {
  return [
    `${grouped(count)} ended`,
    ...(cancelled > 0 ? [`${grouped(cancelled)} cancelled`] : []),
    ...(deadline === null
      ? []
      : [`${grouped(missed)} past its deadline of ${formatTime(deadline)}`]),
  ].join(', ');
}

export function describeShare(share: Share, name: (id: string) => string = String): string {
  const [by, on] = [name(share.by), share.on === null ? null : name(share.on)];
  return {
    work: `${by} ran`,
    holding: `held up by ${by}, which had ${on}`,
    interference: `held up by ${by}, which had the CPU`,
    kernel: `the kernel of ${by}`,
    spin: on === null ? `${by} polled` : `${by} spun on ${on}`,
    wait: on === null ? `${by} was not due yet` : `${by} waited on ${on}`,
    delay: `the hardware, until it raised ${by}`,
    forgotten: 'too far back to tell',
  }[share.cause];
}

export function reportUsage(usage: readonly Usage[], medium: Medium): string[] {
  const pressure = ({ peak, capacity, refusals }: Usage): number =>
    refusals + (capacity === null ? peak / (peak + 1) : peak / capacity);
  const shown = new Set(
    usage.toSorted((a, b) => pressure(b) - pressure(a)).slice(0, OBJECTS_SHOWN),
  );
  const isSplit = usage.some(({ fragmentation }) => fragmentation !== undefined);
  const rows = usage
    .filter((each) => shown.has(each))
    .map(({ object, unit, capacity, peak, peakAt, waits, refusals, fragmentation }) => [
      object,
      grouped(peak),
      describeCapacity({ unit, capacity }),
      peak === 0 ? '-' : formatTime(peakAt),
      grouped(waits),
      grouped(refusals),
      fragmentation ? describeFragmentation(fragmentation) : '',
    ]);
  if (rows.length === 0) return [];
  const heading = [
    'object',
    'peak',
    '',
    'first at',
    'waits',
    'refusals',
    isSplit ? 'fragmented' : '',
  ];
  const hidden = usage.length - rows.length;
  return [
    '',
    medium.bold('high-water marks'),
    ...headedTable(heading, rows, 'lrlrrrl', medium),
    ...(hidden > 0 ? [medium.dim(`  and ${plural(hidden, 'other')}; --json has all`)] : []),
  ];
}

export function describeCapacity({ unit, capacity }: Pick<Usage, 'unit' | 'capacity'>): string {
  return capacity === null ? unit : `of ${plural(capacity, unit.replace(/s$/, ''))}`;
}

export function describeFragmentation({ worst, refusals }: Fragmentation): string {
  return `${percent(worst)}${refusals > 0 ? `, causing ${grouped(refusals)}` : ''}`;
}
