export { arpEntryMachine, type ArpEntryEvent } from './arp-entry.js';
export { ndkMachine, type NdkEvent } from './ndk.js';
export { routeMachine, type RouteEvent } from './route.js';
export { socketMachine, type SocketEvent } from './socket.js';
export { stationMachine, type StationEvent } from './station.js';
