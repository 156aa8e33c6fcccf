# Runs a command again whenever it ends, until this script is told to stop. Stands in for systemd's Restart=always.
stopping= child=
trap 'stopping=1; [ -z "$child" ] || kill -TERM "$child"' TERM
trap '' HUP

while [ -z "$stopping" ]; do
  "$@" &
  child=$!
  [ -z "$stopping" ] || kill -TERM "$child"
  wait "$child"
  status=$?
  # A signal ends the first wait early.
  [ -z "$stopping" ] || { wait; exit 0; }
  child=
  echo "opctl-supervisor: it ended with status $status"
  sleep 2
done
