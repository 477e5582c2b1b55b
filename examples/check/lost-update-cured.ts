import { lostUpdate } from './lost-update.js';

export default lostUpdate('gateHwi');
