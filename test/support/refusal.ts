import { MisuseError } from 'procsync';

/** The id of the assertion that `attempt` fails, or else what it gives. */
export function* refusal(attempt) {
  try {
    const outcome = attempt();
    return outcome?.[Symbol.iterator] && typeof outcome !== 'string' ? yield* outcome : outcome;
  } catch (error) {
    if (error instanceof MisuseError) return error.id;
    throw error;
  }
}
