/** Small numbers for the names that recur from one execution to the next. */
export class NameTable {
  readonly names: string[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly addresses: Map<number, number>[] = [];

  numberOf(name: string): number {
    let number = this.numbers.get(name);
    if (number === undefined) this.numbers.set(name, (number = this.names.push(name) - 1));
    return number;
  }

  /** The number of an address within an object. Address 0 is the object itself. */
  placeOf(object: string, address: number): number {
    const base = this.numberOf(object);
    if (address === 0) return base;
    const places = (this.addresses[base] ??= new Map());
    let place = places.get(address);
    if (place === undefined) places.set(address, (place = this.names.push(object) - 1));
    return place;
  }
}
