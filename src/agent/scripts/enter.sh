set -e
# Starts a program inside cgroups. Arguments: the login uid or "-", the cgroup.procs files, "--", the command.
[ "$1" = - ] || echo "$1" >/proc/self/loginuid
shift
while [ "$1" != -- ]; do
  echo $$ >"$1"
  shift
done
shift
exec "$@"
