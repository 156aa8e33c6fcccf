# Part of login.sh, where input or output is recorded: puts the agent between the session and all that follows.
# A cage gets only the far end of each pipe, and cannot see the processes that hold the near one.
base=$folder/relays/$$
size=''
[[ -t 0 ]] && size=" $(stty size)"
mkfifo "$base".{typed,fed,shown} || refuse 'this session cannot be recorded'
exec 9<>"$base.fed" 6<"$base.fed" 7<>"$base.shown" 8<>"$base.typed"
tell open "$(</proc/self/sessionid)$size"
read -r -t 30 <&6 || refuse 'this session cannot be recorded'
exec 9>&-

if [[ $size ]]; then
  settings=$(stty -g)
  stty raw -echo
fi
exec 5<&0
{
  cat <&5 >&8 &
  exec 8>&-
  trap 'kill $! 2>/dev/null; exit' TERM
  trap 'tell size "0 $(stty size <&5)"' WINCH
  until wait $! || (($? <= 128)); do kill -0 $! || break; done
} 6<&- 7>&- >/dev/null 2>&1 &
helpers+=($!)
exec <&6 5<&- 6<&- 8>&-

if [[ $size ]]; then
  # The shell gets a terminal of its own, in which this script starts again.
  inner=(script --quiet --return --command "exec /bin/bash $0 $$ $settings$size" /dev/null)
  if [[ $recordsOutput ]]; then
    SHELL=/bin/bash "${inner[@]}" 7>&- | tee /dev/fd/7
  else
    SHELL=/bin/bash "${inner[@]}" 7>&-
  fi
  exit "${PIPESTATUS[0]}"
fi
[[ $recordsOutput ]] && exec > >(exec tee /dev/fd/7 2>/dev/null) 2> >(exec tee /dev/fd/7 >&2)
exec 7>&-
