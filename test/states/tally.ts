let count = 0;

export const tally = {
  reset: () => void (count = 0),
  bump: () => (count = (count + 1) % 5),
};
