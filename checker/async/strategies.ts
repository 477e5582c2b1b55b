import type { SeededChooser } from '../../actors/runtime/chooser.js';
import type { Operation } from './operation.js';

/** Picks one of `count` answers, of which the first is nearest the default. Moves come as `moves`. */
export type Strategy = (count: number, moves?: readonly Operation[]) => number;

export const first: Strategy = () => 0;

const last: Strategy = (count) => count - 1;

/** The strategy of a search's run number `serial`. Each finds some bugs sooner than the others do. */
export function strategyOf(serial: number, chance: SeededChooser): Strategy {
  if (serial === 0) return first;
  if (serial === 1) return last;
  switch (serial % 4) {
    case 0:
      return (count) => (chance.fraction() < 0.75 ? 0 : chance.pick(count));
    case 2:
      return (count) => chance.pick(count);
    default:
      return byPriority(chance);
  }
}

/** Each operation keeps one random priority, so that some are late for a long time. */
function byPriority(chance: SeededChooser): Strategy {
  const priorities: number[] = [];
  return (count, moves) => {
    if (!moves) return chance.pick(count);
    const drawn = moves.map(({ serial }) => (priorities[serial] ??= chance.fraction()));
    return drawn.indexOf(Math.max(...drawn));
  };
}
