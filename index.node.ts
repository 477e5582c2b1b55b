// Under Node, a run can be stopped when a thread never yields.
export * from './index.js';
export { simulate } from './host/simulate.js';
