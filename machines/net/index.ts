export { arpEntryMachine } from './arp-entry.js';
export { ndkMachine } from './ndk.js';
export { routeMachine } from './route.js';
export { socketMachine } from './socket.js';
export { stationMachine } from './station.js';
