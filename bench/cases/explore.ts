import assert from 'node:assert/strict';
import fc from 'fast-check';
import { createGate } from 'procsync/live';
import { explore, type Scenario, type ScenarioTools } from 'procsync/testing';
import { median, printTable, target, whole } from '../measure.js';

/** fast-check has no timers and no `choose`, so these use `io` alone. */
type Portable = (tools: Pick<ScenarioTools, 'io'>) => Promise<unknown>;

const SEEDS = 20;
const MOST_RUNS = 3000;
const WANTED_RATE = 5000;

const withdrawals =
  (count: number, isCured: boolean): Portable =>
  async ({ io }) => {
    let balance = 50 * count;
    const gate = createGate();
    const withdraw = async (): Promise<void> => {
      const seen = balance;
      await io('authorise');
      await gate.hold(() => void (balance = (isCured ? balance : seen) - 50));
    };
    await Promise.all(Array.from({ length: count }, withdraw));
    assert.equal(balance, 0);
  };

/** A slow answer is wrong only if it comes after `rounds` quick ones. */
const lateAnswer =
  (rounds: number): Portable =>
  async ({ io }) => {
    let round = 0;
    const slow = io('slow', () => round);
    for (; round < rounds; round++) await io('quick');
    assert.notEqual(await slow, rounds);
  };

const BUGS: Record<string, Portable> = {
  'lost update': withdrawals(2, false),
  'late check of a cache': async ({ io }) => {
    let [cached, loads] = [false, 0];
    const get = async (delays: number): Promise<void> => {
      for (let i = 0; i < delays; i++) await io('route');
      if (await io('look up', () => cached)) return;
      await io('load', () => ((cached = true), loads++));
    };
    await Promise.all([get(0), get(4)]);
    assert.equal(loads, 1);
  },
  'an answer 5 rounds late': lateAnswer(5),
  'an answer 12 rounds late': lateAnswer(12),
  'one order of five': async ({ io }) => {
    let order = '';
    await Promise.all([...'abcde'].map((label) => io(label, () => (order += label))));
    assert.notEqual(order, 'cadeb');
  },
};

async function fastCheck(scenario: Portable, seed: number, numRuns: number): Promise<number> {
  const property = fc.asyncProperty(fc.scheduler(), async (scheduler) => {
    const io = (label: string, effect?: () => unknown): Promise<unknown> =>
      scheduler.schedule(Promise.resolve(), label).then(effect);
    await scheduler.waitFor(scenario({ io } as ScenarioTools));
  });
  const outcome = await fc.check(property, { seed, numRuns, endOnFailure: true });
  return outcome.failed ? outcome.numRuns : Infinity;
}

async function ours(scenario: Scenario, seed: number): Promise<number> {
  const { verdict, schedules } = await explore(scenario, { seed });
  return verdict === 'failed' ? schedules : Infinity;
}

async function meanRuns(runsToBug: (seed: number) => Promise<number>): Promise<string> {
  const found: number[] = [];
  for (let seed = 1; seed <= SEEDS; seed++) {
    const runs = await runsToBug(seed);
    if (runs < Infinity) found.push(runs);
  }
  if (found.length === 0) return '-';
  const mean = found.reduce((sum, runs) => sum + runs) / found.length;
  return `${mean.toFixed(1)}${found.length < SEEDS ? ` (${found.length})` : ''}`;
}

/** How many times a CPU second `search` runs the scenario. */
async function rateOf(
  scenario: Portable,
  search: (counted: Portable) => Promise<unknown>,
): Promise<number> {
  const samples: number[] = [];
  for (let round = 0; round < 5; round++) {
    let runs = 0;
    const before = process.cpuUsage();
    while (runs < 1500) await search((tools) => (runs++, scenario(tools)));
    const { user, system } = process.cpuUsage(before);
    samples.push(runs / ((user + system) / 1e6));
  }
  return median(samples);
}

export default async function run(): Promise<boolean> {
  const rows = [['mean runs to the bug', 'explore', 'fast-check']];
  for (const [name, bug] of Object.entries(BUGS)) {
    const peer = await meanRuns((seed) => fastCheck(bug, seed, MOST_RUNS));
    rows.push([name, await meanRuns((seed) => ours(bug, seed)), peer]);
  }
  printTable(rows);
  const rates = [['runs per CPU second', 'explore', 'fast-check']];
  let slowest = Infinity;
  for (const count of [2, 6]) {
    const cured = withdrawals(count, true);
    const rate = await rateOf(cured, explore);
    const peer = await rateOf(cured, (counted) => fastCheck(counted, 1, 500));
    rates.push([`${count} withdrawals`, whole(rate), whole(peer)]);
    slowest = Math.min(slowest, rate);
  }
  console.log();
  printTable(rates);
  return target(slowest >= WANTED_RATE, `${whole(WANTED_RATE)} runs a second`);
}
