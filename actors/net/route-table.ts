import { DIGEST } from '../../base/digest.js';
import { Data } from '../../base/data.js';
import type { Ip } from '../../streams/net/address.js';

export interface Prefix {
  readonly dest: Ip;
  readonly mask: Ip;
}

interface Level<Route> {
  readonly mask: Ip;
  readonly byNet: Map<number, Route[]>;
}

/** A hash table for each prefix length in use, so a lookup takes at most 33 probes. */
export class RouteTable<Route extends { readonly settings: Prefix }> extends Data {
  size = 0;
  /** The longest prefix first. */
  private levels: Level<Route>[] = [];

  /** Among routes to the same net, it goes before the first that it `outranks`. */
  add(route: Route, outranks: (rival: Route) => boolean): void {
    const { dest, mask } = route.settings;
    const { byNet } = this.levelOf(mask) ?? this.addLevel(mask);
    const net = dest & mask;
    const rivals = byNet.get(net);
    if (rivals) {
      const place = rivals.findIndex(outranks);
      rivals.splice(place < 0 ? rivals.length : place, 0, route);
    } else byNet.set(net, [route]);
    this.size++;
  }

  remove(route: Route): void {
    const { dest, mask } = route.settings;
    const level = this.levelOf(mask)!;
    const net = dest & mask;
    const rivals = level.byNet.get(net)!;
    rivals.splice(rivals.indexOf(route), 1);
    if (rivals.length === 0) level.byNet.delete(net);
    if (level.byNet.size === 0) this.levels = this.levels.filter((each) => each !== level);
    this.size--;
  }

  /** The most specific route to `ip` that `accepts` takes. */
  find(ip: Ip, accepts?: (route: Route) => boolean): Route | undefined {
    for (const { mask, byNet } of this.levels) {
      const rivals = byNet.get(ip & mask);
      const route = rivals && (accepts ? rivals.find(accepts) : rivals[0]);
      if (route) return route;
    }
    return undefined;
  }

  /** Every route, by destination and then by mask. */
  list(): Route[] {
    const routes = this.levels.flatMap(({ byNet }) => [...byNet.values()].flat());
    return routes.sort(({ settings: a }, { settings: b }) => a.dest - b.dest || a.mask - b.mask);
  }

  /** For the store's hash, to which the order in which nets were added makes no difference. */
  [DIGEST](): unknown {
    return this.levels.map(({ byNet }) => [...byNet].sort(([a], [b]) => a - b));
  }

  private levelOf(mask: Ip): Level<Route> | undefined {
    return this.levels.find((level) => level.mask === mask);
  }

  private addLevel(mask: Ip): Level<Route> {
    const level = { mask, byNet: new Map() };
    this.levels.push(level);
    this.levels.sort((a, b) => b.mask - a.mask);
    return level;
  }
}
