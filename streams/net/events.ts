import type { Datagram, Frame } from './frame.js';
import type { DebugLine, RouteMessage } from './route-message.js';

/**
 * What became of a datagram that stayed off the wire: it was for the stack itself, matched a
 * BLACKHOLE route, came back as an ICMP error, or was freed without a word.
 */
export type DatagramFate = 'local' | 'discarded' | 'unreachable' | 'dropped';

/** The events of stacks and segments, by type. */
export interface NetEvents {
  /** The interface or peer `from` put a frame on the segment `object`. */
  frame: { object: string; from: string; frame: Frame; isLost: boolean };
  /** A frame has crossed the segment, and whom it was for cannot hear it. `behind` more are under way. */
  frameLost: { object: string; from: string; frame: Frame; behind: number };
  datagram: { object: string; datagram: Datagram; fate: DatagramFate };
  routeControl: { object: string; message: RouteMessage };
  /** A line of the debug log of the stack `object`. */
  debug: { object: string } & DebugLine;
}
