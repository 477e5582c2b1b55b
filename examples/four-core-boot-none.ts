import { fourCoreBoot } from './four-core-boot.js';

/** No handshake: each attach succeeds in one call, and the cores take turns by other means. */
export default fourCoreBoot('NONE');
