#!/bin/bash
# Runs in the cage under the name of each privileged command, and asks the agent to run it. It has no powers itself.
# It talks through named pipes, because a cage has no sockets.
PATH=/usr/sbin:/usr/bin:/sbin:/bin

# A subshell, so that its pipes close when it ends. The agent stops a command whose `life` pipe has closed.
call() (
  token=$EPOCHSECONDS-$BASHPID-$RANDOM$RANDOM
  base=/opctl/calls/$token
  mkfifo "$base".{in,out,err,life,reply} || exit 126
  size=''
  [[ -t 0 && -t 1 ]] && size=$(stty size)
  printf '%s\0' "$(pwd -P)" "$size" "${TERM:-dumb}" "$@" >"$base.words" || exit 126
  exec 9<>"$base.out" 3<"$base.out" 9<>"$base.err" 4<"$base.err" 9>&-
  # Output and errors that go to one place share one pipe, which keeps them in order.
  [[ /proc/self/fd/1 -ef /proc/self/fd/2 ]] && ln -f "$base.out" "$base.err" && exec 4</dev/null
  exec 5<>"$base.in" 6<>"$base.life" 7<>"$base.reply"
  echo "$token" >/opctl/bell
  if ! read -r -t 30 input <&7; then
    echo 'opctl: the agent does not answer' >&2
    exit 126
  fi

  feeder='' settings=''
  trap '[[ $feeder ]] && kill "$feeder" 2>/dev/null; [[ $settings ]] && stty "$settings"' EXIT
  [[ $input == terminal ]] && settings=$(stty -g) && stty raw -echo
  if [[ $input != none ]]; then
    cat <&0 >&5 3<&- 4<&- 6>&- 7>&- &
    feeder=$!
  fi
  exec 5>&-
  cat <&4 >&2 3<&- 6>&- &
  errors=$!
  cat <&3 6>&- || exit
  wait "$errors"
  read -r status <&7
  exit "$status"
)

# The editor runs here, as the operator, on a copy.
edit() {
  if (($# != 1)); then
    echo 'usage: sudovi FILE' >&2
    return 2
  fi
  local copy complaint before
  copy=$(mktemp "/tmp/sudovi.XXXXXX") || return
  # A file that is not there is made first, so that a path outside the cage is refused before anything is typed.
  if ! complaint=$(call sudovi "$1" "$copy" 2>&1) &&
    ! { [[ $complaint == *'No such file'* ]] && complaint=$(call sudovi "$copy" "$1" 2>&1); }; then
    echo "$complaint" >&2
    rm -f "$copy"
    return 1
  fi
  before=$(sha256sum <"$copy")
  ${EDITOR:-vi} "$copy" || return
  if [[ $(sha256sum <"$copy") != "$before" ]] && ! call sudovi "$copy" "$1"; then
    echo "opctl: your changes are kept in $copy" >&2
    return 1
  fi
  rm -f "$copy"
}

case ${0##*/} in
opctl-help) cat /opctl/welcome ;;
sudovi) edit "$@" ;;
*) call "${0##*/}" "$@" ;;
esac
