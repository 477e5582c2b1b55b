function cyclesOf({ kind }: Need, isOnData: boolean): number {
  if (kind === 'load' || kind === 'store') return isOnData ? CYCLES.element : CYCLES.variable;
  return kind === 'call' ? CYCLES.call : 0;
}
