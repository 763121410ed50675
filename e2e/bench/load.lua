-- For wrk. Its arguments are the method, the body, and the keys that the requests use in turn.
local requests, sent = {}, 0

function init(args)
  for index = 3, #args do
    local headers = { ["Authorization"] = "Bearer " .. args[index], ["Content-Type"] = "application/json" }
    table.insert(requests, wrk.format(args[1], nil, headers, args[2]))
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  io.write(string.format('{"answered":%d,"failed":%d,"microseconds":%d}\n', summary.requests, failed, summary.duration))
end
