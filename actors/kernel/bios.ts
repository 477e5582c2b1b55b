import { ModelError } from '../../base/errors.js';
import { call, query, type Call } from '../runtime/call.js';
import { wholeNumber } from '../runtime/options.js';
import type { Core } from './core.js';

export type ThreadType = 'hwi' | 'swi' | 'task' | 'main';

/** `dsp.bios`: TI's BIOS module. */
export class Bios {
  readonly #core: Core;

  /** @internal */
  constructor(core: Core) {
    this.#core = core;
  }

  /** Ends this processor's program, whatever its other threads are doing. Any status but 0 is an error. */
  exit(status: number = 0): Call<never> {
    const { scheduler, power, id } = this.#core;
    wholeNumber(status, -0x8000_0000, 0x7fff_ffff, 'an exit status');
    return call(scheduler, 'BIOS.exit', [status], 'changes', (thread) => {
      if (status !== 0) {
        thread.bus.report({
          kind: 'exit-status',
          threads: [thread.id],
          objects: [id],
          message: `${thread.id} ended the program of ${id} with the status ${status}.`,
          cure: "Remove what made it give up. If that status is expected, allow 'exit-status'.",
        });
      }
      thread.access(id, 0, 'write');
      thread.send(power, { type: 'exit' });
    });
  }

  /** A Clock's function runs as a Swi, and an idle function as a task. */
  getThreadType(): Call<ThreadType> {
    return query(this.#core.scheduler, 'getThreadType', ({ context }) =>
      context === 'idle' ? 'task' : context,
    );
  }

  /** In hertz: the processor's `clockRate`, unless `setCpuFreq` has given another. */
  getCpuFreq(): Call<number> {
    const { scheduler, power, settings, id } = this.#core;
    return query(scheduler, 'getCpuFreq', () => {
      const frequency = power.record.cpuFreq ?? settings.clockRate;
      if (frequency !== undefined) return frequency;
      throw new ModelError(`${id} has no clock rate.`, "Give it one: { clockRate: '150MHz' }.");
    });
  }

  /** As in TI's code, it changes what `getCpuFreq` gives, and not how fast anything runs. */
  setCpuFreq(hertz: number): Call {
    const { scheduler, power } = this.#core;
    wholeNumber(hertz, 1, Number.MAX_SAFE_INTEGER, 'a frequency in hertz');
    return call(scheduler, 'setCpuFreq', [hertz], 'changes', (thread) =>
      thread.send(power, { type: 'setCpuFreq', hertz }),
    );
  }
}
