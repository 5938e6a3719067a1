#!/bin/bash
# A backtest as one MPI job, which requeues itself at the time limit.
#
#   sbatch --ntasks=64 [site options] slurm/mpi.sbatch [FMRSV...=VALUE]... JOB [-o DIR] [--set ...]
#
# These can be exported, or given before JOB where sbatch is not to pass on the environment:
#
# FMRSV           the program (default: fmrsv on the PATH, else build/fmrsv, else beside this script)
# FMRSV_LAUNCHER  such as "mpirun" or "srun --mpi=pmi2" (default: one that suits the program's MPI)
# FMRSV_COMMAND   backtest (the default), forecast or fit
# FMRSV_REQUEUES  the most times that the job requeues itself (default: 100)
# FMRSV_SLURM     the folder of these scripts (default: where this one was submitted)
#
#SBATCH --job-name=fmrsv
#SBATCH --output=fmrsv-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@60
set -u

# Signals reach this shell, which must pass them on and outlive the program.
child='' signal=''
trap 'signal=USR1; kill -USR1 "$child" 2>/dev/null' USR1
trap 'signal=TERM; kill -USR1 "$child" 2>/dev/null' TERM

while [[ ${1:-} =~ ^FMRSV(_[A-Z]+)?= ]]; do
    export "${1?}" && shift
done
export SLURM_EXPORT_ENV=ALL # or srun would hold back the environment as sbatch did

fail() {
    echo "error: $1" >&2
    exit 2
}

find_program() {
    local folder path
    command -v fmrsv && return
    folder=${FMRSV_SLURM:-$(scontrol show job "$SLURM_JOB_ID" |
        sed -n 's|^ *Command=\(.*\)/[a-z]*\.sbatch.*|\1|p' | head -n 1)}
    for path in build/fmrsv "$folder/../build/fmrsv" "$folder/../../../bin/fmrsv"; do
        [[ -x $path ]] && echo "$path" && return
    done
}

# The counts of a list like 64(x2),32, from the least to the most.
counts() {
    tr , '\n' <<<"$1" | sed 's/(.*//' | sort -n
}

# A job that names no number of tasks, as with --exclusive alone, gets one on each node. Their
# threads fill the CPUs.
lay_out() {
    local most_tasks=1
    [[ ${SLURM_NTASKS:-} || -z ${SLURM_NTASKS_PER_NODE:-} ]] ||
        SLURM_NTASKS=$((SLURM_JOB_NUM_NODES * SLURM_NTASKS_PER_NODE))
    tasks=${SLURM_NTASKS:-$SLURM_JOB_NUM_NODES}
    [[ -z ${SLURM_NTASKS:-} ]] || most_tasks=$(counts "${SLURM_TASKS_PER_NODE:?}" | tail -n 1)
    threads=$(($(counts "$SLURM_JOB_CPUS_PER_NODE" | head -n 1) / most_tasks))
    ((threads > ${SLURM_CPUS_PER_TASK:-1})) || threads=${SLURM_CPUS_PER_TASK:-1}
    export SRUN_CPUS_PER_TASK=$threads # srun does not take it from sbatch
}

# Plain mpirun may be another MPI's, so the names that are one MPI's own come first.
choose_launcher() {
    local plugins mpirun spread=()
    plugins=$(srun --mpi=list 2>&1)
    if [[ $mpi == "Open MPI"* ]]; then
        [[ $plugins == *pmix* ]] && echo srun --mpi=pmix && return
        mpirun=$(command -v mpirun.openmpi || echo mpirun)
        [[ ${SLURM_NTASKS:-} ]] || spread=(--map-by node)
        echo "$mpirun" -n "$tasks" --bind-to none "${spread[@]}"
    elif mpirun=$(command -v mpirun.mpich || command -v mpiexec.hydra); then
        [[ ${SLURM_NTASKS:-} ]] || spread=(-ppn 1)
        echo "$mpirun" -n "$tasks" "${spread[@]}"
    elif [[ $plugins == *pmi2* ]]; then
        echo srun --mpi=pmi2
    else
        echo srun
    fi
}

requeue() {
    local job=$SLURM_JOB_ID
    [[ ${SLURM_ARRAY_JOB_ID:-} ]] && job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    ((${SLURM_RESTART_COUNT:-0} < ${FMRSV_REQUEUES:-100})) || return
    echo "The time limit is near: requeuing job $job." >&2
    scontrol requeue "$job"
}

program=${FMRSV:-$(find_program)}
[[ $program ]] || fail "cannot find fmrsv; give FMRSV=/path/to/fmrsv before the job file"
lay_out
command=() mpi=''
if ((tasks > 1)); then
    mpi=$("$program" --version | sed -n 's/^ *MPI  *//p')
    [[ $mpi != none* || ${FMRSV_LAUNCHER:-} ]] ||
        fail "$program has no MPI; ask for one task with --cpus-per-task, or use slurm/submit"
    read -r -a command <<<"${FMRSV_LAUNCHER:-$(choose_launcher)}"
fi
command+=("$program" "${FMRSV_COMMAND:-backtest}" "$@")
[[ " $* " == *" --threads"[\ =]* ]] || command+=(--threads "$((threads > 1024 ? 1024 : threads))")

status=75
if [[ -z $signal ]]; then
    "${command[@]}" &
    child=$!
    while kill -0 "$child" 2>/dev/null; do
        wait "$child" # each signal ends this wait early
    done
    wait "$child"
    status=$?
fi

# MPICH's launcher exits with 0 if a signal ends its ranks before they can tell it otherwise.
[[ $signal && $status == 0 && $mpi == MPICH* ]] && status=75

# Not 75 alone: a launcher that is signalled while it starts exits with a status of its own.
if [[ $signal == USR1 ]] && ((status != 0 && status != 2)); then
    requeue || echo "The job was not requeued; submit it again to resume." >&2
fi
exit "$status"
