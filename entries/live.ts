export { hwiFrom, type HwiFromOptions } from '../actors/live/hwi-from.js';
export { runLive, type LiveOptions, type LiveRun } from '../actors/live/run-live.js';
export { waitFor, type WaitForOptions } from '../actors/live/wait-for.js';
