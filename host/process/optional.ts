import { DelegateError } from '../../platforms/process/delegate-error.js';

/** Loads a package that only one delegate needs, and that procsync does not install. */
export async function loadOptional<Module>(
  name: string,
  delegate: string,
  load: () => Promise<Module>,
): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const how = code === 'ERR_MODULE_NOT_FOUND' ? 'is not installed' : `did not load (${message})`;
    const problem = `${delegate} needs the package ${name}, which ${how}.`;
    throw new DelegateError('unavailable', problem, `Run: npm install ${name}`, error);
  }
}
