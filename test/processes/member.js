// Another process, which plays one role with the built package.
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { createGateProcess, createSemProcess, redis, systemV } from 'procsync/process';

const { key, settings, role, file } = JSON.parse(process.argv[2]);
const options = { key, delegate: settings ? redis(settings) : systemV() };
const stay = () => process.stdin.resume();

const roles = {
  async holder() {
    const gate = await createGateProcess(options);
    console.log('asking');
    console.log('holding', (await gate.enter()).fence);
    stay();
  },
  async borrower() {
    await (await createSemProcess(options)).acquire();
    console.log('holding');
    stay();
  },
  async poster() {
    const semaphore = await createSemProcess(options);
    for (let i = 0; i < 100; i++) await semaphore.post();
  },
  async taker() {
    const semaphore = await createSemProcess(options);
    console.log(await semaphore.pend(), await semaphore.pend());
    stay();
  },
  /** Becomes another user, and after a line of input drops its gate or removes its semaphore. */
  async otherUser() {
    await import('koffi');
    process.setuid(65534);
    const object = await (file === 'gate' ? createGateProcess : createSemProcess)(options);
    console.log('open');
    await once(process.stdin, 'data');
    const closed = file === 'gate' ? object.delete() : object.remove();
    console.log(
      await closed.then(
        () => 'closed',
        (error) => `${error.fault}: ${error.message}`,
      ),
    );
    stay();
  },
  /** Plays the role that `file` names in a worker thread, and terminates that on a line of input. */
  async threaded() {
    const argv = [JSON.stringify({ key, role: file })];
    const worker = new Worker(new URL(import.meta.url), { argv, stdin: true, stderr: true });
    worker.stderr.pipe(process.stdout);
    await once(process.stdin, 'data');
    await worker.terminate();
    console.log('terminated');
    stay();
  },
  async visitor() {
    const gate = await createGateProcess(options);
    await gate.hold(() => console.log('visited'));
  },
  /** Logs each stay inside the gate, for ever. */
  async worker() {
    const gate = await createGateProcess(options);
    const note = (word) => appendFileSync(file, `${process.pid} ${word}\n`);
    console.log('started');
    for (;;) {
      const stayed = gate.hold(async ({ wasAbandoned, fence }) => {
        note(`in ${wasAbandoned} ${fence}`);
        await delay(2);
        note('out');
      });
      await stayed.catch((error) => error.fault === 'lost' || Promise.reject(error));
    }
  },
};

await roles[role]();
