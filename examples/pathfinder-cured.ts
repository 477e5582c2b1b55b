import { pathfinder } from './pathfinder.js';

/**
 * The patch that was sent to Mars turned priority inheritance on. Now the weather task borrows the
 * bus manager's priority, gets ahead of the radio, and leaves the bus within 3 ms.
 */
export default pathfinder('gateMutexPri');
