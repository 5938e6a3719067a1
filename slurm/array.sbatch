#!/bin/bash
# A backtest as a job array: each task runs one shard, as an MPI job if it has several ranks.
# slurm/submit submits it together with its gather.
#
#   sbatch --array=SPEC [site options] slurm/array.sbatch [FMRSV...=VALUE]... [--shards=N] JOB ...
#
# The tasks share the whole study, whatever their indices. With --shards=N, task I runs shard I of N
# instead, which is how some shards of an earlier array are run again. The variables of mpi.sbatch
# apply, and FMRSV_TASKS may repeat SPEC, which SLURM does not tell a task.
#
#SBATCH --job-name=fmrsv
#SBATCH --output=fmrsv-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@60
set -u

fail() {
    echo "error: $1" >&2
    exit 2
}

# The indices of a SPEC like 0-8:4,11%2, one a line.
indices_of() {
    local first last step
    tr , '\n' <<<"${1%\%*}" | while IFS=-: read -r first last step; do
        seq "$first" "${step:-1}" "${last:-$first}"
    done | sort -nu
}

# This task's place, from 0, among the indices on standard input. It fails if some are missing.
place_among() {
    awk -v id="$SLURM_ARRAY_TASK_ID" -v count="$SLURM_ARRAY_TASK_COUNT" \
        '$1 < id { before++ } $1 == id { found = 1 }
         END { if (NR != count || !found) exit 1; print before + 0 }'
}

# The least, the most and the step do not tell 0,2,3,6 from 0-6:2, so the controller is asked first.
# It forgets the tasks that ended long ago.
place() {
    local range=${SLURM_ARRAY_TASK_MIN:?}-${SLURM_ARRAY_TASK_MAX:?}
    indices_of "${FMRSV_TASKS:-$range}" | place_among ||
        squeue --noheader --array --states=all --jobs="$SLURM_ARRAY_JOB_ID" --format=%K |
        place_among ||
        indices_of "$range:${SLURM_ARRAY_TASK_STEP:-1}" | place_among
}

while [[ ${1:-} =~ ^FMRSV(_[A-Z]+)?= ]]; do
    export "${1?}" && shift
done
[[ ${SLURM_ARRAY_TASK_ID:-} ]] || fail "submit this script with sbatch --array, or use slurm/submit"
if [[ ${1:-} == --shards=* ]]; then
    shard=$SLURM_ARRAY_TASK_ID/${1#--shards=}
    shift
else
    shard=$(place)/$SLURM_ARRAY_TASK_COUNT ||
        fail "cannot place this task in an uneven list; use slurm/submit, or --shards=N"
fi

# SLURM runs a copy of this script, away from the others.
folder=${FMRSV_SLURM:-$(scontrol show job "$SLURM_JOB_ID" |
    sed -n 's|^ *Command=\(.*\)/array\.sbatch.*|\1|p' | head -n 1)}
[[ -r $folder/mpi.sbatch ]] || fail "cannot find mpi.sbatch; set FMRSV_SLURM to its folder"
FMRSV_SLURM=$folder FMRSV_COMMAND=backtest exec bash "$folder/mpi.sbatch" "$@" --shard "$shard"
