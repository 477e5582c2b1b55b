import type { InputError } from '../base/input-error.js';
import { writeInspectorPage } from './inspector-page.js';
import { TextRecorder, type RunAgain, type RunText } from './inspector-text.js';
import { modelFailure } from './load-model.js';
import type { OutputPath } from './output-paths.js';

/** The file of `--html`. It is written when it is closed. */
export class PageFile extends TextRecorder {
  constructor(private readonly output: OutputPath) {
    super();
  }

  async close(runAgain: RunAgain): Promise<InputError | undefined> {
    let text: RunText;
    try {
      text = await this.complete(runAgain);
    } catch (error) {
      return modelFailure(error, 'while its page was made');
    }
    if (text.warning) console.error(text.warning);
    return writeInspectorPage(this.output, text);
  }
}
