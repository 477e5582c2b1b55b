// What test/browser/live.test.ts runs in Chromium.
import { useActorRef, useSelector } from '@xstate/react';
import * as procsync from 'procsync';
import * as live from 'procsync/live';
import { StrictMode, useEffect, useState, useSyncExternalStore } from 'react';
import { createRoot } from 'react-dom/client';
import { fromEvent, NEVER, startWith, take } from 'rxjs';
import { setup } from 'xstate';
import { modelOf } from '../live/behaviour/in-a-system.js';
import { scenariosOf, SPECS } from '../live/behaviour/scenarios.js';

const gate = live.createGate();

const editor = setup({ actors: { gate: live.fromGate(gate) } }).createMachine({
  context: ({ input }) => input as { name: string },
  invoke: { src: 'gate', input: ({ context }) => ({ name: context.name }) },
  initial: 'waiting',
  states: { waiting: { on: { 'gate.entered': 'holding' } }, holding: {} },
});

function WithMachine({ name }) {
  const state = useSelector(useActorRef(editor, { input: { name } }), ({ value }) => value);
  return <p id={name}>{String(state)}</p>;
}

function WithEffect({ name }) {
  const [state, setState] = useState('waiting');
  useEffect(() => {
    const holding$ = NEVER.pipe(startWith('holding'), live.whileHolding(gate, { name }));
    const subscription = holding$.subscribe(setState);
    return () => subscription.unsubscribe();
  }, [name]);
  return <p id={name}>{state}</p>;
}

function Queue() {
  const { waiters } = useSyncExternalStore(gate.subscribe, gate.getSnapshot);
  const owner = useSelector(gate, (snapshot) => snapshot.owner);
  return <output>{`${owner}: ${waiters.join(' ')}`}</output>;
}

const root = createRoot(document.body.appendChild(document.createElement('div')));

function render(kind: 'machine' | 'effect', names: string[]) {
  const Holder = kind === 'machine' ? WithMachine : WithEffect;
  root.render(
    <StrictMode>
      <Queue />
      {names.map((name) => (
        <Holder key={name} name={name} />
      ))}
    </StrictMode>,
  );
}

async function behaviourFailures() {
  const scenarios = SPECS.flatMap((spec) => scenariosOf(spec, { noGateTimeouts: true }));
  const runs = scenarios.map(
    (scenario) => live.runLive(modelOf(scenario), { until: '100s' }).result,
  );
  const failures = (await Promise.all(runs)).filter(
    ({ end, findings }) =>
      end !== 'finished' || findings.some(({ severity }) => severity === 'error'),
  );
  return { played: runs.length, failures };
}

async function countClicks(count: number) {
  const seen = [];
  const system = procsync.defineSystem({ name: 'clicks' }, (system) => {
    const page = system.processor('page');
    const clicks = page.mailbox('clicks', { capacity: count });
    const source = fromEvent<MouseEvent>(document, 'click').pipe(take(count));
    live.hwiFrom(page, 'click', { source }, (click) => clicks.post(click.clientX, 0));
    page.task('reader', function* () {
      while (seen.length < count) {
        yield* procsync.work('300us');
        seen.push(yield* live.waitFor(Promise.resolve(yield* clicks.pend())));
      }
    });
  });
  return { end: (await live.runLive(system).result).end, seen };
}

function waitForOwnGate() {
  const own = live.createGate({ debug: true });
  return own.hold(() => own.enter()).catch((error) => error.message);
}

Object.assign(window, { render, behaviourFailures, countClicks, waitForOwnGate });
