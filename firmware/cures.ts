/** What a cure says in a model's terms, and what it says to a program in C. */
const WORDINGS: readonly (readonly [RegExp, string])[] = [
  [/give the heap \{ findings: .*? \} \}/, 'keep its pointer in a variable'],
  [/(?:give it|declare it with) \{ findings: \{ '(.*?)': 'allow' \} \}/, 'give --finding $1=allow'],
  [/\ballow '([a-z-]+)'/, 'give --finding $1=allow'],
  [/ [^.]*\{ daemon: true \}\./g, ''],
  [/ gate\.hold\(function\*.*exit\(\)\./, ''],
  [/, or use gate\.hold\(function\* \(\) \{ … \}\)/, ''],
  [/Free it with gate\.recover\(processor\)/, 'Leave it before its holder stops'],
  [
    /Only work and waiting take time: put work\(…\) or sleep\(…\) in the loop/,
    'Have the loop sleep or pend',
  ],
  [/raise stepLimit \(--step-limit\)/, 'raise --step-limit'],
  [/memory\.alloc/, 'Memory_alloc'],
  [/To spend time here, use work\./, 'Move the code to one.'],
  [/\bsendEvent\b/g, 'Notify_sendEvent'],
  [/give get a timeout/, 'give MessageQ_get a timeout'],
];

export function cureInC(cure: string): string {
  return WORDINGS.reduce((text, [model, inC]) => text.replace(model, inC), cure);
}
