# Every session runs this, as the operator and still outside the cage. It reads only what the agent has written.
set -u
PATH=/usr/sbin:/usr/bin:/sbin:/bin
folder=${0%/*}/accounts/$USER

refuse() {
  echo "opctl: $1" >&2
  exit 1
}

# shellcheck source=/dev/null
. "$folder/session" || refuse 'this access has ended'
[[ $(</proc/self/cgroup) == *"0::$cgroup"* && $(</proc/self/loginuid) == "$UID" ]] ||
  refuse 'PAM has not tied this session to its grant'

tell() {
  echo "$1 ${3:-$$} $2" >"$folder/notices"
}

if (($# > 0)); then
  # Started again by relay.sh, with its pid and the settings of the session's own terminal.
  stty "$2" rows "$3" cols "$4"
  terminal=$(tty)
  tell terminal "${terminal##*/}" "$1"
else
  if [[ ${SSH_ORIGINAL_COMMAND-} == opctl-sftp* ]]; then
    tell sftp "$(</proc/self/sessionid)"
    refuse 'there is no SFTP here; use scp -O'
  fi
  # The agent holds the other end, and lets go when the access ends or it dies.
  {
    read -r <"$folder/tether"
    printf '\r\nopctl: %s\r\n' "$(<"$folder/farewell")" >&2
  } </dev/null >/dev/null &
  helpers=($!)
  trap 'kill "${helpers[@]}" 2>/dev/null' EXIT
  # shellcheck source=relay.sh
  [[ $recordsKeystrokes || $recordsOutput ]] && . "${0%/*}/relay.sh"
fi

if [[ -v SSH_ORIGINAL_COMMAND ]]; then
  shell=(/bin/bash -c "$SSH_ORIGINAL_COMMAND")
else
  shell=(/bin/bash --login)
  printf '%s\n' "$(<"$folder/public/welcome")"
fi

if [[ ! -v bwrap ]]; then
  SHELL=/bin/bash "${shell[@]}"
  exit
fi

# Each path is opened, then checked to be where it should be, and only then mounted, so a swap gains nothing.
mounts=() links=() expected=''
for ((index = 0; index < ${#paths[@]}; index++)); do
  path=${paths[index]}
  [[ -r $path && (-d $path || -f $path) ]] && exec {descriptor}<"$path" || continue
  mounts+=("${modes[index]}" "$descriptor" "$path")
  links+=("/proc/self/fd/$descriptor")
  expected+=$path$'\n'
done
((${#links[@]} == 0)) || [[ $(readlink "${links[@]}")$'\n' == "$expected" ]] ||
  refuse 'one of the permitted paths has been replaced by a link'
for path in "${hidden[@]}"; do
  if [[ -d $path ]]; then
    mounts+=(--tmpfs "$path" --remount-ro "$path")
  elif [[ -e $path ]]; then
    mounts+=(--ro-bind /dev/null "$path")
  fi
done

cage=("$bwrap" "${before[@]}" "${mounts[@]}" "${after[@]}" --setenv TERM "${TERM:-dumb}" --seccomp 3 --)
exec 3<"${0%/*}/seccomp"
if [[ -t 1 ]]; then
  "${cage[@]}" "${shell[@]}"
  exit
fi

# bubblewrap stays as long as any detached process does, and sshd would wait for it if it held the session's pipes.
exec 7<> <(:)
"${cage[@]}" /bin/sh -c 'exec "$@" <&4 >&5 2>&6 4<&- 5>&- 6>&-' sh "${shell[@]}" 4<&0 5>&1 6>&2 </dev/null >&7 2>&7 7>&-
status=$?
read -t 0 <&7 && read -r -t 1 complaint <&7 && echo "$complaint" >&2
exit "$status"
