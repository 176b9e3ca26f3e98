#!/usr/bin/env bash
# The example site, with its device and its modem. run.sh has the functions.
polygate=${polygate:?run tools/demo}
site=examples/well-site
data=build/demo
device_port=15020

[[ -s $site/duty.pin ]] || (umask 077 && shuf -i 100000-999999 -n 1 --random-source=/dev/urandom >"$site/duty.pin")

start tools/modbus-device --port "$device_port"
start tools/modem-emulator "$site/modem" serve
start "$polygate" serve "$site" --data "$data"

link=$(sign_in_link "$data")

cat <<TEXT

The site in $site is ready. An Exemys script watches a tank, a Scanner Logic
program runs its pump, and both talk Modbus TCP to a device on port $device_port. Another Scanner
Logic program cycles a gas well, HLBL blocks prepare a batch of hot wash water, SPL programs
run an air handler, and an ESL script supervises them all. An emulated modem calls out alarms.

Its pages are at ${link%%#*}. This link signs you in, once; your browser will
warn of the gateway's own certificate. 'polygate link demo' prints another.

  $link

Or in another terminal:

  cd $(printf %q "$PWD")
  export PATH="\$PWD/build/bin:\$PATH" POLYGATE_GATEWAY=unix:$data/api.sock

  polygate status                        # programs and their scan times
  polygate watch 'io/*' tank.level       # the pump fills the tank to 320 cm
  polygate set tank.high 250             # a setpoint, kept across restarts
  polygate history tank.level --from 5m --plot
  polygate set plant.pump_broken true    # the station trips; see: polygate logs
  polygate alarms                        # in 10 s an SMS appears below; answer as that phone:
  tools/modem-emulator $site/modem text +15550100 '$(<"$site/duty.pin") ACK'
  tools/modem-emulator $site/modem text +15550100 STATUS
  polygate sms outbox                    # and: sms inbox
  polygate set plant.pump_broken false && polygate restart pump
  mbpoll -p 15021 -0 -1 -t 3 -r 0 -c 2 127.0.0.1   # as a SCADA system would, if you have mbpoll
  polygate describe gas                  # registers, controllers and states
  polygate watch 'WASH:BATCH/@*'         # the batch's step, remark and question
  polygate set WASH:BATCH/SUSPND false   # confirms it; 'polygate start WASH:BATCH' runs another
  polygate set ahu/TS 5:45               # the air handler starts earlier
  polygate deploy $site/level.grd --name level

Without a gateway:

  polygate sim $site --for 10m --watch io/pump
  polygate test examples

Events and SMS appear below. Ctrl-C ends the demo.

TEXT
