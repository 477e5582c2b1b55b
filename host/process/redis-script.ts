import { RECOVERY } from './redis-recovery-script.js';

export type ScriptCall =
  'take' | 'renew' | 'leave' | 'post' | 'count' | 'report' | 'close' | 'remove';

/** The result while lost data is being repaired, of a call that must wait or of a forgotten loan. */
export const RECOVERING = 'recovering';

/**
 * Everything that happens to a keyed object on the server, each call atomically and by the server's
 * own clock. A free permit is lent to the first waiter that still listens, who is told on its own
 * channel. While anyone waits, each call announces when the next lease ends, so nobody has to ask.
 *
 * A token is `<channel>#<number>`. For take, `flag` is `loan` or `wait` or both. For leave, `finished`
 * clears the mark of being abandoned, `unfinished` sets it, and any other leaves it as it was. A take
 * gives `[fence, wasAbandoned]`, or nothing. The reply is the result, the totals and the run id.
 */
export const SCRIPT = `
local state, loans, queue = KEYS[1], KEYS[2], KEYS[3]
local call, token, flag, news = ARGV[1], ARGV[2], ARGV[3], ARGV[4]
local initial, max, lease = tonumber(ARGV[5]), tonumber(ARGV[6]), tonumber(ARGV[7])
local time = redis.call('TIME')
local micros = time[1] * 1e6 + time[2]
local now = math.floor(micros / 1000)
local caller = cjson.decode(ARGV[8])
local count = tonumber(redis.call('HGET', state, 'count'))
${RECOVERY}

local function serve()
  while count > 0 and not isRecovering do
    local waiter = redis.call('LPOP', queue)
    if not waiter then return end
    if redis.call('PUBLISH', waiter:match('^(.*)#'), waiter) > 0 then
      count = count - 1
      redis.call('ZADD', loans, now + lease, waiter)
    end
  end
end

local function give(permits)
  for _ = 1, permits do
    if count < max then count = count + 1 else add('taken', 1) end
    serve()
  end
end

local lapsed = redis.call('ZREMRANGEBYSCORE', loans, '-inf', now)
if lapsed > 0 then redis.call('HSET', state, 'abandoned', 1) end
give(lapsed)
serve()

local isLent = redis.call('ZSCORE', loans, token) ~= false
local reply = isLent and 1 or 0
if isRecovering and (call == 'take' or call == 'post' or call == 'count') then
  reply = '${RECOVERING}'
elseif isRecovering and not isLent and (call == 'renew' or (call == 'leave' and flag ~= '')) then
  redis.call('HSET', state, 'abandoned', 1)
  reply = '${RECOVERING}'
elseif call == 'take' and (isLent or count > 0) then
  if not isLent then count = count - 1 end
  if flag:find('loan') then
    redis.call('ZADD', loans, now + lease, token)
    add('lent', 1)
  else
    redis.call('ZREM', loans, token)
    add('taken', 1)
  end
  -- Starting from the clock keeps fences rising even when the server has lost its data.
  local fence = math.max(micros, (tonumber(redis.call('HGET', state, 'fence')) or 0) + 1)
  redis.call('HSET', state, 'fence', string.format('%.0f', fence))
  reply = { fence, redis.call('HEXISTS', state, 'abandoned') }
elseif call == 'take' then
  if not flag:find('wait') then redis.call('LREM', queue, 0, token)
  elseif not redis.call('LPOS', queue, token) then redis.call('RPUSH', queue, token) end
  reply = {}
elseif call == 'renew' and isLent then
  redis.call('ZADD', loans, now + lease, token)
elseif call == 'leave' and isLent then
  redis.call('ZREM', loans, token)
  if flag == 'finished' then redis.call('HDEL', state, 'abandoned') end
  if flag == 'unfinished' then redis.call('HSET', state, 'abandoned', 1) end
  give(1)
elseif call == 'leave' then
  redis.call('LREM', queue, 0, token)
elseif call == 'post' and count < max then
  reply = 1
  add('posted', 1)
  give(1)
elseif call == 'count' then
  reply = math.max(0, count)
elseif call == 'remove' or (call == 'close' and count > 0 and not isRecovering
  and redis.call('PUBSUB', 'NUMSUB', news)[2] <= 1) then
  redis.call('PUBLISH', news, 'removed')
  return { redis.call('DEL', state, loans, queue) }
end

saveRecord()
if record.hasQueue then
  local first = redis.call('ZRANGE', loans, 0, 0, 'WITHSCORES')[2]
  redis.call('PUBLISH', news, first and string.format('%.0f', first - now) or 'Infinity')
end
return { reply, cjson.encode(totals), server }`;
