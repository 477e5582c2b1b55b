// Checks an image pipeline with small frames, and then runs the same model on workers.
//
//   npm run -s ready && cd examples/image-pipeline && npx tsx main.ts
import { search } from 'procsync/testing';
import { runWorkers } from 'procsync/workers';
import pipeline, { display } from './model.js';

const ROWS = 16;

const greedy = await search(pipeline, { parameters: { buffers: 1, credits: 2 } });
console.log(`With more credits than buffers: ${greedy.findings[0]?.message}`);

const {
  verdict,
  schedules,
  findings: failures,
} = await search(pipeline, { parameters: { buffers: 1 }, budget: '3s' });
if (verdict === 'failed') throw new Error(failures[0]?.message);
const extent = verdict === 'passed' ? 'which are all there are' : 'when the budget ran out';
console.log(`With a credit for each buffer: no failure in ${schedules} schedules, ${extent}.`);

const parameters = { frames: 100, side: 512 };
display.show = (pixels, frame, side) => {
  if (frame === parameters.frames - 1) console.log(sketch(pixels, side));
};
const run = runWorkers(pipeline, {
  worker: new URL('model.ts', import.meta.url),
  main: 'host',
  parameters,
});
const { end, time, findings } = await run.result;
console.log(`On workers: ${parameters.frames} frames ${end} in ${Math.round(time / 1e6)} ms.`);
for (const { severity, message } of findings) console.log(`${severity}: ${message}`);

/** A mark for each cell of the frame that has an edge in it. */
function sketch(pixels: Uint8Array, side: number): string {
  const cells = Array.from({ length: ROWS }, () => Array<string>(2 * ROWS).fill('.'));
  for (let at = 0; at < side * side; at++) {
    const [x, y] = [(at % side) / side, at / side / side];
    if (pixels[at]! > 40) cells[Math.floor(y * ROWS)]![Math.floor(x * 2 * ROWS)] = '#';
  }
  return cells.map((row) => row.join('')).join('\n');
}
