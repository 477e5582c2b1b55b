import { fourCoreBoot } from './four-core-boot.js';

/** `Ipc_start` spins until the last core has booted, so the early ones show as fully loaded. */
export default fourCoreBoot('ALL');
