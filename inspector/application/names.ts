/** Gives each actor and primitive of an application a name of its own, and each chart an id. */
export class Names {
  /** By name: the chart of its latest bearer, and whether that is still there. */
  private readonly bearers = new Map<string, { chart: string | undefined; isTaken: boolean }>();
  private readonly counts = new Map<string, number>();

  /** One that is made again in the same way, as by an `invoke`, gets its old name back. */
  take(wanted: string, chart: string | undefined): string {
    const bearer = this.bearers.get(wanted);
    if (!bearer || (!bearer.isTaken && bearer.chart === chart)) {
      this.bearers.set(wanted, { chart, isTaken: true });
      return wanted;
    }
    const count = (this.counts.get(wanted) ?? 1) + 1;
    this.counts.set(wanted, count);
    return this.take(`${wanted}#${count}`, chart);
  }

  release(name: string): void {
    if (/#\d+$/.test(name)) this.bearers.delete(name);
    else this.bearers.get(name)!.isTaken = false;
  }
}
