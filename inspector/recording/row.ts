/** One end of an arrow. */
export interface Party {
  /** A processor, or another host on a network. */
  readonly host: string;
  /** A thread or another object, if it has a lifeline of its own where hosts are opened up. */
  readonly member?: string | undefined;
}

/** Whom a divider, which goes across all lifelines, is from. */
export const EVERYONE: Party = { host: '' };

/** An arrow of the sequence diagram or, with no `to`, a note on a lifeline. */
export interface Row {
  /** The event that the cursor goes to. */
  readonly index: number;
  readonly from: Party;
  readonly to?: Party | undefined;
  readonly label: string;
  readonly style?: 'reply' | 'lost' | 'fault' | 'divider' | undefined;
}

/** A row that is left out if its `from` is unknown. */
export type Draft = Omit<Row, 'index' | 'from'> & { readonly from: Party | undefined };
