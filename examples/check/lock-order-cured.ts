import { lockOrder } from './lock-order.js';

export default lockOrder('dma');
