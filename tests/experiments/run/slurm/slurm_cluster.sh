# shellcheck shell=bash
# A private Slurm with two nodes on loopback. Source this, then call start_cluster FOLDER; it
# prints why if it fails. stop_cluster ends the daemons that were started here, and no others.

daemons=()
PATH=$PATH:/usr/sbin:/sbin

write_slurm_conf() {
    local folder=$1 port=$2
    cat <<CONF
ClusterName=varisim
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$folder/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$folder/state
SlurmctldPidFile=$folder/slurmctld.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdPidFile=$folder/%n.pid
SlurmdLogFile=$folder/%n.log
SlurmdSpoolDir=$folder/%n
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
KillWait=1
MaxArraySize=3
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port=$((port + 1)) CPUs=2 RealMemory=1000
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port=$((port + 2)) CPUs=2 RealMemory=1000
PartitionName=main Nodes=one,two Default=YES State=UP PriorityTier=1
PartitionName=other Nodes=one,two Hidden=YES State=UP PriorityTier=1
PartitionName=urgent Nodes=one,two State=UP PriorityTier=2
CONF
}

# await SECONDS COMMAND...
await() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.1
    done
}

# Slurm listens on the address of the host's name. Where that is not loopback, the daemons get a
# namespace in which the host is called localhost.
start_daemon() {
    local renamed=()
    if ! grep -qE "^127\.0\.0\.1\s(.*\s)?$HOSTNAME(\s|$)" /etc/hosts; then
        renamed=(unshare --uts)
        ((EUID == 0)) || renamed+=(--user --map-current-user --keep-caps)
        # shellcheck disable=SC2016
        renamed+=(sh -c 'hostname localhost && exec "$@"' sh)
    fi
    "${renamed[@]}" "$@" >>"$cluster/daemons.log" 2>&1 &
    daemons+=($!)
}

both_nodes_are_idle() {
    [[ $(timeout 2 sinfo --noheader --partition main --states idle --format %D 2>/dev/null) == 2 ]]
}

start_cluster() {
    local program
    cluster=$1
    for program in munged slurmctld slurmd sbatch; do
        command -v $program >/dev/null || {
            echo "no $program: install slurmctld slurmd slurm-client munge"
            return 1
        }
    done
    mkdir -p "$cluster"/{state,one,two}
    export SLURM_CONF=$cluster/slurm.conf
    write_slurm_conf "$cluster" $((20000 + RANDOM % 3000 * 3)) >"$SLURM_CONF"
    (umask 077 && head -c 128 /dev/urandom >"$cluster/munge.key")
    munged --foreground --force --key-file "$cluster/munge.key" --socket "$cluster/munge.socket" \
        --pid-file "$cluster/munge.pid" --seed-file "$cluster/munge.seed" >"$cluster/munge.log" 2>&1 &
    daemons+=($!)
    await 5 test -S "$cluster/munge.socket"
    start_daemon slurmctld -D
    start_daemon slurmd -D -N one
    start_daemon slurmd -D -N two
    await 15 both_nodes_are_idle || {
        echo "Slurm did not start: $(tail -n 3 "$cluster/daemons.log")"
        return 1
    }
}

queue_is_empty() {
    [[ -z $(timeout 2 squeue --noheader 2>/dev/null) ]]
}

stop_cluster() {
    ((${#daemons[@]})) || return 0
    queue_is_empty || { scancel --user "$(id -un)" && await 5 queue_is_empty; }
    kill -KILL "${daemons[@]}" 2>/dev/null
    wait "${daemons[@]}" 2>/dev/null
    daemons=()
}
