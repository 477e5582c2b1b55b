import { procsync } from 'procsync/vitest';
import { configDefaults, defineConfig } from 'vitest/config';

export default defineConfig({
  // It compiles the models that tests import, so that check() can hold for all time.
  plugins: [procsync()],
  // That one is for node --test.
  test: { exclude: [...configDefaults.exclude, '**/model.test.mjs'] },
});
