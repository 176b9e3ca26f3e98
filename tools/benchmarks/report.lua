-- report.esl in Lua.
local find, sub, upper = string.find, string.sub, string.upper
local n, total = 0, 0
for _ = 1, tonumber(arg[1]) do
  n = (n + 37) % 100000
  local line = upper("set tank " .. n % 7 .. " level " .. n + 1000 .. " cm")
  local at = find(line, "LEVEL", 1, true)
  local part = sub(line, at + 6, at + 8)
  if sub(line, 1, 8) == "SET TANK" then total = (total + at + #line + tonumber(part)) % 1000000 end
end
print("_n=" .. n, "_total=" .. total)
