-- cycles.grd in Lua.
local n, t = 0, 0
local a, b, c = 0, 0, 0
local d, e, f = 0, 0, 0
local g, h, i = 0, 0, 0
local j, k, l = 0, 0, 0
for _ = 1, tonumber(arg[1]) do
  if a == 0 then b = b + 3 if b > 99 then a = 1 c = 20 end
  elseif a == 1 then c = c + 2 if c > 75 then a = 2 n = n + 1 end
  else b = b - 2 if b < 1 then a = 0 b = 0 end end
  t = (t + b + c) % 1000000
  if d == 0 then e = e + 4 if e > 99 then d = 1 f = 20 end
  elseif d == 1 then f = f + 2 if f > 75 then d = 2 n = n + 1 end
  else e = e - 2 if e < 1 then d = 0 e = 0 end end
  t = (t + e + f) % 1000000
  if g == 0 then h = h + 5 if h > 99 then g = 1 i = 20 end
  elseif g == 1 then i = i + 2 if i > 75 then g = 2 n = n + 1 end
  else h = h - 2 if h < 1 then g = 0 h = 0 end end
  t = (t + h + i) % 1000000
  if j == 0 then k = k + 6 if k > 99 then j = 1 l = 20 end
  elseif j == 1 then l = l + 2 if l > 75 then j = 2 n = n + 1 end
  else k = k - 2 if k < 1 then j = 0 k = 0 end end
  t = (t + k + l) % 1000000
end
print("n=" .. n, "t=" .. t)
