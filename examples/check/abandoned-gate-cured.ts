import { abandonedGate } from './abandoned-gate.js';

export default abandonedGate(true);
