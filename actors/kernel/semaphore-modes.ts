export const MODES = ['counting', 'binary', 'countingPriority', 'binaryPriority'] as const;
