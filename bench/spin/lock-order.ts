import { defineSystem } from 'procsync';

export default defineSystem({ name: 'lock-order' }, (system) => {
  const host = system.processor('host', { kernel: 'Linux' });
  const [a, b] = [host.gateMutex('a'), host.gateMutex('b')];
  host.task('first', () => a.hold(() => b.hold(function* () {})));
  host.task('second', () => b.hold(() => a.hold(function* () {})));
});
