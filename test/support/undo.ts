import type { RunResult, SimulateOptions, SystemDefinition, SystemEvent } from 'procsync';
import { expect } from 'vitest';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { Store } from '../../base/store.js';
import { Simulation } from '../../platforms/simulation/simulation.js';
import { toPlain } from '../../streams/trace/plain.js';

export interface UndoOptions extends Pick<SimulateOptions, 'seed' | 'until' | 'parameters'> {
  /** The run is cut after so many moves. The default is 2,000. */
  readonly moves?: number;
  /** About how many marks are set. The default is 8. */
  readonly marks?: number;
  /** Events that are left out of the comparison. */
  readonly ignores?: (event: SystemEvent) => boolean;
}

/** How far a run goes beyond a mark before it is undone, at most. */
const LONGEST_DETOUR = 60;

/** A run with a store. It stays open at its end, so that its last moves can be undone too. */
export class StoredRun extends Simulation {
  readonly store: Store;
  readonly choices: SeededChooser;
  /** Its events so far, as JSON. */
  readonly trace: string[] = [];

  constructor(
    system: SystemDefinition,
    { seed = 1, until, parameters, ignores }: UndoOptions = {},
    store: Store = new Store(),
    chooser: SeededChooser = new SeededChooser(seed),
  ) {
    super(system, { seed, until, parameters }, { store, chooser });
    this.store = store;
    this.choices = chooser;
    const { bus } = this.execution.runtime;
    bus.onAny((event) => {
      if (!ignores?.(event)) this.trace.push(JSON.stringify(toPlain(event)));
    });
    this.run(0);
  }

  override finish(end: RunResult['end']): RunResult {
    return (this.result = { end } as RunResult);
  }

  /** Gives a function that takes the store and the trace back to this point, and checks the hash. */
  mark(): () => void {
    const { store, trace } = this;
    const [mark, hash, length] = [store.mark(), store.hash(), trace.length];
    return () => {
      store.undo(mark);
      trace.length = length;
      expect(store.hash(), `the hash after an undo to event ${length}`).toBe(hash);
    };
  }

  /** Ends the run, which adds the findings of its end to the trace. */
  close(): void {
    this.execution.runtime.close(this.result?.end ?? 'until');
  }
}

/**
 * Runs a system straight, and again with detours: at seeded points it marks, goes on with the same
 * choices or with others, and undoes. Both runs must give the same trace.
 *
 * The system's threads may share nothing but its objects, since a plain variable is not undone.
 */
export function expectUndoable(system: SystemDefinition, options: UndoOptions = {}): void {
  const { seed = 1, moves: limit = 2000, marks = 8 } = options;
  const straight = new StoredRun(system, options);
  let moves = 0;
  for (; moves < limit && !straight.result; moves++) straight.run(1);
  straight.close();

  const random = new SeededChooser(seed + 1);
  const run = new StoredRun(system, options);
  for (let move = 0; move < moves; move++) {
    if (random.chance(marks / moves)) takeDetours(run, random, 1);
    run.run(1);
  }
  run.close();
  expectSameTrace(run.trace, straight.trace);
}

/** Shows only the first difference, with the lines before it. */
export function expectSameTrace(actual: readonly string[], expected: readonly string[]): void {
  let same = 0;
  while (same < expected.length && actual[same] === expected[same]) same++;
  const around = (trace: readonly string[]) => trace.slice(Math.max(0, same - 5), same + 3);
  expect(around(actual), `event ${same} of ${expected.length}`).toEqual(around(expected));
}

/** Leaves one mark twice: with the same choices, and with others. `depth` more marks lie inside. */
function takeDetours(run: StoredRun, random: SeededChooser, depth: number): void {
  const undo = run.mark();
  for (const hasOtherChoices of [false, true]) {
    if (hasOtherChoices) run.choices.fraction();
    run.run(1 + random.pick(LONGEST_DETOUR));
    if (depth > 0 && random.chance(0.25)) takeDetours(run, random, depth - 1);
    undo();
  }
}
