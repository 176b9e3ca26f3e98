#!/usr/bin/env bash
# The example centre, and three gateways that enrol with it. run.sh has the functions.
polygate=${polygate:?run tools/demo}
site=examples/fleet
data=build/demo-fleet
centre=("$polygate" --gateway "unix:$data/centre/api.sock")

mkdir -p "$data"
start "$polygate" serve "$site/centre" --data "$data/centre"
for well in north:hills:9 east:hills:14 south:plain:21; do
  IFS=: read -r name field demand <<<"$well"
  gateway=("$polygate" --gateway "unix:$data/$name/api.sock")
  start "$polygate" serve "$site/well" --data "$data/$name" 2>"$data/$name.log"
  [[ -e $data/$name/uplink/enrolment ]] && continue
  token=$("${centre[@]}" fleet invite "$name" --label "field=$field" --replace 2>/dev/null)
  "${gateway[@]}" enrol "$token"
  "${gateway[@]}" set demand "$demand" >/dev/null
done
link=$(sign_in_link "$data/centre")

cat <<TEXT

A centre and the gateways north, east and south are ready. Each gateway runs $site/well,
listens on no port, and dials out to the centre. Their logs are in $data.

This link signs you in to the centre's pages, once; choose Fleet there. Your browser will warn of
the centre's own certificate.

  $link

Or in another terminal:

  cd $(printf %q "$PWD")
  export PATH="\$PWD/build/bin:\$PATH" POLYGATE_GATEWAY=unix:$data/centre/api.sock

  polygate fleet list
  polygate --via north watch tank.level        # any command reaches a gateway
  polygate --via north set demand 60           # more than its pump gives
  polygate fleet alarms                        # in some 20 s its tank is nearly empty
  polygate fleet ack north tank-low
  polygate fleet logs demand --kind audit
  polygate fleet history tank.level --from 5m --plot
  polygate rollout start $site/well/pump.grd --label field=hills --probation 10s
  polygate rollout show 1

The centre's events appear below. Ctrl-C ends the demo.

TEXT
