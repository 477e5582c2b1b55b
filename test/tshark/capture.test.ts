import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { procsync } from '../support/command.js';

const folder = mkdtempSync(join(tmpdir(), 'procsync-pcap-'));
afterAll(() => rmSync(folder, { recursive: true }));

const FAULTY = '_ws.malformed || _ws.expert.severity >= error';

function capture(model, name) {
  const file = join(folder, name);
  expect(procsync(['run', model, '--pcap', file]).status).toBe(0);
  return file;
}

/** The fields of each frame that the filter takes, with every checksum verified. */
function decode(file, filter, ...fields) {
  const options = ['-n', '-o', 'ip.check_checksum:TRUE', '-o', 'udp.check_checksum:TRUE'];
  const columns = fields.flatMap((field) => ['-e', field]);
  const text = execFileSync(
    'tshark',
    ['-r', file, ...options, '-Y', filter, '-T', 'fields', ...columns],
    {
      encoding: 'utf8',
      stdio: 'pipe',
    },
  );
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split('\t'));
}

describe("the unplugged server's capture", () => {
  let file;
  beforeAll(() => void (file = capture('examples/unplugged-server.ts', 'example.pcap')));

  test('has no malformed frame', () => {
    expect(decode(file, FAULTY, 'frame.number')).toEqual([]);
  });

  test('has every reading that left, with good checksums', () => {
    const rows = decode(file, 'udp', 'ip.checksum.status', 'udp.checksum.status', 'udp.payload');
    expect(rows).toHaveLength(88);
    expect(rows.filter(([ip, udp]) => ip !== '1' || udp !== '1')).toEqual([]);
    expect(Buffer.from(rows.at(-1)[2], 'hex').toString()).toBe('reading 99');
  });

  test('shows three requests to revalidate, and five for each new try', () => {
    const asked = decode(
      file,
      'arp.opcode == 1 && arp.dst.proto_ipv4 == 192.168.1.20',
      'frame.time_epoch',
    );
    expect(asked.map(([time]) => Math.floor(Number(time)))).toEqual([
      0, 23, 24, 25, 35, 37, 38, 39, 40, 61, 63, 64, 65, 66, 87,
    ]);
  });
});

describe('a capture of every kind of frame', () => {
  let file;
  beforeAll(() => void (file = capture('test/net/fixtures/every-frame.ts', 'every.pcap')));

  test('has no malformed frame', () => {
    expect(decode(file, FAULTY, 'frame.number')).toEqual([]);
  });

  test('names the host and the gateway of a redirect', () => {
    const fields = ['icmp.checksum.status', 'icmp.redir_gw', 'ip.dst'];
    expect(decode(file, 'icmp.type == 5', ...fields)).toEqual([
      ['1', '192.168.1.2', '192.168.1.10,203.0.113.8'],
    ]);
  });

  test('keeps empty, odd and full datagrams at their lengths', () => {
    const rows = decode(file, 'udp && !icmp', 'eth.dst', 'udp.length', 'udp.checksum.status');
    expect(rows).toEqual([
      ['ff:ff:ff:ff:ff:ff', '8', '1'],
      ['01:00:5e:01:02:03', '13', '1'],
      ['02:00:00:00:00:fe', '1480', '1'],
    ]);
  });
});
