#!/usr/bin/env bash
# usage, as root: with-slurm.sh FOLDER COMMAND...
# Runs COMMAND against a throw-away Slurm of one node, which keeps its state in FOLDER.
# Everything lives in new network and mount namespaces, so no real cluster can be reached.
# Debian packages: slurmctld slurmd slurm-client munge iproute2
set -euo pipefail

if [ "${1:-}" != --isolated ]; then
  exec unshare --net --mount bash "$0" --isolated "$@"
fi
folder=$(realpath -m "$2")
shift 2
node=$(hostname -s)
socket=/etc/slurm/munge.socket # munge wants a path that every user can follow
daemons=()

stop_daemons() {
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null && wait "${daemons[i]}" || true
  done
}

launch() {
  "$@" &>"$folder/$1.out" &
  daemons+=("$!")
}

wait_until() {
  local deadline=$((SECONDS + 40))
  until "$@" &>/dev/null; do
    ((SECONDS < deadline)) || { echo "Slurm did not start ($*); see $folder" >&2 && exit 1; }
    sleep 0.2
  done
}

node_is_idle() { sinfo --noheader --format=%T | grep -qx idle; }

ip link set lo up
ip address add 127.0.0.2/8 dev lo # the controller refuses a host with 127.0.0.1 alone
mkdir -p "$folder/controller" "$folder/node"
# Job steps do not inherit SLURM_CONF, so the config must lie in the usual place.
chmod 755 "$folder"
mount --bind "$folder" /etc/slurm
printf '%s\n' >"$folder/slurm.conf" \
  "ClusterName=ghqrm" "SlurmUser=root" "SlurmctldHost=$node(127.0.0.1)" \
  "AuthInfo=socket=$socket" \
  "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny" \
  "StateSaveLocation=$folder/controller" "SlurmctldPidFile=$folder/controller.pid" \
  "SlurmdSpoolDir=$folder/node" "SlurmdPidFile=$folder/node.pid" \
  "ProctrackType=proctrack/linuxproc" "TaskPlugin=task/none" \
  "SelectType=select/cons_tres" "SelectTypeParameters=CR_CPU" \
  "JobCompType=jobcomp/filetxt" "JobCompLoc=$folder/jobs.txt" \
  "NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000" \
  "PartitionName=test Nodes=ALL Default=YES State=UP"

trap stop_daemons EXIT
mungekey --create --force --keyfile="$folder/munge.key"
launch munged --foreground --origin=127.0.0.1 --socket="$socket" \
  --key-file="$folder/munge.key" --pid-file="$folder/munge.pid" --seed-file="$folder/munge.seed"
wait_until munge --no-input --socket="$socket"
launch slurmctld -D
launch slurmd -D
wait_until node_is_idle
"$@"
