import type { Time } from '../../base/time.js';
import type { Trace } from '../../streams/trace/reader.js';
import { explainSwitch } from '../recording/describe.js';
import { gaugesOf } from '../recording/gauges.js';
import { Recording } from '../recording/recording.js';
import type { Track } from '../recording/track.js';
import { formatActivity, namerOf } from '../recording/words.js';

/**
 * A trace in the Trace Event JSON format, which ui.perfetto.dev and chrome://tracing open.
 *
 * @example
 * writeFileSync('run.json', toPerfetto(readTrace(readFileSync('run.jsonl'))));
 */
export function toPerfetto({ header, events }: Trace): string {
  const recording = new Recording(header);
  for (const event of events) recording.add(event);
  return [...perfettoLines(recording)].join('\n');
}

export function* perfettoLines(recording: Recording): Generator<string> {
  yield '{"displayTimeUnit":"ns","traceEvents":[';
  let separator = '';
  for (const event of traceEventsOf(recording)) {
    yield separator + JSON.stringify(event);
    separator = ',';
  }
  yield ']}';
}

function* traceEventsOf(recording: Recording): Generator<object> {
  const { threads, times, objects } = recording;
  const name = namerOf(recording);
  const processors = [...threads.running.keys()];
  const shared = processors.length + 1;
  const pidOf = (processor = ''): number => processors.indexOf(processor) + 1 || shared;
  const lanes = new Map<string, { pid: number; tid: number }>();

  function* addLane(id: string): Generator<object> {
    const pid = pidOf(objects.byId.get(id)?.created.processor);
    lanes.set(id, { pid, tid: shared + lanes.size + 1 });
    yield { ph: 'M', name: 'thread_name', ...lanes.get(id), args: { name: objects.nameOf(id) } };
  }

  function* slices<Value>(
    id: string,
    track: Track<Value>,
    label: (value: Value) => string | undefined,
  ): Generator<object> {
    for (const [i, start] of track.starts.entries()) {
      const text = label(track.values[i]!);
      if (!text) continue;
      const [from, to] = recording.timesOf(track, i);
      const args = { why: explainSwitch(recording, start) };
      yield { ph: 'X', name: text, ...lanes.get(id), ts: micro(from), dur: micro(to - from), args };
    }
  }

  for (const [i, title] of [...processors, 'shared'].entries()) {
    yield { ph: 'M', name: 'process_name', pid: i + 1, args: { name: title } };
  }
  for (const { id, activity, priority, processor } of threads.byId.values()) {
    yield* addLane(id);
    yield* slices(id, activity, (value) => value && formatActivity(value, name));
    if (priority.starts.length < 2) continue;
    for (const [i, start] of priority.starts.entries()) {
      const args = { priority: priority.values[i] };
      yield {
        ph: 'C',
        name: objects.nameOf(id),
        pid: pidOf(processor),
        ts: micro(times[start]!),
        args,
      };
    }
  }
  for (const [id, holders] of threads.holders) {
    yield* addLane(id);
    yield* slices(id, holders, ({ ids }) => ids.map(name).join(', '));
  }
  for (const { object, states, used } of gaugesOf(recording)) {
    const pid = pidOf(object.created.processor);
    for (const state of states.values) {
      yield {
        ph: 'C',
        name: object.name,
        pid,
        ts: micro(state.time),
        args: { used: used(state.data) },
      };
    }
  }
  for (const [id, { from, to, sent }] of threads.wakeups.values.entries()) {
    const flow = { name: 'wake', cat: 'wake', id, ts: micro(times[threads.wakeups.starts[id]!]!) };
    yield {
      ph: 's',
      ...flow,
      ...(sent !== undefined && { ts: micro(times[sent]!) }),
      ...lanes.get(from.id),
    };
    yield { ph: 'f', ...flow, ...lanes.get(to.id) };
  }
  for (const { time, until } of recording.gaps.values) {
    const lane = { pid: shared, tid: shared };
    yield { ph: 'X', name: 'not recorded', ...lane, ts: micro(time), dur: micro(until - time) };
  }
  for (const { kind, time, severity, message, cure } of recording.findings) {
    yield { ph: 'i', s: 'g', name: kind, cat: severity, ts: micro(time), args: { message, cure } };
  }
}

function micro(time: Time): number {
  return time / 1000;
}
