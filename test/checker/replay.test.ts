import { choose, defineSystem, readTrace, work } from 'procsync';
import { check, CheckError, replay, ReplayError, search } from 'procsync/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { lostUpdate } from '../../examples/check/lost-update.js';
import { kindsOf, searchCpu } from './support.js';

const broken = lostUpdate('gateNull');
let found;
beforeAll(async () => {
  found = await search(broken);
});

describe('a token', () => {
  test('is short and versioned, and gives the same failure and schedule again', () => {
    expect(found.replay).toMatch(/^ps1\.[\w-]{10,70}$/);
    const { findings, schedule } = replay(broken, found.replay);
    expect({ findings, schedule }).toEqual({ findings: found.findings, schedule: found.schedule });
  });

  test('survives quotes and a line break', () => {
    const pasted = ` '${found.replay.slice(0, 20)}\r\n  ${found.replay.slice(20)}' `;
    expect(kindsOf(replay(broken, pasted))).toEqual(kindsOf(found));
  });

  test('gives a whole trace', () => {
    const lines = [];
    replay(broken, found.replay, { trace: (line) => lines.push(line) });
    expect(readTrace(lines.join('\n')).events.at(-1)).toMatchObject({
      type: 'end',
      reason: 'failed',
    });
  });

  test('is refused after any one character is changed, dropped or added', () => {
    for (let at = 4; at < found.replay.length; at++) {
      const [before, after] = [found.replay.slice(0, at), found.replay.slice(at + 1)];
      const other = found.replay[at] === 'C' ? 'D' : 'C';
      for (const token of [
        before + other + after,
        before + after,
        `${before}C${found.replay.slice(at)}`,
      ]) {
        expect(() => replay(broken, token)).toThrow(/^The token is damaged/);
      }
    }
  });

  test('of a newer version, or no token at all, is refused', () => {
    expect(() => replay(broken, found.replay.replace('ps1', 'ps2'))).toThrow(
      /format version 2.*Update procsync/,
    );
    expect(() => replay(broken, 'hello')).toThrow(ReplayError);
  });

  test('of a model that has changed is refused with the step at which they part', async () => {
    const modelWith = (third) =>
      defineSystem({ name: 'steps' }, (system) => {
        const x = system.shared('x', 0);
        system.processor('cpu').task('main', function* () {
          for (const value of [1, 2, third, 4]) yield* x.write(value);
          throw new Error('always');
        });
      });
    const { replay: token } = await search(modelWith(3));
    // Boot is step 1.
    expect(() => replay(modelWith(30), token)).toThrow(
      'they part at step 4 of 6, where cpu.main runs at 0',
    );
  });
});

describe('a model that is not repeatable', () => {
  test.each([
    ['Date.now()', () => Date.now() % 2],
    ['new Date()', () => new Date().getDay()],
    ['Math.random()', () => Math.random()],
    ['performance.now()', () => performance.now()],
  ])('is named for reading %s', async (name, read) => {
    const {
      verdict,
      findings,
      replay: token,
    } = await searchCpu((cpu, system) => {
      const x = system.shared('x', 0);
      cpu.task('main', () => x.write(read()));
    });
    expect([verdict, token]).toEqual(['failed', undefined]);
    expect(findings).toMatchObject([
      { kind: 'unrepeatable', message: expect.stringContaining(`It reads ${name}`) },
    ]);
    expect(findings[0].sites[0].file).toContain('replay.test');
  });

  test('is named for keeping state outside the builder', async () => {
    let runs = 0;
    const { findings } = await searchCpu((cpu) => cpu.task('main', () => work(++runs)));
    expect(findings[0].message).toMatch(
      /parted at step 2, in cpu.main. It keeps state outside the builder/,
    );
  });

  test('is caught when it changes only later in the search', async () => {
    let runs = 0;
    const result = await searchCpu((cpu) =>
      cpu.task('main', function* () {
        yield* work(++runs > 205 ? 2 : 1);
        yield* choose(Array.from({ length: 20 }, (_, i) => i));
      }),
    );
    expect(kindsOf(result)).toEqual(['unrepeatable']);
  });

  test('is not suspected for a clock that it only logs, and the clocks are put back', async () => {
    const originals = [Date, Date.now, Math.random, performance.now];
    const stamps = [];
    const { verdict } = await searchCpu((cpu) =>
      cpu.task('main', function* () {
        stamps.push(Date.now());
        yield* work(1);
      }),
    );
    expect(verdict).toBe('passed');
    expect([Date, Date.now, Math.random, performance.now]).toEqual(originals);
  });
});

describe('check in a test', () => {
  test('resolves for a complete search with no failure', async () => {
    expect((await check(lostUpdate('gateHwi'))).verdict).toBe('passed');
  });

  test('rejects with the report of the command', async () => {
    const error = await check(broken).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CheckError);
    expect(error.message).toMatch(
      /interrupts meter[^]*it counted 1 of 2 pulses[^]*replay\(system, 'ps1\./,
    );
  });

  test('rejects when the budget is spent, so that it never passes in silence', async () => {
    const wide = defineSystem({ name: 'wide' }, (system) =>
      system.processor('cpu').task('main', function* () {
        for (let i = 0; i < 40; i++) yield* choose([0, 1]);
      }),
    );
    await expect(check(wide, { budget: '200ms' })).rejects.toThrow(/inconclusive: no failure in/);
    await expect(check(wide, { signal: AbortSignal.abort() })).rejects.toThrow(/inconclusive/);
  });

  test.each([
    [{ time: 'nearr' }, "Did you mean 'near'?"],
    [{ shard: '0/2' }, "'0/2' is not a shard"],
    [{ budget: 30 }, "Cannot read '30' as a budget"],
    [{ seeds: 3 }, "Did you mean 'seed'?"],
  ])('refuses %o', async (options, message) => {
    await expect(check(broken, options)).rejects.toThrow(message);
  });
});
