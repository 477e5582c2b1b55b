/**
 * What has happened to a gate or a semaphore, by `<kind>:<era>`. An era is a stretch in which the server lost
 * nothing, so each total only rises, and of two copies the greater is the later.
 *
 * The kinds are `first` (the count that it was made with, of which the oldest is the true one),
 * `posted`, `lent`, `taken` (for good), and `forgotten` (taken, and then lost by the server).
 */
export type Totals = Record<string, number>;

/** One reference's copy of the totals, from which a server that has lost data is repaired. */
export class KnownTotals {
  readonly totals: Totals = {};
  /** The permits that this reference has taken and not posted, and how many of them are in doubt. */
  private unreturned = 0;
  private doubtful = 0;

  merge(heard: Totals): void {
    for (const [name, total] of Object.entries(heard)) {
      const known = this.totals[name] ?? 0;
      this.totals[name] = Math.max(known, total);
      if (name.startsWith('forgotten') && total > known) {
        this.doubtful = Math.min(this.unreturned, this.doubtful + total - known);
      }
    }
  }

  notePend(): void {
    this.unreturned++;
  }

  /** Tells whether the post gives back a permit that the server had forgotten. */
  notePost(): boolean {
    const wasForgotten = this.doubtful > 0;
    if (this.unreturned > 0) this.unreturned--;
    if (wasForgotten) this.doubtful--;
    return wasForgotten;
  }
}
