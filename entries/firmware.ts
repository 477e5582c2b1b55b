// What the module that stands for a project in C imports. It is no API for users.
export { defineFirmware } from '../firmware/system.js';
