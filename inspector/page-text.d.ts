/** The inspector's HTML, for a window or a frame that its application feeds. The build writes it. */
export declare const PAGE: string;
