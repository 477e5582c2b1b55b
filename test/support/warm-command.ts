import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';

export interface Exit {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Only a command that hangs takes so long. */
export const HANG_MS = 600_000;

/** A command that stays loaded in a thread of this process. Each call waits for its end. */
export class WarmCommand {
  /** The thread has exited or crashed, as a process would have. It takes no further call. */
  hasEnded = false;
  private readonly answered = new Int32Array(new SharedArrayBuffer(4));
  private readonly channel = new MessageChannel();
  private readonly thread: Worker;

  constructor(path: string) {
    const { answered, channel } = this;
    this.thread = new Worker(new URL('command-thread.js', import.meta.url), {
      workerData: { command: pathToFileURL(path).href, port: channel.port2, answered },
      transferList: [channel.port2],
      execArgv: [],
    });
    // The answer has told of it already.
    this.thread.on('error', () => {});
    this.thread.unref();
    this.awaitAnswer();
  }

  run(args: string[], cwd: string): Exit {
    const before = process.cwd();
    process.chdir(cwd);
    try {
      this.channel.port1.postMessage(args);
      return this.awaitAnswer();
    } finally {
      process.chdir(before);
    }
  }

  private awaitAnswer(): Exit {
    if (Atomics.wait(this.answered, 0, 0, HANG_MS) === 'timed-out') {
      this.hasEnded = true;
      void this.thread.terminate();
      throw new Error('The command did not end.');
    }
    Atomics.store(this.answered, 0, 0);
    const { hasEnded, ...exit } = receiveMessageOnPort(this.channel.port1).message;
    this.hasEnded = hasEnded;
    return exit;
  }
}
