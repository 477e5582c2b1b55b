import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from 'procsync';
import { expect, test } from 'vitest';
import example from '../../examples/unplugged-server.js';
import { folderWith, procsync } from '../support/command.js';

const cli = (...args) => procsync(['run', 'examples/unplugged-server.ts', ...args]);

test('the sensor fails over on each DOWN, and is back with its server after the last UP', () => {
  const story = [];
  let receiver;
  const { findings, end } = simulate(example, {
    observe: (events$) =>
      events$.subscribe((event) => {
        const second = Math.floor(event.time / 1e9);
        if (
          event.type === 'routeControl' &&
          event.message.ip.endsWith('.20') &&
          event.message.msg !== 'NEW'
        ) {
          story.push(`${second} ${event.message.msg}`);
        }
        if (event.type !== 'frame' || event.frame.kind !== 'udp' || event.frame.to.ip === receiver)
          return;
        receiver = event.frame.to.ip;
        story.push(`${second} readings go to ${receiver}`);
      }),
  });
  expect(story).toEqual([
    '0 readings go to 192.168.1.20',
    '26 DOWN',
    '26 readings go to 192.168.1.21',
    '34 EXPIRED',
    '41 DOWN',
    '61 UP',
    '67 DOWN',
    '87 UP',
    '87 readings go to 192.168.1.20',
    '115 EXPIRED',
  ]);
  expect(end).toBe('finished');
  expect(findings.map(({ kind, count }) => [kind, count])).toEqual([
    ['stale-arp-entry', 16],
    ['send-never-left', 12],
  ]);
});

test('run --pcap writes a libpcap file whose records end with it', () => {
  const file = join(folderWith(), 'run.pcap');
  expect(cli('--pcap', file, '--until', '500ms').status).toBe(0);
  const bytes = readFileSync(file);
  const lengths = [];
  for (let at = 24; at !== bytes.length; at += 16 + lengths.at(-1))
    lengths.push(bytes.readUInt32LE(at + 8));
  expect(bytes.readUInt32LE(0)).toBe(0xa1b23c4d);
  expect(lengths).toEqual([60, 60, 60, 60]);
});

test('run --pcap refuses a missing folder, a source file and the file of the trace', () => {
  const folder = folderWith({ 'model.ts': 'kept' });
  const [source, trace] = [join(folder, 'model.ts'), join(folder, 'run.jsonl')];
  for (const args of [[join(folder, 'no', 'run.pcap')], [source], [trace, '--trace', trace]]) {
    const { status, stderr } = cli('--pcap', ...args);
    expect(status).toBe(2);
    expect(stderr).toMatch(/capture|--pcap/);
    expect(stderr).not.toMatch(/^\s+at /m);
  }
  expect(readFileSync(source, 'utf8')).toBe('kept');
});
