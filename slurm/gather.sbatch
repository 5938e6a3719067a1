#!/bin/bash
# Scores the chains of an array and writes the results, or names the chains that are missing.
# slurm/submit submits it for you. With afterok, one failed task would leave it pending for ever.
#
#   sbatch --dependency=afterany:ARRAY [site options] slurm/gather.sbatch [FMRSV...=VALUE]... JOB ...
#
#SBATCH --job-name=fmrsv-gather
#SBATCH --output=fmrsv-gather-%j.log
#SBATCH --open-mode=append
set -u

while [[ ${1:-} =~ ^FMRSV(_[A-Z]+)?= ]]; do
    export "${1?}" && shift
done

# SLURM runs a copy of this script, away from the others. It runs as one process, on all its CPUs.
folder=${FMRSV_SLURM:-$(scontrol show job "$SLURM_JOB_ID" |
    sed -n 's|^ *Command=\(.*\)/gather\.sbatch.*|\1|p' | head -n 1)}
[[ -r $folder/mpi.sbatch ]] ||
    exec "${FMRSV:-$(command -v fmrsv || echo build/fmrsv)}" gather "$@"
FMRSV_SLURM=$folder FMRSV_COMMAND=gather SLURM_NTASKS=1 SLURM_TASKS_PER_NODE=1 \
    exec bash "$folder/mpi.sbatch" "$@"
