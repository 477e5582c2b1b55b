/** @jsxImportSource preact */
import type { ComponentChildren, JSX } from 'preact';
import type { Spread } from '../../base/tally.js';
import { formatTime, type Time } from '../../base/time.js';
import type { ProcessorStatistics } from '../../streams/measured.js';
import { percent } from '../../streams/report/figures.js';
import { causeOf, ending } from '../../streams/report/run.js';
import { grouped, plural, printable } from '../../streams/report/text.js';
import {
  describeCapacity,
  describeFragmentation,
  describeSpan,
  reportKernelLoad,
} from '../../streams/report/timing.js';
import { byUrgency } from '../recording/threads.js';
import { THREAD_KINDS } from '../recording/words.js';
import { Named } from './controls.js';
import { placeOfWorst } from './cursor.js';
import { formatPlaceInSource } from './format.js';
import { Icon } from './icon.js';
import { Meter } from './objects/cells.js';
import type { ViewProps } from './view.js';

const MOST_ROWS = 300;
const NONE = <span class="none">–</span>;

/** The figures that `procsync run` prints, each a way into the timeline. */
export function Statistics(view: ViewProps): JSX.Element {
  const { figures, startTime, endTime } = view.recording;
  const { processors, threads, spans, usage = [], assumptions = [] } = figures;
  const waits = threads
    .flatMap(({ thread, blocked }) => blocked.map((wait) => ({ thread, ...wait })))
    .sort(
      (a, b) =>
        Number(b.purpose === 'resource') - Number(a.purpose === 'resource') || b.time - a.time,
    );
  const isSplit = usage.some(({ fragmentation }) => fragmentation);
  return (
    <div class="cards">
      <Coverage {...view} />
      {processors.map((each) => (
        <Processor key={each.processor} statistics={each} view={view} />
      ))}
      <Card
        title="Spans"
        headings={['Span', 'Intervals', '>Least', '>Mean', '>99%', '>Worst']}
        rows={spans.map((span) => [
          printable(span.span),
          describeSpan(span),
          ...[span.length?.least, span.length?.mean, span.length?.p99].map(timeOf),
          <Worst spread={span.length} deadline={span.deadline} view={view} />,
        ])}
      />
      <Card
        title="High-water marks"
        headings={['Object', 'Peak', '>First at', '>Waits', '>Refusals'].concat(
          isSplit ? '>Fragmented' : [],
        )}
        rows={usage.map((each) => [
          <Named id={each.object} view={view} />,
          each.capacity === null
            ? plural(each.peak, each.unit.slice(0, -1))
            : `${grouped(each.peak)} ${describeCapacity(each)}`,
          each.peak === 0 ? (
            NONE
          ) : (
            <Jump at={each.peakAt} length={0} lane={each.object} view={view}>
              {formatTime(each.peakAt)}
            </Jump>
          ),
          grouped(each.waits),
          grouped(each.refusals),
          each.fragmentation ? describeFragmentation(each.fragmentation) : NONE,
        ])}
      />
      <Card
        title="Time blocked"
        headings={['Thread', 'For', 'On', 'Cause']}
        rows={waits.map((wait) => [
          <Named id={wait.thread} view={view} />,
          <Meter share={wait.time / (endTime - startTime)} text={formatTime(wait.time)} />,
          view.name(wait.on),
          causeOf(wait, view.name),
        ])}
      />
      {assumptions.length > 0 && (
        <section class="card wide">
          <h2>It rests on</h2>
          <ul class="assumptions">
            {assumptions.map((text) => (
              <li key={text}>{printable(text)}</li>
            ))}
          </ul>
        </section>
      )}
    </div>
  );
}

/** Says which part of the run the figures are of. */
export function Coverage({ recording }: ViewProps): JSX.Element {
  const { figuresCover, figures, end } = recording;
  const settings = Object.entries(figures.parameters ?? {}).map((pair) => pair.join('='));
  return (
    <p class={`coverage ${figuresCover ? 'warning' : ''}`}>
      {figuresCover || !end
        ? `Partial: these figures are of ${(figuresCover ?? [0, recording.endTime]).map(formatTime).join(' to ')} only.`
        : `The whole run: ${ending({ end: end.reason, time: end.time })}.`}
      {end && !figures.usage && ' This trace has no latencies or high-water marks.'}
      {settings.length > 0 && <code>{printable(settings.join('  '))}</code>}
    </p>
  );
}

function Processor({
  statistics,
  view,
}: {
  statistics: ProcessorStatistics;
  view: ViewProps;
}): JSX.Element {
  const { processor, load } = statistics;
  const { figures, threads: histories } = view.recording;
  const isOwn = (each: { processor: string }): boolean => each.processor === processor;
  const off = figures.interruptsOff?.find(isOwn);
  return (
    <section class="card wide">
      <h2>
        <Icon name="chip" />
        <Named id={processor} view={view} />
        <small>{[`${percent(load)} load`, ...reportKernelLoad(statistics)].join(';')}</small>
      </h2>
      <Table
        title={`Threads of ${processor}`}
        headings={[
          ...['Thread', 'Kind', 'CPU', '>Activations'],
          ...['>Least response', '>Mean', '>Worst', '>Deadline'],
        ]}
        rows={figures.threads
          .filter(isOwn)
          .sort(byUrgency)
          .map(({ thread, kind, priority, cpuShare, activations, response }) => {
            const deadline = histories.get(thread)?.info.deadline;
            return [
              <Named id={thread} view={view} isLocal />,
              /^(task|swi|hwi)$/.test(kind)
                ? `${THREAD_KINDS[kind]} ${priority}`
                : THREAD_KINDS[kind],
              <Meter share={cpuShare} text={percent(cpuShare)} />,
              grouped(activations),
              ...[response?.least, response?.mean].map(timeOf),
              <Worst spread={response} deadline={deadline} lane={thread} view={view} />,
              timeOf(deadline),
            ];
          })}
      />
      <Table
        title={`Interrupts of ${processor}`}
        headings={['Interrupt', '>Raised', '>Lost', '>Least latency', '>Mean', '>Worst']}
        rows={(figures.interrupts ?? [])
          .filter((each) => isOwn(each) && each.raised > 0)
          .map(({ thread, raised, lost, latency }) => [
            <Named id={thread} view={view} isLocal />,
            grouped(raised),
            grouped(lost),
            ...[latency?.least, latency?.mean].map(timeOf),
            <Worst spread={latency} lane={thread} view={view} />,
          ])}
      />
      {off && (
        <p class="interrupts-off">
          Longest with interrupts off:{' '}
          <Jump at={off.at} length={off.length} lane={off.thread} view={view}>
            {formatTime(off.length)}
          </Jump>
          , by {view.name(off.thread)} at {formatTime(off.at)}{' '}
          {off.site && <code>{formatPlaceInSource(off.site)}</code>}
        </p>
      )}
    </section>
  );
}

interface TableProps {
  readonly title: string;
  /** One that begins with `>` heads a column of figures. */
  readonly headings: readonly string[];
  readonly rows: readonly (readonly ComponentChildren[])[];
}

function Card(table: TableProps): JSX.Element | null {
  if (table.rows.length === 0) return null;
  return (
    <section class="card wide">
      <h2>{table.title}</h2>
      <Table {...table} />
    </section>
  );
}

function Table({ title, headings, rows }: TableProps): JSX.Element | null {
  if (rows.length === 0) return null;
  const classOf = (heading: string): string => (heading.startsWith('>') ? 'figure' : '');
  return (
    <table class="figures" aria-label={title}>
      {rows.length > MOST_ROWS && <caption>and {grouped(rows.length - MOST_ROWS)} more</caption>}
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading} class={classOf(heading)}>
              {heading.replace('>', '')}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.slice(0, MOST_ROWS).map(([first, ...cells], row) => (
          <tr key={row}>
            <th scope="row">{first}</th>
            {headings.slice(1).map((heading, i) => (
              <td key={heading} class={classOf(heading)}>
                {cells[i]}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function timeOf(time: Time | undefined): JSX.Element | string {
  return time === undefined ? NONE : formatTime(time);
}

function Worst({
  spread,
  deadline,
  lane,
  view,
}: {
  spread: Spread | null;
  deadline?: Time | null | undefined;
  lane?: string;
  view: ViewProps;
}): JSX.Element {
  if (!spread) return NONE;
  const isMissed = spread.worst > (deadline ?? Infinity);
  return (
    <Jump at={spread.worstAt} length={spread.worst} lane={lane} view={view} isMissed={isMissed}>
      {isMissed && <Icon name="error" />}
      {formatTime(spread.worst)}
    </Jump>
  );
}

function Jump(props: {
  at: Time;
  length: Time;
  lane: string | undefined;
  view: ViewProps;
  isMissed?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  const { at: worstAt, length: worst, lane, view } = props;
  return (
    <button
      class={`link worst ${props.isMissed ? 'error' : ''}`}
      title="Show it on the timeline"
      onClick={() => view.jump(placeOfWorst(view.recording, { worstAt, worst }, lane))}
    >
      {props.children}
    </button>
  );
}
