-- tanks.s, tanks.spl and tanks.esl in Lua.
local state, level, heat, batches, cost = 0, 0, 0, 0, 0
for _ = 1, tonumber(arg[1]) do
  for _ = 1, 12 do
    if state == 0 then
      level = level + 3
      if level >= 100 then state = 1 heat = 20 end
    elseif state == 1 then
      heat = heat + 2
      if heat > 75 then state = 2 batches = batches + 1 end
    else
      level = level - 2
      if level <= 0 then state = 0 level = 0 end
    end
    cost = (cost + level + heat) % 1000000
  end
end
print("batches=" .. batches, "cost=" .. cost)
