# Run by PAM as root, before sshd starts a session: moves that sshd into the cgroup of the account's grant.
# If the grant has ended meanwhile this fails, and sshd refuses the session.
set -e
while read -r members; do echo "$PPID" >"$members"; done <"${0%/*}/accounts/$PAM_USER/cgroups"
