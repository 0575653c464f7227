/**
 * Open-source BullMQ has no lanes and no turns, so these scripts keep the order, each in one atomic step.
 * The keys and entries are a stored format. Under the prefix, which is each script's first argument:
 *
 *   lane:LANE          list of waiting entries: JSON of {installation, lane, key, version, job, addedAt, attempts},
 *                      with limitsMet once the job has met a rate limit
 *   busy               set of lanes with a running job
 *   ready:INSTALLATION sorted set of its idle lanes, by when each may run
 *   turns              sorted set of installations, by when each may have its turn
 *   paused:INSTALLATION  when its pause ends
 *   claims             hash of running entries, by the id of the BullMQ job that runs each
 *   aside:REASON       list of entries that are kept but not run
 *   reasons            set of the reasons that have such a list
 *   waiting            the number of entries in all lanes
 *
 * Times are microseconds by Redis's clock, so the machines' own clocks do not matter.
 */
const COMMON = `
local prefix = ARGV[1]
local time = redis.call('TIME')
local now = time[1] * 1000000 + time[2]

local function countWaiting(change) redis.call('INCRBY', prefix .. 'waiting', change) end
local function laneOf(entry) return prefix .. 'lane:' .. entry.lane end

local function schedule(installation)
  local first = redis.call('ZRANGE', prefix .. 'ready:' .. installation, 0, 0, 'WITHSCORES')
  if #first == 0 then return redis.call('ZREM', prefix .. 'turns', installation) end
  local due = math.max(now, tonumber(first[2]), tonumber(redis.call('GET', prefix .. 'paused:' .. installation) or 0))
  local place = tonumber(redis.call('ZSCORE', prefix .. 'turns', installation))
  if place and place <= now and due == now then return end
  redis.call('ZADD', prefix .. 'turns', due, installation)
end

local function offerLane(entry, readyAt)
  if redis.call('SISMEMBER', prefix .. 'busy', entry.lane) == 0 and redis.call('LLEN', laneOf(entry)) > 0 then
    redis.call('ZADD', prefix .. 'ready:' .. entry.installation, 'LT', readyAt, entry.lane)
  end
  schedule(entry.installation)
end

local function placeOfKey(entry)
  for index, other in ipairs(redis.call('LRANGE', laneOf(entry), 0, -1)) do
    if cjson.decode(other).key == entry.key then return index - 1 end
  end
end

local function append(entry)
  countWaiting(1)
  if redis.call('RPUSH', laneOf(entry), cjson.encode(entry)) == 1 then offerLane(entry, now) end
end
`;

/** Takes the entry. */
const add = `${COMMON}
local entry = cjson.decode(ARGV[2])
local place = placeOfKey(entry)
if not place then return append(entry) end
redis.call('LSET', laneOf(entry), place, ARGV[2])
if place == 0 then offerLane(entry, now) end
`;

/**
 * Takes the claimant and a ticket. Returns an entry, else the milliseconds until one is due, else nothing.
 * A claimant that never settled its entry has died, and gets the same one again.
 */
const claim = `${COMMON}
local stored = redis.call('HGET', prefix .. 'claims', ARGV[2])
if not stored then
  local turn = redis.call('ZRANGE', prefix .. 'turns', 0, 0, 'WITHSCORES')
  if #turn == 0 then return false end
  if tonumber(turn[2]) > now then return math.ceil((turn[2] - now) / 1000) end
  local lane = redis.call('ZPOPMIN', prefix .. 'ready:' .. turn[1])[1]
  redis.call('ZREM', prefix .. 'turns', turn[1])
  schedule(turn[1])
  redis.call('SADD', prefix .. 'busy', lane)
  stored = redis.call('LPOP', prefix .. 'lane:' .. lane)
  countWaiting(-1)
end
local entry = cjson.decode(stored)
entry.attempts = entry.attempts + 1
entry.ticket = ARGV[3]
stored = cjson.encode(entry)
redis.call('HSET', prefix .. 'claims', ARGV[2], stored)
return stored
`;

/** Takes the claimant, its ticket, the kind of outcome, a delay in milliseconds or a reason, and perhaps a setback. */
const settle = `${COMMON}
local stored = redis.call('HGET', prefix .. 'claims', ARGV[2])
local entry = stored and cjson.decode(stored)
-- A worker that was given up for dead has no say any more.
if not entry or entry.ticket ~= ARGV[3] then return end
redis.call('HDEL', prefix .. 'claims', ARGV[2])
redis.call('SREM', prefix .. 'busy', entry.lane)

local kind, readyAt = ARGV[4], now
if kind ~= 'retry' then entry.attempts = entry.attempts - 1 end
if kind == 'paused' then
  local paused = prefix .. 'paused:' .. entry.installation
  local ends = now + ARGV[5] * 1000
  if ends > tonumber(redis.call('GET', paused) or 0) then redis.call('SET', paused, ends, 'PX', ARGV[5] + 1000) end
  entry.limitsMet = ARGV[7] or entry.limitsMet
end
if kind == 'set-aside' then
  redis.call('RPUSH', prefix .. 'aside:' .. ARGV[5], cjson.encode(entry))
  redis.call('SADD', prefix .. 'reasons', ARGV[5])
elseif kind ~= 'done' and kind ~= 'failed' and not placeOfKey(entry) then
  redis.call('LPUSH', laneOf(entry), cjson.encode(entry))
  countWaiting(1)
  if kind == 'retry' then readyAt = now + ARGV[5] * 1000 end
  if ARGV[6] then readyAt = now + ARGV[6] * 1000 end
end
offerLane(entry, readyAt)
`;

/** Takes a reason, and puts back the entries that were set aside for it. */
const restore = `${COMMON}
for _, stored in ipairs(redis.call('LRANGE', prefix .. 'aside:' .. ARGV[2], 0, -1)) do
  local entry = cjson.decode(stored)
  entry.attempts = 0
  if not placeOfKey(entry) then append(entry) end
end
redis.call('DEL', prefix .. 'aside:' .. ARGV[2])
`;

/** Returns the numbers of waiting, running and set-aside entries. It writes, so that it fails on a replica. */
const counts = `
local prefix, aside = ARGV[1], 0
for _, reason in ipairs(redis.call('SMEMBERS', prefix .. 'reasons')) do
  aside = aside + redis.call('LLEN', prefix .. 'aside:' .. reason)
end
return { redis.call('INCRBY', prefix .. 'waiting', 0), redis.call('HLEN', prefix .. 'claims'), aside }
`;

export const SCRIPTS = { add, claim, settle, restore, counts };
