#!/bin/bash
# What a one-machine Slurm cannot show, against stand-ins for its commands. Usage: test_mocks.sh BUILD
set -u
varisim=$(realpath "$1/varisim")
PATH=$(realpath "$(dirname "$0")/mocks"):$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

run() {
    "$varisim" run padded --instructions 1K --runs "${RUNS:-4}" --runs-per-task 2 --out out \
        --executor slurm "$@" >/dev/null 2>>errors
}

tasks_started() {
    [[ $(wc -l <"$QUEUE/started") == "$1" ]]
}

filters_hide_nothing() {
    SQUEUE_STATES=RUNNING SQUEUE_PARTITION=gpu run && tasks_started 2
}

another_cluster_is_asked_even_without_the_option() {
    run --sbatch=--clusters=other --detach && run && tasks_started 2
}

a_limit_makes_smaller_rounds() {
    RUNS=14 MOST_TASKS=3 run && tasks_started 7 && ! grep -q 'come back' errors
}

a_limit_of_nothing_is_an_error() {
    MOST_TASKS=0 run
    [[ $? == 2 && ! -e out/slurm ]] && grep -q QOSMaxSubmitJobPerUserLimit errors
}

a_failover_is_outlasted() {
    AWAY_UNTIL_QUESTION=9 run && tasks_started 2
}

an_unconfirmed_array_is_not_submitted_twice() {
    ANSWER_IS_LOST=yes run && tasks_started 2
}

detach_reports_losses_and_gives_up() {
    export QUESTIONS_BEFORE_START=0 SCRIPT_EDIT='s|^exec /|exec /missing/|'
    for _ in 1 2; do
        run --detach --retries 1 || return
        while compgen -G "$QUEUE/task-*" >/dev/null; do sleep 0.05; done
    done
    run --detach --retries 1
    [[ $? == 4 ]] && grep -q '4 runs did not come back.*/missing/' errors &&
        grep -q 'lost 4 runs 2 times in a row' errors
}

try() {
    mkdir -p "$scratch/$1/queue" && cd "$scratch/$1" || exit 1
    export QUEUE=$PWD/queue
    touch "$QUEUE/questions"
    "$1" || echo "FAILED: $1: $(cat errors)" | tee "$scratch/failed"
}

for name in filters_hide_nothing another_cluster_is_asked_even_without_the_option \
    a_limit_makes_smaller_rounds a_limit_of_nothing_is_an_error a_failover_is_outlasted \
    an_unconfirmed_array_is_not_submitted_twice detach_reports_losses_and_gives_up; do
    try $name &
done
wait
[[ ! -e $scratch/failed ]]
