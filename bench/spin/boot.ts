import { defineSystem } from 'procsync';

export default defineSystem({ name: 'boot', procSync: 'ALL' }, (system) => {
  for (const name of ['core0', 'core1', 'core2']) {
    const core = system.processor(name);
    core.task('main', () => core.ipc.start());
  }
});
