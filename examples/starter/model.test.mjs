import assert from 'node:assert/strict';
import { test } from 'node:test';
import { simulate } from 'procsync';
import { check, loadModel } from 'procsync/testing';

const system = await loadModel(new URL('model.ts', import.meta.url));

test('one second runs with no finding', () => {
  assert.deepEqual(simulate(system, { until: '1s' }).findings, []);
});

test('no schedule hangs or misses a deadline', () => check(system));
