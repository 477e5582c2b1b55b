import { test } from 'vitest';
import { follow, pagesToFollow } from './reader.js';

test.each(pagesToFollow({ isC: false }))(
  'a reader who follows %s sees what it shows',
  { tags: 'slow' },
  (page) => {
    follow(page, { isC: false });
  },
);
