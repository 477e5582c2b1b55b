// Two processes add to one file under a gate, and one of them is killed inside it.
//
//   npx tsx examples/shared-gate/main.ts                        System V (Linux, npm install koffi)
//   npx tsx examples/shared-gate/main.ts redis://host:port      Redis (npm install @redis/client)
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createGateProcess, redis, systemV } from 'procsync/process';

const [, script, url = '', parentsFile] = process.argv;
const isChild = parentsFile !== undefined;
const folder = isChild ? undefined : await mkdtemp(join(tmpdir(), 'shared-gate-'));
const file = parentsFile ?? join(folder!, 'total');

const gate = await createGateProcess({
  // The processes need only agree on the key.
  key: 0x5000_0000 + (isChild ? process.ppid : process.pid),
  delegate: url ? redis({ url, lease: '2s' }) : systemV(),
});

async function addOneHundred(): Promise<void> {
  for (let i = 0; i < 100; i++) {
    await gate.hold(async () => writeFile(file, String(Number(await readFile(file, 'utf8')) + 1)));
  }
}

if (isChild) {
  process.send!('ready');
  await addOneHundred();
  process.send!('added');
  await once(process, 'message');
  await gate.enter();
  process.kill(process.pid, 'SIGKILL');
} else {
  await writeFile(file, '0');
  const child = fork(script!, [url, file]);
  await once(child, 'message');
  await Promise.all([addOneHundred(), once(child, 'message')]);
  console.log(`${await gate.getReferenceCount()} processes share the gate.`);
  console.log(`Each added 100, and the total is ${await readFile(file, 'utf8')}.`);

  child.send('enter, and die');
  await once(child, 'exit');
  await gate.hold(({ wasAbandoned }) => {
    console.log(
      `The child was killed inside the gate. We got in; wasAbandoned is ${wasAbandoned}.`,
    );
  });
  await gate.delete();
  await rm(folder!, { recursive: true });
}
