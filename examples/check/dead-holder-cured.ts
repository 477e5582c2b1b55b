import { deadHolder } from './dead-holder.js';

export default deadHolder(true);
