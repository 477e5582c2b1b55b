/** What a scenario does, by the type of the resource that Node makes for it. */
const USES: readonly (readonly [type: RegExp, what: string])[] = [
  [/^(FSREQ|FILEHANDLE|FSEVENTWRAP|STATWATCHER|DIRHANDLE)/, 'uses a file'],
  [/^(TCP|UDP|TLSWRAP|HTTP|PIPE(CONNECT|SERVER)|GET(ADDR|NAME)INFO|QUERYWRAP)/, 'uses the network'],
  [/^(PROCESSWRAP|WORKER)$/, 'starts a process or a worker'],
  [
    /^(Timeout|Immediate)$/,
    'sets a real timer, with a function that was saved before explore began',
  ],
];

/** A console and a test runner use real timers and pipes for their own ends. */
const NOT_THE_SCENARIO = /node:internal\/(console|test_runner)|node_modules[\\/](@?vitest|@?jest)/;

/** Completes "The scenario …", if a resource of this type is real I/O. */
export function realIoOf(type: string): string | undefined {
  const what = USES.find(([pattern]) => pattern.test(type))?.[1];
  return what && !NOT_THE_SCENARIO.test(stack()) ? what : undefined;
}

/** A job of `node:crypto` gets its callback after it is made, and only if it is to run on a thread. */
export function isOnThreadPool(job: object): boolean {
  return 'ondone' in job;
}

function stack(): string {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 40;
  const { stack = '' } = new Error('here');
  Error.stackTraceLimit = stackTraceLimit;
  return stack;
}
