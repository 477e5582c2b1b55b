import { CLIENTS, type Action, type Model, type ActionBatch } from './model.js';
import type { PathRun } from './run-path.js';

type Path<Act extends Action> = readonly ActionBatch<Act>[];

const MOST_TRIES = 3000;

/** Makes a failing path plainer until no one change to it fails too. */
export async function shrinkPath<Act extends Action>(
  model: Model<Act>,
  failed: PathRun<Act>,
  run: (path: Path<Act>) => Promise<PathRun<Act>>,
): Promise<PathRun<Act>> {
  let best = failed;
  let tries = 0;
  for (let hasShrunk = true; hasShrunk;) {
    hasShrunk = false;
    for (const path of plainer(model, best.fault!.path)) {
      if (++tries > MOST_TRIES) return best;
      const tried = await run(path);
      if (!tried.fault) continue;
      best = tried;
      hasShrunk = true;
      break;
    }
  }
  const renamed = await run(withNamesInOrder(model, best.fault!.path));
  return renamed.fault ? renamed : best;
}

/** The story starts with ann, whoever was left of the longer one. */
function withNamesInOrder<Act extends Action>(model: Model<Act>, path: Path<Act>): Path<Act> {
  const cast: string[] = [];
  const rename = (word: string): string => {
    if (!CLIENTS.includes(word)) return word;
    if (!cast.includes(word)) cast.push(word);
    return CLIENTS[cast.indexOf(word)]!;
  };
  return path.map((step) => step.map(({ label }) => model.parse(label.replace(/\w+/g, rename))!));
}

function* plainer<Act extends Action>(model: Model<Act>, path: Path<Act>): Iterable<Path<Act>> {
  for (let size = path.length - 1; size > 0; size = size > 6 ? size >> 1 : size - 1) {
    for (let at = 0; at + size <= path.length; at++) yield path.toSpliced(at, size);
  }
  for (const [at, step] of path.entries()) {
    if (step.length > 1) {
      for (const action of step) yield path.with(at, [action]);
      yield path.toSpliced(at, 1, ...step.map((action) => [action]));
    }
    for (const [i, action] of step.entries()) {
      for (const simpler of model.simplify?.(action) ?? [])
        yield path.with(at, step.with(i, simpler));
    }
  }
  // A call and the one that undoes it can only go together.
  for (let last = 2; last < path.length; last++) {
    for (let first = 0; first < last - 1; first++) {
      yield path.toSpliced(last, 1).toSpliced(first, 1);
    }
  }
}
