import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { folderWith, node, ROOT } from '../support/command.js';

const MODELS = readdirSync(join(ROOT, 'examples'), { recursive: true, encoding: 'utf8' })
  .map((path) => join(ROOT, 'examples', path))
  .filter((path) => path.endsWith('.ts') && readFileSync(path, 'utf8').includes('export default'));

test('the state of every example can be read', { tags: 'slow' }, () => {
  const built = (path) => JSON.stringify(pathToFileURL(join(ROOT, 'dist', path)).href);
  const folder = folderWith({
    'visit.mjs': `
      import { loadModel } from ${built('host/load-model.js')};
      import { contextOf } from ${built('checker/search/controlled-run.js')};
      import { StateSearch } from ${built('checker/states/state-search.js')};
      const rules = { time: 'exact', horizon: 5e7, slowToGiveUp: [], instants: [], observed: [] };
      const outcomes = [];
      for (const path of process.argv.slice(2)) {
        const context = contextOf(await loadModel(path), rules);
        const judge = { context: () => context, consider() {}, trapped() {}, learn() {}, tap() {}, *settle() {} };
        const search = new StateSearch(judge, { hasHorizon: false, isNarrow: true });
        for (const _ of search.run()) if (search.steps > 500) break;
        outcomes.push({ path, ...search.summary() });
      }
      process.stderr.write(JSON.stringify(outcomes));`,
  });
  const outcomes = JSON.parse(node(['visit.mjs', ...MODELS], folder).stderr);
  expect(outcomes).toHaveLength(MODELS.length);
  expect(outcomes.filter(({ outcome }) => outcome === 'unreadable')).toEqual([]);
});
