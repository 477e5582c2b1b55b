import { simulate } from 'procsync';
import { describe, expect, test } from 'vitest';
import { TextRecorder } from '../../host/inspector-text.js';
import { excerptOfTrace } from '../../inspector/excerpt/long-trace.js';
import { loadMeter } from '../../inspector/recording/load.js';
import { objectsAt } from '../../inspector/recording/object-rows.js';
import { Recording } from '../../inspector/recording/recording.js';
import {
  asJson,
  generatedModels,
  opened,
  record,
  recordWithSamples,
  simulationFor,
} from './recorded.js';

/** `SYSTEMS=100` asks for more. */
const MODELS = generatedModels(Number(process.env.SYSTEMS ?? 3));

const tablesAt = (recording: Recording, index: number) =>
  Object.fromEntries(
    objectsAt(recording, index).map(({ object, state, data }) => [object.id, { state, data }]),
  );

/** What the lanes' labels are made of. */
function lanesAt({ threads }: Recording, index: number) {
  const doing = [...threads.byId.values()].flatMap(({ id, activity, priority }) => {
    const value = activity.at(index);
    return value ? [[id, Object(value).type ?? value, Object(value).on, priority.at(index)]] : [];
  });
  const held = [...threads.holders].flatMap(([id, track]) =>
    (track.at(index)?.ids ?? []).map((holder) => `${id} by ${holder}`),
  );
  const busy = [...threads.busy].map(([, track]) => track.at(index) === true);
  return { doing: doing.sort(), held: held.sort(), busy };
}

describe.each(MODELS)('%s', (...model) => {
  const [, system, options] = model;

  test("at random cursors the page has the store's objects, and it has the figures of the result", () => {
    const { text, samples, moveEnds } = recordWithSamples(model, 12);
    const recording = opened(text);
    const { threads, ipc, objects, events } = recording;
    for (const { index, objects: stored, running } of samples) {
      // A library's step may begin with no event of its own, and then goes with the one before.
      const shown = recording.endOfStep(index);
      if (shown === index) expect(tablesAt(recording, index), `event ${index}`).toEqual(stored);
      else if (events.slice(index + 1, shown + 1).some(({ type }) => type === 'state'))
        expect([moveEnds.has(shown), events[shown].time]).toEqual([true, events[index].time]);
      for (const [processor, thread] of Object.entries(running))
        expect(threads.running.get(processor).at(index)?.id).toBe(thread);
      for (const [id, { data }] of Object.entries(stored)) {
        if (!/^gate(Mutex|MP)/.test(objects.byId.get(id).created.kind)) continue;
        const { ids = [] } = threads.holders.get(ipc.firstOf(id))?.at(index) ?? {};
        if (data.owner) expect(ids, `${id} at ${index}`).toContain(data.owner);
        else if (!id.includes('GateMP:')) expect(ids, `${id} at ${index}`).toEqual([]);
      }
    }

    const figures = asJson(simulate(system, options));
    const { time, end, findings } = figures;
    const { system: name, seed, steps } = figures;
    expect({ ...recording.figures, system: name, seed, steps, time, end, findings }).toEqual(
      figures,
    );
    expect([recording.endTime, recording.end.reason]).toEqual([time, end]);
    const told = (list) =>
      list.map(({ kind, time, count, threads }) => [kind, time, count, threads]);
    expect(told(recording.findings)).toEqual(told(findings));
    for (const finding of recording.findings)
      expect(recording.occurrences.of(finding)).toHaveLength(finding.count);
    for (const { processor, load } of figures.processors)
      expect(loadMeter(recording, processor)(0, time)).toBeCloseTo(load, 9);

    const old = new Recording(recording.header);
    for (const event of events) if (event.type !== 'figures') old.add(event);
    const { processors, threads: ofThreads, spans } = figures;
    expect(asJson(old.figures)).toEqual({ processors, threads: ofThreads, spans });
  });

  test('an excerpt says after each gap what the whole run says there', async () => {
    const limits = { whole: 40, first: 40, around: 1e5 };
    const plan = {
      first: 40,
      most: Infinity,
      stretches: Array.from(
        { length: 6 },
        (_, i) => [20 * (i + 1) ** 2, 20 * (i + 1) ** 2 + 6] as const,
      ),
    };
    const [whole, excerpt] = [new TextRecorder(), new TextRecorder(limits, plan)].map(
      (recorder) => {
        simulationFor(recorder, system, options).run(Infinity);
        return opened(recorder.text);
      },
    );
    const movesOf = (recording: Recording) =>
      recording.events.flatMap(({ type }, i) =>
        /^(call|due|advance)$/.test(type) && !recording.isRestated(i) ? i : [],
      );
    const all = movesOf(whole);
    const kept = movesOf(excerpt);
    const first = kept.filter((i) => i < (excerpt.gaps.starts[0] ?? Infinity)).length;
    const wanted = all.filter(
      (_, move) => move < first || plan.stretches.some(([from, to]) => move >= from && move < to),
    );
    expect(kept).toHaveLength(wanted.length);
    for (const [i, index] of [...kept.entries()].slice(first)) {
      expect(lanesAt(excerpt, index), `event ${wanted[i]}`).toEqual(lanesAt(whole, wanted[i]));
      if (i % 6 === 0 && whole.events[wanted[i]].type === 'call')
        expect(tablesAt(excerpt, index)).toEqual(tablesAt(whole, wanted[i]));
    }
    expect(excerpt.figures.threads).toEqual(whole.figures.threads);
  });
});

describe('a long run', { tags: 'slow' }, () => {
  const [, motor] = MODELS.find(([name]) => name === 'kernel costs');
  const options = { until: '25ms', parameters: { buffers: 5 } };
  const limits = { whole: 5000, first: 1000, around: 30_000 };

  function expectWorstCasesIn(recording: Recording): void {
    const { figures, findings, gaps, times } = recording;
    const result = asJson(simulate(motor, options));
    expect([figures.threads, figures.spans]).toEqual([result.threads, result.spans]);
    expect(findings).toMatchObject([{ kind: 'exception', time: result.time }]);
    expect(gaps.starts.length).toBeGreaterThan(2);
    const worst = [...figures.threads.map(({ response }) => response), figures.spans[0].length];
    for (const time of [
      result.time,
      ...worst.flatMap((each) => [each.worstAt, each.worstAt + each.worst]),
    ])
      expect(times[recording.indexAt(time)]).toBe(time);
  }

  test('is run again, to keep the events around its findings and worst cases', async () => {
    const recorder = new TextRecorder(limits);
    simulationFor(recorder, motor, options).run(Infinity);
    const again = async (second) => simulationFor(second, motor, options).run(Infinity);
    expectWorstCasesIn(opened(await recorder.complete(again)));
  });

  test('keeps its first figures and says why, if it goes otherwise the second time', async () => {
    const recorder = new TextRecorder(limits);
    const { threads } = simulationFor(recorder, motor, { until: '2ms' }).run(Infinity);
    const text = await recorder.complete(async (second) =>
      simulationFor(second, motor, { until: '2ms', seed: 2 }).run(Infinity),
    );
    expect(text.warning).toContain('ran differently');
    expect(opened(text).figures.threads).toEqual(threads);
  });

  test('in a trace with no figures of its own keeps them too', () => {
    const lines = [];
    simulate(motor, { ...options, trace: (line) => lines.push(line) });
    const text = lines.join('\n').replace('"shape":"figures"', '"shape":"unknown"');
    expectWorstCasesIn(opened({ trace: excerptOfTrace(text, limits) }));
    expect(excerptOfTrace(record(motor, '100us').trace.join(''), limits)).toBeUndefined();
  });
});
