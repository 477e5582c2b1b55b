export type { Caller } from './caller.js';
export * from './gates/index.js';
export * from './ipc/index.js';
export * from './kernel/index.js';
export * from './live/index.js';
export * from './memory/index.js';
export * from './net/index.js';
export { claimMachine, type ClaimEvent } from './process/claim.js';
