// Another process, which plays one role with the built package.
import { appendFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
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
