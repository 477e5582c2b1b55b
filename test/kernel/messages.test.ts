import { defineSystem, simulate, type ObjectMessage } from 'procsync';
import { filter, identity, type Observable } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { Simulation } from '../../platforms/simulation/simulation.js';

function handOver(log: string[] = []) {
  return defineSystem({ name: 'hand-over' }, (system) => {
    const cpu = system.processor('cpu');
    const ready = cpu.semaphore('ready');
    cpu.task('waiter', { priority: 2 }, function* () {
      yield* ready.pend();
      log.push('woken');
    });
    cpu.task('poster', function* () {
      yield* ready.post();
      log.push('posted');
    });
  });
}

describe('the stream carries the traffic', () => {
  function runThrough(operator) {
    const log = [];
    const { findings } = new Simulation(handOver(log), {}, { operator }).run(Infinity);
    return { log, findings };
  }

  test('a post wakes the waiter', () => {
    expect(runThrough(identity)).toEqual({ log: ['woken', 'posted'], findings: [] });
  });

  test("with wake dropped from the dispatcher's subscription, it wakes nobody", () => {
    expect(runThrough(filter<any>(({ event }) => event.type !== 'wake'))).toMatchObject({
      log: ['posted'],
      findings: [{ kind: 'left-blocked', threads: ['cpu.waiter'] }],
    });
  });
});

describe('messages$', () => {
  function messagesOf(model, options = {}): ObjectMessage[] {
    const messages = [];
    const observe = (_, messages$: Observable<ObjectMessage>) =>
      messages$.subscribe((message) => messages.push(message));
    simulate(model, { ...options, observe });
    return messages;
  }

  test('gives each message in the order of delivery, which is depth first', () => {
    const lines = messagesOf(handOver()).map(
      ({ from, to, event }) => `${from} ${event.type} ${to}`,
    );
    const after = (line: string, count: number) =>
      lines.slice(lines.indexOf(line) + 1).slice(0, count);
    expect(after('cpu.waiter pend cpu.ready', 5)).toEqual([
      'cpu.ready block cpu.waiter',
      'cpu.waiter leaveQueue cpu',
      'cpu.waiter giveUpCpu cpu',
      '(platform) schedule cpu',
      'cpu dispatch cpu.poster',
    ]);
    expect(after('cpu.poster post cpu.ready', 2)).toEqual([
      'cpu.ready wake cpu.waiter',
      'cpu.waiter joinTail cpu',
    ]);
  });

  test('names the objects in an event too', () => {
    expect(messagesOf(handOver())).toContainEqual({
      from: 'cpu.ready',
      to: 'cpu.waiter',
      event: { type: 'wake', value: true, by: 'cpu.poster' },
    });
  });

  test('completes with the run, and changes no event of it', () => {
    const [watched, unwatched] = [true, false].map((isWatched) => {
      const lines = [];
      simulate(handOver(), {
        trace: (line) => lines.push(line),
        observe: (_, messages$) =>
          isWatched && messages$.subscribe({ complete: () => lines.push('complete') }),
      });
      return lines;
    });
    expect(watched).toEqual([...unwatched, 'complete']);
  });
});
