#!/bin/sh
# One rank for each node, which uses all its cores or GPUs. Submit it with sbatch.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120

# Slurm requeues a job whose node fails, but not one whose time runs out. So two minutes before that,
# the job requeues itself. Either way it resumes from the store in --out.
trap 'scontrol requeue "$SLURM_JOB_ID"' USR1
# On a busy node, Open MPI 4's mpirun can die of SIGPIPE as it ends.
trap '' PIPE

# A shell takes a signal only while it waits for a background job.
mpirun --bind-to none spat run study.toml --out results/study &
wait $!
