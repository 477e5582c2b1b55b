export type ScriptCall = 'take' | 'renew' | 'leave' | 'post' | 'count' | 'close' | 'remove';

/**
 * Everything that happens to a keyed object on the server, each call atomically and by the server's
 * own clock. A free permit is lent to the first waiter that still listens, who is told on its own
 * channel. While anyone waits, each call announces when the next lease ends, so nobody has to ask.
 *
 * A token is `<channel>#<number>`. For take, `flag` is `loan` or `wait` or both. For leave, `finished`
 * clears the mark of being abandoned, `unfinished` sets it, and any other leaves it as it was. A take
 * gives `[fence, wasAbandoned]`, or nothing.
 */
export const SCRIPT = `
local state, loans, queue = KEYS[1], KEYS[2], KEYS[3]
local call, token, flag, news = ARGV[1], ARGV[2], ARGV[3], ARGV[4]
local initial, max, lease = tonumber(ARGV[5]), tonumber(ARGV[6]), tonumber(ARGV[7])
local time = redis.call('TIME')
local micros = time[1] * 1e6 + time[2]
local now = math.floor(micros / 1000)
local count = tonumber(redis.call('HGET', state, 'count')) or initial

local function serve()
  while count > 0 do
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
    count = math.max(count, math.min(max, count + 1))
    serve()
  end
end

local lapsed = redis.call('ZREMRANGEBYSCORE', loans, '-inf', now)
if lapsed > 0 then redis.call('HSET', state, 'abandoned', 1) end
give(lapsed)

local isLent = redis.call('ZSCORE', loans, token) ~= false
local reply = isLent and 1 or 0
if call == 'take' and (isLent or count > 0) then
  if not isLent then count = count - 1 end
  if flag:find('loan') then redis.call('ZADD', loans, now + lease, token)
  else redis.call('ZREM', loans, token) end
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
  give(1)
elseif call == 'count' then
  reply = count
elseif call == 'remove' or
  (call == 'close' and count > 0 and redis.call('PUBSUB', 'NUMSUB', news)[2] <= 1) then
  redis.call('PUBLISH', news, 'removed')
  return redis.call('DEL', state, loans, queue)
end

redis.call('HSET', state, 'count', count)
if redis.call('EXISTS', queue) == 1 then
  local first = redis.call('ZRANGE', loans, 0, 0, 'WITHSCORES')[2]
  redis.call('PUBLISH', news, first and string.format('%.0f', first - now) or 'Infinity')
end
return reply`;
