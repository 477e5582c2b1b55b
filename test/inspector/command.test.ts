import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readTrace } from 'procsync';
import { describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { everything, traceOf } from '../streams/traced.js';
import { folderWith, modelText, procsync, slashed } from '../support/command.js';
import { follow, serve } from './serving.js';

const PATIENCE = { timeout: 60_000 };
const worker = (name: string) => modelText(`cpu.task('${name}', () => work('1ms'));`);

function embedded(file: string, id: string): string {
  const [, base64] = new RegExp(`id="${id}">([^<]*)<`).exec(readFileSync(file, 'utf8'));
  return gunzipSync(Buffer.from(base64, 'base64')).toString();
}

function statusOf(port: string, path: string, headers = {}, method = 'GET'): Promise<number> {
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, path, headers, method }, (response) =>
      resolve(response.resume().statusCode),
    )
      .on('error', reject)
      .end();
  });
}

describe('--html', () => {
  test('run writes one file with the whole trace and the source that it names', () => {
    const folder = folderWith({ 'model.ts': worker('first') });
    const { status } = procsync(
      ['run', 'model.ts', '--html', 'a.html', '--trace', 'a.jsonl'],
      folder,
    );
    expect(status).toBe(0);
    const page = join(folder, 'a.html');
    expect(embedded(page, 'trace')).toBe(readFileSync(join(folder, 'a.jsonl'), 'utf8'));
    expect(Object.values(JSON.parse(embedded(page, 'sources')))).toEqual([worker('first')]);
    expect(readFileSync(page).length).toBeLessThan(450_000);
  });

  test('check writes the schedule that fails', () => {
    const folder = folderWith({
      'model.ts': modelText(
        "const never = cpu.semaphore('never');",
        "cpu.task('t', function* () { if (yield* choose([false, true])) yield* never.pend(); });",
      ),
    });
    expect(procsync(['check', 'model.ts', '--html', 'a.html'], folder).status).toBe(1);
    const { events } = readTrace(embedded(join(folder, 'a.html'), 'trace'));
    expect(events.at(-1)).toMatchObject({ type: 'end', findings: [{ kind: 'left-blocked' }] });
  });

  test('inspect turns a trace into a page and into JSON for Perfetto, and overwrites no input', () => {
    const folder = folderWith({ 'model.ts': worker('first') });
    procsync(['run', 'model.ts', '--trace', 'a.jsonl'], folder);
    const trace = readFileSync(join(folder, 'a.jsonl'), 'utf8');
    expect(
      procsync(['inspect', 'a.jsonl', '--html', 'a.html', '--perfetto', 'a.json'], folder).status,
    ).toBe(0);
    expect(embedded(join(folder, 'a.html'), 'trace')).toBe(trace);
    expect(JSON.parse(readFileSync(join(folder, 'a.json'), 'utf8')).traceEvents).toContainEqual(
      expect.objectContaining({ name: 'running', dur: 1000 }),
    );
    for (const output of ['a.jsonl', 'model.ts']) {
      const { status, stderr } = procsync(['inspect', 'a.jsonl', '--perfetto', output], folder);
      expect([status, stderr]).toEqual([2, expect.stringContaining('would take the place of')]);
    }
    expect(readFileSync(join(folder, 'a.jsonl'), 'utf8')).toBe(trace);
  });

  test("a trace cannot pull in a file that is no script, or is outside the trace's folder and the present one", () => {
    const folder = folderWith({
      'in/model.ts': worker('first'),
      'in/notes.txt': 'private',
      'other.ts': 'private',
    });
    const inside = join(folder, 'in');
    procsync(['run', 'model.ts', '--trace', 'a.jsonl'], inside);
    const trace = readFileSync(join(inside, 'a.jsonl'), 'utf8');
    writeFileSync(
      join(inside, 'a.jsonl'),
      trace.replace('in/model.ts', 'other.ts').replace('model.ts', 'notes.txt'),
    );
    procsync(['inspect', 'a.jsonl', '--html', 'a.html'], inside);
    expect(Object.keys(JSON.parse(embedded(join(inside, 'a.html'), 'sources')))).toEqual([
      slashed(join(inside, 'model.ts')),
    ]);
  });
});

describe('procsync inspect', () => {
  test('runs the model again when it or a file that it imports is saved, and survives a bad save', async () => {
    const folder = folderWith({
      'name.ts': "export const name = 'first';",
      'model.ts': `import { name } from './name.js';\n${modelText("cpu.task(name, () => work('1ms'));")}`,
    });
    const { url, output } = await serve(['model.ts'], folder);
    const feed = await follow(url);
    await expect.poll(feed.trace, PATIENCE).toContain('cpu.first');
    expect(feed.files()).toEqual([slashed(join(folder, 'model.ts'))]);

    writeFileSync(join(folder, 'name.ts'), 'export const name = ;');
    await expect
      .poll(() => feed.messages.at(-1), PATIENCE)
      .toMatchObject({ type: 'failure', message: expect.stringContaining('does not compile') });
    await expect.poll(output).toContain('name.ts:1');

    writeFileSync(join(folder, 'saving'), "export const name = 'second';");
    renameSync(join(folder, 'saving'), join(folder, 'name.ts'));
    await expect.poll(feed.trace, PATIENCE).toContain('cpu.second');
  });

  test(
    'serves its page and nothing else, and refuses a foreign Host or Origin',
    { tags: 'slow' },
    async () => {
      const folder = folderWith({ 'model.ts': worker('first') });
      const { port } = await serve([], folder);
      expect(await statusOf(port, '/')).toBe(200);
      expect(await statusOf(port, '/', { host: `localhost:${port}` })).toBe(200);
      for (const path of [
        '/model.ts',
        '/../model.ts',
        '/%2e%2e/package.json',
        encodeURI(`/${slashed(folder)}/model.ts`),
        '/page.html',
      ]) {
        expect(await statusOf(port, path)).toBe(404);
      }
      for (const headers of [
        { host: 'foreign.invalid' },
        { host: '127.0.0.1.foreign.invalid' },
        { origin: 'http://foreign.invalid' },
        { origin: 'http://127.0.0.1:1' },
        { origin: 'null' },
      ]) {
        expect(await statusOf(port, '/', headers)).toBe(403);
        const socket = new WebSocket(`ws://127.0.0.1:${port}/feed`, { headers });
        const outcome = await new Promise((resolve) =>
          socket.on('error', resolve).on('open', resolve),
        );
        expect(String(outcome)).toContain('403');
      }
      expect(await statusOf(port, '/', {}, 'POST')).toBe(405);

      const busy = procsync(['inspect', '--port', port], folder);
      expect([busy.status, busy.stderr]).toEqual([
        2,
        expect.stringContaining(`Port ${port} is in use`),
      ]);
    },
  );

  test.each([
    ['--until', '1ms'],
    ['--seed', '2'],
    ['--set', 'a=1'],
  ])('refuses %s for a trace, which it could not change', (flag, value) => {
    const folder = folderWith({ 'a.jsonl': traceOf(everything, { until: '1ms' }) });
    const { status, stderr } = procsync(
      ['inspect', 'a.jsonl', flag, value, '--html', 'a.html'],
      folder,
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining(`${flag} is for a model`)]);
  });

  test.each([
    ['missing.jsonl', 'there is no such file'],
    ['notes.txt', 'not a procsync trace'],
    ['empty.jsonl', 'It is empty'],
    ['throws.ts', 'The model threw'],
    ['exits.ts', 'ended its process'],
  ])('says why it cannot show %s, and ends', (file, reason) => {
    const folder = folderWith({
      'notes.txt': 'hello',
      'empty.jsonl': '',
      'throws.ts': modelText("throw new Error('no');"),
      'exits.ts': 'process.exit(0);',
    });
    const { status, stdout, stderr } = procsync(['inspect', file, '--port', '0'], folder);
    expect([status, stdout, stderr.replace(/\s+/g, ' ')]).toEqual([
      2,
      '',
      expect.stringContaining(reason),
    ]);
  });
});
