# Ends all access on the node if the agent dies or hangs. Arguments: the agent's pid, the cgroup.kill file of all
# its sessions, and the command that cleans up. Each line of input is how many seconds it has to send the next.
trap '' HUP INT TERM PIPE
agent=$1 switch=$2
shift 2

patience=60
while true; do
  read -r -t "$patience" patience
  status=$?
  ((status == 0)) || break
  [[ $patience == done ]] && exit 0
done

((status > 128)) && kill -KILL "$agent"
# Long enough for each session to tell its operator why.
sleep 0.2
echo 1 >"$switch"
exec "$@"
