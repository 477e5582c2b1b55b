import { test } from 'vitest';
import { follow, pagesToFollow } from '../docs/reader.js';

test.each(pagesToFollow({ isC: true }))(
  'a reader with clang who follows %s sees what it shows',
  (page) => {
    follow(page, { isC: true });
  },
);
