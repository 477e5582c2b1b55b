// What the manual's fragments take for granted.
import type * as Fs from 'node:fs';
import type * as Core from 'procsync';
import type * as Live from 'procsync/live';
import type * as Process from 'procsync/process';
import type * as Workers from 'procsync/workers';
import type * as React from 'react';
import type * as Rx from 'rxjs';
import type * as XState from 'xstate';
import type * as XStateReact from '@xstate/react';

declare global {
  const createMachine: typeof XState.createMachine;
  const createKeyedGate: typeof Live.createKeyedGate;
  const createMailbox: typeof Live.createMailbox;
  const createSemaphore: typeof Live.createSemaphore;
  const createWriteStream: typeof Fs.createWriteStream;
  const fromEvent: typeof Rx.fromEvent;
  const fromGate: typeof Live.fromGate;
  const holdMap: typeof Live.holdMap;
  const hwiFrom: typeof Live.hwiFrom;
  const onDeath: typeof Workers.onDeath;
  const runLive: typeof Live.runLive;
  const runWorkers: typeof Workers.runWorkers;
  const serveSystem: typeof Workers.serveSystem;
  const sleep: typeof Core.sleep;
  const useSelector: typeof XStateReact.useSelector;
  const useSyncExternalStore: typeof React.useSyncExternalStore;
  const waitFor: typeof Live.waitFor;
  const whileHolding: typeof Live.whileHolding;
  const work: typeof Core.work;

  const system: Core.SystemDefinition;
  const cpu: Core.Processor, dsp: Core.Processor, host: Core.Processor, ui: Core.Processor;
  const bus: Core.Gate, taps: Core.Gate;
  const clicks: Core.Mailbox<Event>;
  const flag: Core.Shared<boolean>;
  const guard: Core.GateMP;
  const pool: Core.HeapBufMP;
  function repairWhatTheGateGuards(): Core.Call;

  const camera: Live.LiveGate, draft: Live.LiveGate, gate: Live.LiveGate;
  const ledger: Process.LiveGateProcess;
  const uploads: Live.LiveSemaphore;

  const aClick: Event;
  const button: HTMLButtonElement;
  const files$: Rx.Observable<File>, frames$: Rx.Observable<ImageData>;
  const record: object;
  const signal: AbortSignal;
  const store: {
    write(record: object, options: { fence?: number; signal: AbortSignal }): Promise<void>;
  };
  const url: string;
  const worker: URL;
  function save(): Promise<void>;
  function send(file: File, signal: AbortSignal): Promise<Response>;
}
