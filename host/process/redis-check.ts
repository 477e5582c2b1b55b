import { DelegateError } from '../../platforms/process/delegate-error.js';

/** Each command that the scripts call, with arguments that leave nothing behind. */
const TRIALS = [
  'DEL key',
  'EXISTS key',
  'HDEL key f',
  'HEXISTS key f',
  'HGET key f',
  'HSET key f 0',
  'LPOP key',
  'LPOS key f',
  'LREM key 0 f',
  'RPUSH key f',
  'ZADD key 0 f',
  'ZCARD key',
  'ZRANGE key 0 0',
  'ZREM key f',
  'ZREMRANGEBYSCORE key 0 0',
  'ZSCORE key f',
  'PUBLISH channel f',
  'PUBSUB CHANNELS channel',
  'PUBSUB NUMSUB channel',
  'TIME',
];

/** It asks INFO for the eviction policy, since managed servers forbid CONFIG. */
const CHECK = `
local names, refusals = { key = KEYS[1], channel = KEYS[1] }, {}
for i = 1, #ARGV do
  local words = {}
  for word in ARGV[i]:gmatch('%S+') do table.insert(words, names[word] or word) end
  local reply = redis.pcall(unpack(words))
  if type(reply) == 'table' and reply.err then
    table.insert(refusals, { ARGV[i]:match('^[%u ]*%u'), reply.err })
    if words[1] == 'DEL' then break end
  end
  redis.call('DEL', KEYS[1])
end
local info = redis.pcall('INFO', 'memory')
local hasInfo = type(info) == 'string'
return { refusals, hasInfo and 1 or 0, hasInfo and info:match('maxmemory_policy:(%S+)') or '' }`;

type CheckReply = [refusals: [command: string, reason: string][], hasInfo: number, policy: string];

const COMMANDS = new Set(['EVAL', 'SUBSCRIBE', ...TRIALS.map((trial) => trial.split(' ')[0]!)]);

/** What to do about a refusal, given the server's words for it. */
export function cureFor(reason: string, prefix: string): string {
  if (!/^NOPERM|user executing the script|ACL failure/.test(reason)) {
    return 'Check the password in the URL. The server must be a primary of version 6.2 or later with memory to spare, and allow scripts and pub/sub.';
  }
  const commands = [...COMMANDS].map((command) => `+${command.toLowerCase()}`).join(' ');
  return `Give the user these rights: ACL SETUSER <user> ~${prefix}:* &${prefix}:* ${commands} +select +info`;
}

/** The command that tries, on a spare key and channel, all that a lock will ask of the server. */
export function checkCommand(spareName: string): string[] {
  return ['EVAL', CHECK, '1', spareName, ...TRIALS];
}

/** Throws if the server will not do, and otherwise tells whether the user may run INFO. */
export function readCheck(
  reply: unknown,
  { url, prefix, allowEviction }: { url: URL; prefix: string; allowEviction: boolean },
): boolean {
  const [refusals, hasInfo, policy] = reply as CheckReply;
  const reason = refusals[0]?.[1].trim();
  if (reason !== undefined) {
    const commands = refusals.map(([command]) => command).join(', ');
    const problem = `Redis at ${url.host} refused ${commands}, which a lock needs (${reason}).`;
    throw new DelegateError('refused', problem, cureFor(reason, prefix));
  }
  // A volatile policy takes only keys that expire, and ours do not.
  if (policy.startsWith('allkeys') && !allowEviction) {
    throw new DelegateError(
      'refused',
      `Redis at ${url.host} has the eviction policy ${policy}, so it may drop a lock that is held.`,
      'Set its maxmemory-policy to noeviction or a volatile one, or use another server. To take the risk, give redis({ allowEviction: true }).',
    );
  }
  return hasInfo === 1;
}
