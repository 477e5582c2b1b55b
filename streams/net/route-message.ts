/** TI's number for each route control message. MODIFIED and REDIRECT_NET are never sent. */
export const MSG_RTC = {
  UP: 251,
  DOWN: 252,
  MISS: 253,
  NEW: 254,
  EXPIRED: 255,
  REMOVED: 256,
  MODIFIED: 257,
  REDIRECT: 258,
  REDIRECT_NET: 259,
  DUPIP: 260,
} as const;

/** A route control message. `ip` is TI's Param1, and the last field its Param2. */
export type RouteMessage =
  | {
      readonly msg: 'UP' | 'DOWN' | 'MISS' | 'NEW' | 'EXPIRED' | 'REMOVED';
      readonly ip: string;
      readonly mask: string;
    }
  | { readonly msg: 'REDIRECT'; readonly ip: string; readonly gateway: string }
  | { readonly msg: 'DUPIP'; readonly ip: string; readonly mac: string };

/** What the NDK hands to `DbgPrintf`. */
export interface DebugLine {
  readonly level: 'info' | 'warn';
  readonly text: string;
}

export function debugLineOf(message: RouteMessage): DebugLine {
  const line = (name: string, rest: string): string =>
    `KrnMsg: Msg=[${name.padEnd(8)}] A=[${padded(message.ip)}] ${rest}`;
  if (message.msg === 'DUPIP') {
    return { level: 'warn', text: line('DupIP', `Mac=[${message.mac}]`) };
  }
  const second = message.msg === 'REDIRECT' ? message.gateway : message.mask;
  const name = message.msg[0] + message.msg.slice(1).toLowerCase();
  return { level: 'info', text: line(name, `M=[${padded(second)}]`) };
}

function padded(ip: string): string {
  return ip.replace(/\d+/g, (byte) => byte.padStart(3, '0'));
}
