-- meters.slogic in Lua.
local Raw1, Flow1, Total1 = 0.0, 0.0, 0.0
local Raw2, Flow2, Total2 = 0.0, 0.0, 0.0
local Raw3, Flow3, Total3 = 0.0, 0.0, 0.0
local Raw4, Flow4, Total4 = 0.0, 0.0, 0.0
for _ = 1, tonumber(arg[1]) do
  Raw1 = Raw1 + 7.25
  if Raw1 > 400.0 then Raw1 = Raw1 - 400.0 end
  Flow1 = (Raw1 - 80.0) * 1.5 + Raw1 / 4.0 + 120.0
  if Flow1 > 600.0 then Flow1 = 600.0 end
  Total1 = Total1 + Flow1 * 0.5 + (Raw1 + 2.0) * 0.25
  if Total1 > 5000.0 then Total1 = Total1 - 5000.0 end
  Raw2 = Raw2 + 13.25
  if Raw2 > 400.0 then Raw2 = Raw2 - 400.0 end
  Flow2 = (Raw2 - 80.0) * 1.5 + Raw2 / 4.0 + 120.0
  if Flow2 > 600.0 then Flow2 = 600.0 end
  Total2 = Total2 + Flow2 * 0.5 + (Raw2 + 2.0) * 0.25
  if Total2 > 5000.0 then Total2 = Total2 - 5000.0 end
  Raw3 = Raw3 + 19.25
  if Raw3 > 400.0 then Raw3 = Raw3 - 400.0 end
  Flow3 = (Raw3 - 80.0) * 1.5 + Raw3 / 4.0 + 120.0
  if Flow3 > 600.0 then Flow3 = 600.0 end
  Total3 = Total3 + Flow3 * 0.5 + (Raw3 + 2.0) * 0.25
  if Total3 > 5000.0 then Total3 = Total3 - 5000.0 end
  Raw4 = Raw4 + 25.25
  if Raw4 > 400.0 then Raw4 = Raw4 - 400.0 end
  Flow4 = (Raw4 - 80.0) * 1.5 + Raw4 / 4.0 + 120.0
  if Flow4 > 600.0 then Flow4 = 600.0 end
  Total4 = Total4 + Flow4 * 0.5 + (Raw4 + 2.0) * 0.25
  if Total4 > 5000.0 then Total4 = Total4 - 5000.0 end
end
print("Total1=" .. Total1, "Total2=" .. Total2, "Total3=" .. Total3, "Total4=" .. Total4)
