# Waits as root inside a grant's cgroup, and kills it when its input ends, should the agent and its watchdog die together.
# It is nobody's child, and starts no process at the end, when the cage may have used them all up.
exec 3<&0 4<> <(:)
{
  read -r <&3
  # Long enough for each session to tell its operator why.
  read -r -t 0.2 <&4
  echo 1 >"$1"
} </dev/null &
