import { bootOrder } from './boot-order.js';

export default bootOrder(true);
