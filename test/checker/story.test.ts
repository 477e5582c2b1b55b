import { orThrow } from 'procsync';
import { expect, test } from 'vitest';
import { searchCpu } from './support.js';

/** The lines that tell of a task that runs `body` and then fails. */
async function storyOf(body) {
  const { schedule } = await searchCpu((cpu, system) => {
    const [hwi, cell] = [cpu.hwi('dma', function* () {}), system.shared('cell', undefined)];
    cpu.task('main', function* () {
      yield* body({ cpu, hwi, cell });
      throw new Error('The end.');
    });
  });
  return schedule.map(({ text }) => text);
}

test('values are told as a model writes them', async () => {
  const story = await storyOf(function* ({ hwi, cell }) {
    yield* hwi.post({ after: '200us' });
    yield* cell.write([1, 'a', {}, null]);
    yield* cell.write({ long: 'x'.repeat(100) });
  });
  expect(story).toEqual([
    "dma.post({ after: '200us' })",
    "cell.write([1, 'a', {}, null])",
    "cell.write({ long: 'xxxxxxxxxxxxxx…)",
  ]);
});

test("a module's function goes by its own name, and an address is hexadecimal", async () => {
  let word;
  const story = await storyOf(function* ({ cpu }) {
    yield* cpu.ipc.start();
    const pool = yield* cpu.heapBufMP.create({ name: 'pool', blockSize: 128, numBlocks: 1 });
    const block = orThrow(yield* orThrow(pool).alloc(64));
    word = `0x${(block.address + 4).toString(16)}`;
    yield* block.write(4, 48);
    yield* block.read(4);
    yield* cpu.messageQ.open('inbox');
  });
  expect(story.slice(-3)).toEqual([
    `write(${word}, 48)`,
    `read(${word}) → 48`,
    "MessageQ.open('inbox') → 'E_NOTFOUND'",
  ]);
});
