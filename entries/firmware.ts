// What the module that stands for a project in C imports. It is no API for users.
/** @internal */
export { defineFirmware } from '../firmware/system.js';
