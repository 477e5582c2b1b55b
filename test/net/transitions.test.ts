import { describe, expect, test } from 'vitest';
import * as machines from '../../machines/net/index.js';
import { TakenTransitions } from '../support/transitions.js';
import { play } from './rig.js';
import { SCENARIOS } from './scenarios.js';

const isNews = (line: string) => /^\S+ [A-Z]/.test(line);

test.each(Object.entries(SCENARIOS))('%s', (_, { script, options, ...expected }) => {
  const { log, value, kinds } = play(script, options);
  const news = log.filter(isNews).map((line) => line.replace(/ \S+$/, ''));
  const traffic = log.filter((line) => !isNews(line));
  expect({ value, news: news.join(', '), traffic, kinds }).toEqual({
    news: '',
    traffic: [],
    kinds: [],
    ...expected,
  });
});

describe('those scenarios take every transition', () => {
  test.each(Object.entries(machines))('of %s', (_, machine) => {
    const taken = new TakenTransitions();
    for (const { script, options } of Object.values(SCENARIOS))
      play(script, { ...options, observe: taken.observe });
    expect(taken.missed(machine)).toEqual([]);
  });
});
