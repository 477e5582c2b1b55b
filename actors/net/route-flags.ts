/** TI's `FLG_RTE_*`, in the order of their bits. */
export const ROUTE_FLAGS = [
  'UP',
  'EXPIRED',
  'KEEPALIVE',
  'STATIC',
  'BLACKHOLE',
  'REJECT',
  'MODIFIED',
  'DYNAMIC',
  'PROXYPUB',
  'PROXY',
  'CLONING',
  'HOST',
  'GATEWAY',
  'IFLOCAL',
] as const;

export type RouteFlag = (typeof ROUTE_FLAGS)[number];

export const FLG = Object.fromEntries(ROUTE_FLAGS.map((name, bit) => [name, 1 << bit])) as Readonly<
  Record<RouteFlag, number>
>;

export function flagNames(flags: number): RouteFlag[] {
  return ROUTE_FLAGS.filter((name) => flags & FLG[name]);
}
