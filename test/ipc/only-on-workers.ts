/** The transitions that follow the death of a worker, by chart. test/workers/deaths.test.ts takes them. */
export const ONLY_ON_WORKERS: Record<string, string[]> = {
  gateDualCore: ['atBarrier: looked [isOwnUp]'],
  gateMP: [
    'trying: abandoned [isLibrary]',
    'trying: abandoned → free',
    'peterson: abandoned [isLibrary] → peterson.readingFlag',
    'peterson: abandoned → free',
  ],
  gateMPCall: ['takingRemoteLock: abandoned → done'],
};
