/** Whether a processor is up, and if not, why. One that is `late` will boot by itself. */
export type BootStatus = 'on' | 'late' | 'held' | 'never' | 'crashed';
