import { bufferStandoff } from './buffer-standoff.js';

export default bufferStandoff(true);
