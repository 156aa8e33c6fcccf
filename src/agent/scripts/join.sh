# Run by PAM as root, before sshd starts a session: moves that sshd into the cgroup of the account's grant.
# It also tells the agent of each login and logout.
# If the grant has ended meanwhile this fails, and sshd refuses the session.
set -e
folder=${0%/*}/accounts/$PAM_USER
if [ "$PAM_TYPE" = open_session ]; then
  while read -r members; do echo "$PPID" >"$members"; done <"$folder/cgroups"
fi
echo "$PAM_TYPE" >"$folder/visits"
