import { formatIp, isInNet, type Ip } from '../../streams/net/address.js';
import type { Binding, InterfaceRef, StackRef } from './refs.js';

export function addressesOf({ record }: InterfaceRef): string[] {
  return record.bindings.map(({ ip }) => formatIp(ip));
}

export function owns({ record }: InterfaceRef, ip: Ip): boolean {
  return record.bindings.some((binding) => binding.ip === ip);
}

export function stackOwns({ record }: StackRef, ip: Ip): boolean {
  return record.interfaces.some((link) => owns(link, ip));
}

/** The binding whose subnet has this address. */
export function bindingFor({ record }: InterfaceRef, ip: Ip): Binding | undefined {
  return record.bindings.find((binding) => isInNet(ip, binding.ip, binding.mask));
}

/** Whether it is the broadcast address of a bound subnet. A /31 or /32 has none. */
export function isSubnetBroadcast({ record }: InterfaceRef, ip: Ip): boolean {
  return record.bindings.some(({ ip: own, mask }) => ~mask >>> 0 > 1 && ip === (own | ~mask) >>> 0);
}

/** The address that an interface sends from to this neighbour. */
export function sourceFor(link: InterfaceRef, ip: Ip): Ip {
  return owns(link, ip) ? ip : ((bindingFor(link, ip) ?? link.record.bindings[0])?.ip ?? 0);
}
