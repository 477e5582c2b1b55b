/**
 * After a restart, processes have this long, in milliseconds, to connect again and report what they
 * know before a semaphore gives a permit.
 */
const RECONNECT_TIME = 1000;

/**
 * The part of the script that finds and repairs lost data. It runs before each call.
 *
 * Every process keeps a copy of the totals (see redis-totals.ts) and sends it with each call, so a
 * server that has less has gone back in time. It also has if its run id has changed, or if a key is
 * missing. Then a new era begins, with a roll call: nothing is granted until each connected process
 * has checked its loans and reported, or a lease has passed.
 */
export const RECOVERY = `
local record = cjson.decode(count and redis.call('HGET', state, 'record') or '{"totals":{}}')
local totals, hasNews = record.totals, false

local function add(kind, permits)
  local name = kind .. ':' .. record.era
  totals[name], hasNews = (totals[name] or 0) + permits, true
end

local function sum(kind, of)
  local permits = 0
  for name, each in pairs(of) do
    if name:match('^%a+') == kind then permits = permits + each end
  end
  return permits
end

local function oldestFirst(of)
  local oldest
  for name in pairs(of) do
    if name:find('^first') and (not oldest or name < oldest) then oldest = name end
  end
  return oldest
end

local function permitsInAll()
  return totals[oldestFirst(totals)] + sum('posted', totals) - sum('taken', totals)
end

local info = caller.mayAskInfo and redis.pcall('INFO', 'server')
if type(info) ~= 'string' then info = '' end
local server = info:match('run_id:(%w+)')
local origin = oldestFirst(caller.totals)
if caller.isSemaphore and caller.wasAway and server and caller.server == server
  and origin and not totals[origin] then
  -- The server has not restarted, so the caller missed the news of a removal.
  return { 'removed' }
end

local era = string.format('%.0f', micros)
local isMissing, lent = not count, redis.call('ZCARD', loans)
count = count or initial - lent
if not record.era then
  record.era = era
  add('first', count + lent)
end

-- A process of version 0.1 changes the count and leaves the record as it was.
local isCurrent = record.count == count
local lostLoans = isCurrent and lent == 0 and record.lent or 0
local lostQueue = isCurrent and record.hasQueue and redis.call('EXISTS', queue) == 0
local isOtherServer = server and record.server and record.server ~= server
record.server = server or record.server

local permits, taken, isBehind = permitsInAll(), sum('taken', totals), false
for name, each in pairs(caller.totals) do
  if each > (totals[name] or -1) then totals[name], isBehind = each, true end
end
local repaired = count + lostLoans + permitsInAll() - permits

local delay = 0
if isOtherServer and not redis.call('INFO', 'replication'):find('second_repl_offset:%-1') then
  -- A replica took over. A holder that it never heard of may trust its lease to the end.
  delay = math.max(lease, ${RECONNECT_TIME})
elseif caller.isSemaphore then
  -- The uptime is in whole seconds, and is 1 from the next tick of the clock.
  local hasJustStarted = (tonumber(info:match('uptime_in_seconds:(%d+)')) or 2) < 2
  if isOtherServer or (isBehind and caller.wasAway) or (isMissing and hasJustStarted and count > 0) then
    delay = ${RECONNECT_TIME}
  end
end
record.notBefore = math.max(record.notBefore or 0, delay > 0 and now + delay or 0)

local rollCall
if isBehind or isOtherServer or lostLoans > 0 or lostQueue
  or (isMissing and redis.call('PUBSUB', 'NUMSUB', news)[2] > 1) then
  rollCall, record.era = era, era
  record.absent = redis.call('PUBSUB', 'CHANNELS', caller.pattern)
  record.notAfter = now + lease
  if sum('taken', totals) > taken then add('forgotten', sum('taken', totals) - taken) end
  count = math.min(repaired, math.max(count, max))
  if repaired > count then add('taken', repaired - count) end
end

local absent = {}
-- A process whose link broke has told its holders already.
local hasReported = caller.wasAway or (call == 'report' and token == record.era)
for _, channel in ipairs(now < (record.notAfter or 0) and record.absent or {}) do
  if not (channel == caller.channel and hasReported)
    and redis.call('PUBSUB', 'NUMSUB', channel)[2] > 0 then
    table.insert(absent, channel)
  end
end
record.absent = absent
if now >= record.notBefore then record.notBefore = 0 end
local isRecovering = #absent > 0 or record.notBefore > 0

local function saveRecord()
  record.count, record.lent = count, redis.call('ZCARD', loans)
  record.hasQueue = redis.call('EXISTS', queue) == 1
  redis.call('HSET', state, 'count', count, 'record', cjson.encode(record))
  if hasNews or rollCall then
    redis.call('PUBLISH', caller.reports, cjson.encode({ totals = totals, rollCall = rollCall }))
  end
end`;
